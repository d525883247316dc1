// Signing in, with an API key or through the OIDC issuer.
import { holderOf, json } from "./api.js";
import { bound, button, failure, field, fill, form, h, notice, panel } from "./dom.js";
import { askIssuerIn, leaveForIssuer } from "./session/issuer.js";
import { lastPerson, nameOf } from "./session/person.js";

const refusal = (error) => (error.status === 401 && error.message.startsWith("Send a valid") ? notice("That key is not valid.") : failure(error));

/** `done` gets the person and their tokens. `keepsThePage` says that a page waits behind this one. */
export async function signInPage(view, done, trouble, keepsThePage) {
  const typed = {};
  const message = h("div", {}, trouble && refusal(trouble));
  const input = bound(typed, "key", { type: "password" });
  const byIssuer = h("div");
  const last = lastPerson();
  const enter = async (tokens) => done(await holderOf(tokens.token), tokens);
  async function submit() {
    try {
      await enter({ token: (typed.key ?? "").replace(/[^!-~]/g, "") });
    } catch (error) {
      fill(message, refusal(error));
    }
  }
  fill(view,
    h("h1", {}, "Sign in"),
    last && last.actor !== "local" && h("p", { role: "status" },
      `The sign-in of ${nameOf(last)} has ended. Sign in as the same person, and you go on where you were: nothing is lost, and what was on its way is sent. For anybody else, that work is discarded.`),
    message,
    byIssuer,
    panel(
      h("p", {}, "An API key is kept until you sign out or close this tab."),
      form(submit, field("API key", input), h("div", { class: "bar" }, h("button", { class: "primary" }, "Sign in"))),
    ),
  );
  input.focus();
  const { issuer } = await json("/sign-in").catch(() => ({}));
  function start() {
    const popup = keepsThePage && window.open("", "_blank", "popup,width=600,height=750");
    (popup ? askIssuerIn(popup).then(enter) : leaveForIssuer()).catch((error) => fill(message, failure(error)));
  }
  fill(byIssuer, issuer && panel(h("p", {}, `Use your account at ${new URL(issuer).host}.`), button("Single sign-on", start, { class: "primary" })));
}

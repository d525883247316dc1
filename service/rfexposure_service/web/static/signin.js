// Signing in, with an API key or through the OIDC issuer.
import { forgetCaller, json, key, post, redeem } from "./api.js";
import { bound, button, failure, field, fill, form, h, notice, panel } from "./dom.js";

const redirect_uri = `${location.origin}/`;

async function goToIssuer() {
  const { url, state, code_verifier } = await post("/sign-in/start", { redirect_uri });
  sessionStorage.setItem("signing in", JSON.stringify({ state, code_verifier, hash: location.hash }));
  location.assign(url);
}

/** Finishes a sign-in if the issuer has just sent the browser back. */
export async function returnFromIssuer() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("state")) return;
  const started = JSON.parse(sessionStorage.getItem("signing in"));
  sessionStorage.removeItem("signing in");
  history.replaceState(null, "", `/${started?.hash ?? ""}`);
  // Another site must not be able to sign this tab in as someone of its choice.
  if (started?.state !== answer.get("state")) throw new Error("That sign-in was not started in this tab. Sign in again.");
  if (!answer.has("code")) throw new Error(`The issuer refused the sign-in: ${[answer.get("error"), answer.get("error_description")].filter(Boolean).join(": ").slice(0, 500)}`);
  await redeem({ code: answer.get("code"), code_verifier: started.code_verifier, redirect_uri });
}

export async function signInPage(view, done, trouble) {
  const typed = {};
  const message = h("div", {}, trouble && failure(trouble));
  const input = bound(typed, "key", { type: "password" });
  const byIssuer = h("div");
  async function submit() {
    sessionStorage.removeItem("refresh");
    key.set((typed.key ?? "").replace(/[^!-~]/g, ""));
    try {
      await json("/v1/me");
      forgetCaller();
      await done();
    } catch (error) {
      sessionStorage.removeItem("key");
      fill(message, error.status === 401 ? notice("That key is not valid.") : failure(error));
    }
  }
  fill(view, h("h1", {}, "Sign in"), byIssuer, panel(
    h("p", {}, "An API key is kept until you sign out or close this tab."),
    form(submit, field("API key", input), h("div", { class: "bar" }, h("button", { class: "primary" }, "Sign in"))),
  ), message);
  input.focus();
  const { issuer } = await json("/sign-in").catch(() => ({}));
  const start = () => goToIssuer().catch((error) => fill(message, failure(error)));
  fill(byIssuer, issuer && panel(h("p", {}, `Use your account at ${new URL(issuer).host}.`), button("Single sign-on", start, { class: "primary" })));
}

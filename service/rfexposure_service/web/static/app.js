import { constant, key, knowCaller, session } from "./api.js";
import { applicationPage } from "./application/page.js";
import { assessPage } from "./assess.js";
import { batchPage } from "./batch.js";
import { deskPage } from "./desk.js";
import { failure, fill, h } from "./dom.js";
import { historyPage } from "./history.js";
import { labPage } from "./lab.js";
import { limitsPage } from "./limits.js";
import { resultPage } from "./result.js";
import { reviewPage } from "./review.js";
import { askWhoIsThere, returnFromIssuer } from "./session/issuer.js";
import { adopt, hasUnsentText, personInWords } from "./session/person.js";
import { signInPage } from "./signin.js";
import { layoutsPage } from "./team/layouts.js";

// The first part of the address, with its page and the tab that it belongs under.
const PAGES = {
  assess: [assessPage, "Assess"],
  assessments: [resultPage, "Assess"],
  review: [reviewPage, "Review"],
  batches: [batchPage, "Review"],
  filings: [deskPage, "Review"],
  applications: [applicationPage, "Review"],
  history: [historyPage, "History"],
  layouts: [layoutsPage, "Layouts"],
  limits: [limitsPage, "Limits"],
  lab: [labPage, "Lab"],
};
const main = document.getElementById("main");
const signOut = document.getElementById("sign-out");
const person = document.getElementById("person");
let leaving = new AbortController();
let signingIn = null;
let isShown = false;

/** A fresh view, so that a page which is still loading cannot draw over its successor. */
function newView() {
  leaving.abort();
  leaving = new AbortController();
  const view = h("div");
  fill(main, view);
  return view;
}

async function show() {
  if (signingIn) return;
  const [, name, id = ""] = location.hash.split("/");
  const [page, tab] = Object.hasOwn(PAGES, name) ? PAGES[name] : PAGES.assess;
  for (const link of document.querySelectorAll("nav a")) {
    if (link.textContent === tab) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  document.title = `${tab} · rfexposure`;
  const view = newView();
  const { signal } = leaving;
  try {
    const caller = await constant("/v1/me");
    adopt(caller);
    showPerson(caller);
    isShown = true;
    await page(view, signal, encodeURIComponent(id));
  } catch (error) {
    if (error.name !== "AbortError") view.append(failure(error));
  }
}

function showPerson(caller) {
  fill(person, caller && personInWords(caller));
  signOut.hidden = !(caller && key.get());
}

/** The page waits out of sight. It comes back as it was for the same person, and is discarded for any other. */
function signIn(trouble) {
  signingIn ??= new Promise((resume) => {
    const [waiting, { title }, { hash }, { scrollY }] = [[...main.children], document, location, window];
    if (key.get()) askWhoIsThere();
    document.title = "Sign in · rfexposure";
    showPerson(null);
    const done = (caller, tokens) => {
      const goesOn = adopt(caller);
      sessionStorage.removeItem("refresh");
      key.set(tokens);
      if (isShown && !goesOn) return void location.reload();
      signingIn = null;
      knowCaller(caller);
      showPerson(caller);
      document.title = title;
      fill(main, waiting);
      window.scrollTo(0, scrollY);
      if (location.hash !== hash || !waiting.length) show();
      resume();
    };
    const view = h("div");
    fill(main, view);
    signInPage(view, done, trouble, isShown);
  });
  return signingIn;
}

session.signIn = (problem) => signIn(key.get() && problem);
signOut.addEventListener("click", () => {
  if (hasUnsentText() && !window.confirm("You have typed something that is not sent yet. Sign out, and discard it?")) return;
  sessionStorage.clear();
  askWhoIsThere();
  location.reload();
});
// The page that waits must not hear what is done on the sign-in page.
for (const type of ["keydown", "drop"]) window.addEventListener(type, (event) => signingIn && event.stopImmediatePropagation(), { capture: true });
window.addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
  show();
});
returnFromIssuer().then((tokens) => {
  if (tokens) {
    sessionStorage.removeItem("refresh");
    key.set(tokens);
  }
  return show();
}, signIn);

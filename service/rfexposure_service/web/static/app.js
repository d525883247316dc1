import { key } from "./api.js";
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
import { returnFromIssuer, signInPage } from "./signin.js";

// The first part of the address, with its page and the tab that it belongs under.
const PAGES = {
  assess: [assessPage, "Assess"],
  assessments: [resultPage, "Assess"],
  review: [reviewPage, "Review"],
  batches: [batchPage, "Review"],
  filings: [deskPage, "Review"],
  applications: [applicationPage, "Review"],
  history: [historyPage, "History"],
  limits: [limitsPage, "Limits"],
  lab: [labPage, "Lab"],
};
const main = document.getElementById("main");
const signOut = document.getElementById("sign-out");
let leaving = new AbortController();

/** A fresh view, so that a page which is still loading cannot draw over its successor. */
function newView() {
  leaving.abort();
  leaving = new AbortController();
  const view = h("div");
  fill(main, view);
  return view;
}

async function show() {
  const [, name, id = ""] = location.hash.split("/");
  const [page, tab] = Object.hasOwn(PAGES, name) ? PAGES[name] : PAGES.assess;
  for (const link of document.querySelectorAll("nav a")) {
    if (link.textContent === tab) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  document.title = `${tab} · rfexposure`;
  signOut.hidden = !key.get();
  const view = newView();
  try {
    await page(view, leaving.signal, encodeURIComponent(id));
  } catch (error) {
    if (error.name !== "AbortError") view.append(failure(error));
  }
}

function signIn(trouble) {
  if (!main.querySelector("input[type=password]")) signInPage(newView(), show, trouble);
}

signOut.addEventListener("click", () => {
  sessionStorage.clear();
  location.reload();
});
window.addEventListener("signin", () => signIn());
window.addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
  show();
});
returnFromIssuer().then(show, signIn);

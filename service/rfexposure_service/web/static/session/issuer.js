// Single sign-on: the way to the OIDC issuer and back, in this tab or in a window of its own.
import { post, redeem } from "../api.js";
/** @typedef {{token: string, refresh_token?: string | null}} Tokens */
/** @typedef {{state: string, code_verifier: string, hash?: string}} Started */

const redirect_uri = `${location.origin}/`;
const CHANNEL = "sign-in";
const ANSWERED_WITHIN_MS = 1000;

// Not for the tab alone: the issuer remembers the last person in every tab of this browser.
export const askWhoIsThere = () => localStorage.setItem("signed out", "yes");

/** @returns {Promise<Started & {url: string}>} */
const start = () => post("/sign-in/start", { redirect_uri, afresh: localStorage.getItem("signed out") !== null });

/** @param {Started} started @param {URLSearchParams} answer @returns {Promise<Tokens>} */
async function finish({ code_verifier }, answer) {
  const said = [answer.get("error"), answer.get("error_description")].filter(Boolean).join(": ").slice(0, 500);
  if (!answer.has("code")) throw new Error(`The issuer refused the sign-in: ${said}`);
  const tokens = await redeem({ code: answer.get("code"), code_verifier, redirect_uri });
  localStorage.removeItem("signed out");
  return tokens;
}

export async function leaveForIssuer() {
  const { url, state, code_verifier } = await start();
  sessionStorage.setItem("signing in", JSON.stringify({ state, code_verifier, hash: location.hash }));
  location.assign(url);
}

/** The page stays as it is, with its chosen files, which nothing could store. @param {Window} popup @returns {Promise<Tokens>} */
export async function askIssuerIn(popup) {
  const started = await start().catch((error) => { popup.close(); throw error; });
  const channel = new BroadcastChannel(CHANNEL);
  popup.opener = null;
  popup.location.assign(started.url);
  const search = await new Promise((resolve) => {
    channel.onmessage = ({ data }) => { if (new URLSearchParams(data.search).get("state") === started.state) resolve(data.search); };
  });
  channel.postMessage({ taken: started.state });
  channel.close();
  return finish(started, new URLSearchParams(search));
}

/** Whether a tab that waits for this answer has taken it. @param {string} search @param {string} state */
function handOver(search, state) {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage({ search });
  return new Promise((resolve) => {
    channel.onmessage = ({ data }) => { if (data.taken === state) resolve(true); };
    setTimeout(resolve, ANSWERED_WITHIN_MS, false);
  });
}

/** Finishes a sign-in if the issuer has just sent the browser back. @returns {Promise<Tokens | null>} */
export async function returnFromIssuer() {
  const { search } = location;
  const answer = new URLSearchParams(search);
  const state = answer.get("state");
  if (state === null) return null;
  /** @type {Started | null} */
  const started = JSON.parse(sessionStorage.getItem("signing in") ?? "null");
  sessionStorage.removeItem("signing in");
  history.replaceState(null, "", `/${started?.hash ?? ""}`);
  if (started?.state === state) return finish(started, answer);
  if (await handOver(search, state)) {
    window.close();
    throw new Error("You can close this window, and go on in the other.");
  }
  // Another site must not be able to sign this tab in as someone of its choice.
  throw new Error("That sign-in was not started in this tab. Sign in again.");
}

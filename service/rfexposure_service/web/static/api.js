// The key lives in this tab and travels only in a header. With no cookie, another site has nothing to ride on.
import { button, failure, h } from "./dom.js";

export const key = {
  get: () => sessionStorage.getItem("key"),
  set({ token, refresh_token }) {
    sessionStorage.setItem("key", token);
    if (refresh_token) sessionStorage.setItem("refresh", refresh_token);
  },
};

// `signIn` ends once the same person is signed in again. A request that was refused waits for it, and is then sent again.
export const session = { signIn: (problem) => Promise.reject(problem) };

export class Problem extends Error {
  constructor(status, { detail, errors = [] }) {
    super(detail);
    Object.assign(this, { status, errors });
  }
}

const NO_ANSWER = { detail: "The service does not answer. Check that it is running, then try again." };
const pause = (seconds) => new Promise((resume) => { setTimeout(resume, 1000 * seconds); });
const asJson = (body) => ({ method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });

async function send(path, { headers = {}, ...options }) {
  try {
    return await fetch(path, { headers: { ...(key.get() && { Authorization: `Bearer ${key.get()}` }), ...headers }, ...options });
  } catch (error) {
    throw error.name === "AbortError" ? error : new Problem(0, NO_ANSWER);
  }
}

const problemIn = async (response) => new Problem(response.status, await response.json().catch(() => ({ detail: `The server answered ${response.status}.` })));

/** Trades a code or a refresh token from the OIDC issuer for the token that then serves as the key. */
export async function redeem(grant) {
  const response = await send("/sign-in/token", asJson(grant));
  if (!response.ok) throw await problemIn(response);
  return response.json();
}

/** The token is not yet the tab's key, since nothing may be sent with it before we know whose it is. */
export async function holderOf(token) {
  const response = await send("/v1/me", { headers: { Authorization: `Bearer ${token}` } });
  if (!response.ok) throw await problemIn(response);
  return response.json();
}

// One at a time, since an issuer may take each refresh token only once.
let refreshing;
function refresh() {
  refreshing ??= redeem({ refresh_token: sessionStorage.getItem("refresh") })
    .then(key.set)
    .catch((error) => { if (error.status === 401) sessionStorage.removeItem("refresh"); })
    .finally(() => { refreshing = null; });
  return refreshing;
}

export async function call(path, options = {}) {
  let last = key.get();
  let response = await send(path, options);
  if (response.status === 401 && sessionStorage.getItem("refresh")) {
    if (key.get() === last) await refresh();
    last = key.get();
    response = await send(path, options);
  }
  if (response.ok) return response;
  const problem = await problemIn(response);
  if (response.status !== 401 || !path.startsWith("/v1/")) throw problem;
  if (key.get() === last) await session.signIn(problem);
  return call(path, options);
}

/** `fetch` cannot tell how much of a body has gone out. */
export async function upload(path, body, headers, onProgress) {
  await json("/v1/me"); // renews a token that has run out
  const request = new XMLHttpRequest();
  request.open("POST", path);
  request.responseType = "json";
  for (const [name, value] of Object.entries({ ...headers, ...(key.get() && { Authorization: `Bearer ${key.get()}` }) })) request.setRequestHeader(name, value);
  request.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 0);
  await new Promise((resume) => { request.onloadend = resume; request.send(body); });
  if (request.status === 401) return upload(path, body, headers, onProgress);
  if (request.status !== 202) throw new Problem(request.status, request.response ?? NO_ANSWER);
  return request.response;
}

export const json = async (path, options) => (await call(path, options)).json();

export const post = (path, body) => json(path, asJson(body));

export function query(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().filter(Boolean).map((each) => [name, each]));
  return new URLSearchParams(pairs).toString();
}

export const isFinished = (job) => !["queued", "running"].includes(job.status);

/** Shows each state of a job until it ends, and rides out a restart of the service. */
export async function follow(path, signal, show, waitSeconds = 20) {
  let job = await json(path, { signal });
  while (!isFinished(job)) {
    show(job);
    const started = Date.now();
    try {
      job = await json(path, { signal, headers: { Prefer: `wait=${waitSeconds}` } });
    } catch (error) {
      if (![0, 429, 502, 503].includes(error.status)) throw error;
    }
    if (!isFinished(job) && Date.now() - started < 500) await pause(1);
  }
  return job;
}

/** A file that a worker renders. */
export async function rendered(path, signal) {
  for (;;) {
    const response = await call(path, { signal });
    if (response.status === 200) return response;
    await pause(1);
  }
}

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export function downloadButton(text, path, name) {
  let trouble;
  return button(text, async ({ target }) => {
    trouble?.remove();
    target.disabled = true;
    try {
      const response = await rendered(typeof path === "function" ? await path() : path);
      const download = name ?? /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1];
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      target.dispatchEvent(new Event("handedout", { bubbles: true }));
    } catch (error) {
      if (error.name !== "AbortError") target.parentElement.after((trouble = failure(error)));
    }
    target.disabled = false;
    target.focus();
  });
}

/** For a job that has not ended. */
export function cancelButton(path) {
  let trouble;
  return button("Cancel", ({ target }) => call(`${path}/cancel`, { method: "POST" }).catch((error) => {
    trouble?.remove();
    target.parentElement?.after((trouble = failure(error)));
  }));
}

/** `content` is the text, or a function that fetches it. */
export function copyButton(text, content) {
  let beside;
  return button(text, async ({ target }) => {
    beside?.remove();
    let copied;
    try {
      copied = typeof content === "function" ? await content() : content;
      await navigator.clipboard.writeText(copied);
      target.textContent = "Copied";
      target.dispatchEvent(new Event("handedout", { bubbles: true }));
      setTimeout(() => { target.textContent = text; }, 1500);
    } catch (error) {
      // The clipboard needs HTTPS or localhost; elsewhere the text is offered for copying by hand.
      beside = copied === undefined ? failure(error) : h("textarea", { readonly: true, "aria-label": "Text to copy" }, copied);
      target.parentElement.after(beside);
      beside.select?.();
    }
  });
}

const known = new Map();
/** For what does not change while the page is open. */
export async function constant(path) {
  if (!known.has(path)) known.set(path, await json(path));
  return known.get(path);
}

export const knowCaller = (person) => known.set("/v1/me", person);
export const regions = async () => Object.fromEntries((await constant("/v1/regions")).regions.map(({ id, name }) => [id, name]));

// Calls to the API. The credential goes in a header and never in a cookie, so no other site can send it.

const credentialKey = "riskd.credential";

/** @param {string} credential empty to sign out */
export function setCredential(credential) {
  if (credential) sessionStorage.setItem(credentialKey, credential);
  else sessionStorage.removeItem(credentialKey);
}

/** @returns {string} */
export const credential = () => sessionStorage.getItem(credentialKey) ?? "";

/** A refusal by riskd, or the lack of an answer. */
export class Problem extends Error {
  /**
   * @param {number} status 0 without an answer
   * @param {Partial<Api["Problem"]>} body
   */
  constructor(status, body) {
    super(body.detail ?? `riskd, or a proxy before it, answered with status ${status}.`);
    this.status = status;
    this.requestID = body.request_id;
  }
}

let visit = new AbortController();

/**
 * Ends the reads of the page that is left, which also frees their workers.
 * @returns {AbortSignal} that of the next page
 */
export function beginVisit() {
  visit.abort();
  visit = new AbortController();
  return visit.signal;
}

/** @returns {AbortSignal} which ends when this page is left */
export const thisVisit = () => visit.signal;

/**
 * A tag that escapes each value as one part of a path.
 * @param {TemplateStringsArray} parts
 * @param {...(string | number)} values
 * @returns {string}
 */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

/**
 * @param {string} route
 * @param {Query} query
 * @returns {string}
 */
export function withQuery(route, query) {
  const pairs = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  return pairs.length ? `${route}?${new URLSearchParams(pairs.map(([name, value]) => [name, String(value)]))}` : route;
}

/**
 * @param {string} method
 * @param {string} route
 * @param {object | undefined} body a file, or what is sent as JSON
 * @param {{signal?: AbortSignal, asJob?: boolean}} options
 * @returns {Promise<Response>}
 */
async function send(method, route, body, { signal, asJob }) {
  const headers = new Headers();
  if (credential()) headers.set("Authorization", `Bearer ${credential()}`);
  if (asJob) headers.set("Prefer", "respond-async");
  if (body && !(body instanceof Blob)) headers.set("Content-Type", "application/json");
  const response = await fetch(`.${route}`, { method, headers, signal, body: body instanceof Blob ? body : JSON.stringify(body) }).catch(() => {
    throw new Problem(0, { detail: "riskd does not answer. Check that it is running and that you can reach it." });
  });
  if (response.ok) return response;
  const problem = new Problem(response.status, await response.json().catch(() => ({})));
  if (response.status === 401 && !signal?.aborted) dispatchEvent(new CustomEvent("unauthenticated", { detail: problem.message }));
  throw problem;
}

/**
 * @template T
 * @param {string} route
 * @param {Query} [query]
 * @returns {Promise<T>}
 */
export const get = async (route, query = {}) => (await send("GET", withQuery(route, query), undefined, { signal: visit.signal })).json();

/**
 * Posts to a route that stores nothing.
 * @template T
 * @param {string} route
 * @param {object} body
 * @returns {Promise<T>}
 */
export const compute = async (route, body) => (await send("POST", route, body, { signal: visit.signal })).json();

/**
 * Makes a change, which goes on if the page is left.
 * @template T
 * @param {"POST" | "PUT"} method
 * @param {string} route
 * @param {object} [body]
 * @returns {Promise<T>}
 */
export const change = async (method, route, body) => (await send(method, route, body, {})).json();

/**
 * @param {string} route
 * @param {object} body
 * @returns {Promise<Api["Job"]>}
 */
export const submit = async (route, body) => (await send("POST", route, body, { asJob: true })).json();

/**
 * Saves an answer as a file. A plain link would lack the credential.
 * @param {string} route
 * @param {string} name used if the answer gives none
 * @returns {Promise<void>}
 */
export async function download(route, name) {
  const response = await send("GET", route, undefined, {});
  const link = document.createElement("a");
  link.download = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1] ?? name;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

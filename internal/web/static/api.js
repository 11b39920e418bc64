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
    this.body = body;
  }
}

/** @type {(error: unknown) => boolean} */
export const isNotFound = (error) => error instanceof Problem && error.status === 404;

// Says whether replace was refused because another version has been stored.
/** @type {(error: unknown) => boolean} */
export const isSuperseded = (error) => error instanceof Problem && error.status === 412;

// A visit lasts while one page is shown.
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

// A tag that escapes each value as one part of a path.
/** @type {(parts: TemplateStringsArray, ...values: (string | number)[]) => string} */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

/** @type {(route: string, query: Query) => string} */
export function withQuery(route, query) {
  const pairs = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  if (pairs.length === 0) return route;
  return `${route}?${new URLSearchParams(pairs.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * Calls the API, and throws a Problem unless the call succeeds. A 401 also raises the event "unauthenticated".
 * @param {string} method
 * @param {string} route
 * @param {object | undefined} body a file, or what is sent as JSON
 * @param {{signal?: AbortSignal, headers?: Record<string, string>}} options
 * @returns {Promise<Response>}
 */
async function send(method, route, body, { signal, headers: given }) {
  const headers = new Headers(given);
  if (credential()) headers.set("Authorization", `Bearer ${credential()}`);
  const isFile = body instanceof Blob;
  if (body && !isFile) headers.set("Content-Type", "application/json");
  const request = { method, headers, signal, body: isFile ? body : JSON.stringify(body) };
  const response = await fetch(`.${route}`, request).catch(() => {
    throw new Problem(0, { detail: "riskd does not answer. Check that it is running and that you can reach it." });
  });
  if (response.ok) return response;
  const problem = new Problem(response.status, await response.json().catch(() => ({})));
  if (response.status === 401 && !signal?.aborted) {
    dispatchEvent(new CustomEvent("unauthenticated", { detail: problem }));
  }
  throw problem;
}

// Reads from a route, for as long as the page is shown.
/** @type {<T>(route: string, query?: Query) => Promise<T>} */
export async function get(route, query = {}) {
  const response = await send("GET", withQuery(route, query), undefined, { signal: visit.signal });
  return response.json();
}

// Is get for what may not exist.
/** @type {<T>(route: string) => Promise<T | undefined>} */
export async function getIfThere(route) {
  try {
    return await get(route);
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

// Posts to a route that stores nothing.
/** @type {<T>(route: string, body: object) => Promise<T>} */
export const compute = async (route, body) => (await send("POST", route, body, { signal: visit.signal })).json();

// Makes a change, which goes on if the page is left.
/** @type {<T>(method: "POST" | "PUT", route: string, body?: object) => Promise<T>} */
export const change = async (method, route, body) => (await send(method, route, body, {})).json();

// Stores the version after this one, unless it is no longer the latest. Without a version the name must be new.
/** @type {<T>(route: string, body: object, version: number | undefined) => Promise<T>} */
export async function replace(route, body, version) {
  const [condition, tag] = version ? ["If-Match", `"${version}"`] : ["If-None-Match", "*"];
  return (await send("PUT", route, body, { headers: { [condition]: tag } })).json();
}

// Starts a job.
/** @type {(route: string, body: object) => Promise<Job>} */
export const submit = async (route, body) =>
  (await send("POST", route, body, { headers: { Prefer: "respond-async" } })).json();

// Saves an answer as a file, under name if the answer gives none. A plain link would lack the credential.
/** @type {(route: string, name: string) => Promise<void>} */
export async function download(route, name) {
  const response = await send("GET", route, undefined, {});
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const link = document.createElement("a");
  link.download = /filename="?([^";]+)/.exec(disposition)?.[1] ?? name;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Sign-in at the OIDC issuer: the authorization code flow with PKCE (RFC 7636), as a public client.

import { setCredential } from "./api.js";

const attemptKey = "riskd.sign-in";

/** @typedef {{issuer?: string, client_id: string, audience: string, scopes: string}} Client */
/** @typedef {{state: string, verifier: string, page: string, client: string, tokenEndpoint: string}} Attempt */
/** @typedef {{access_token?: string, error?: string, error_description?: string}} Grant */

/** @type {(bytes: Uint8Array) => string} */
const base64url = (bytes) =>
  btoa(String.fromCharCode(...bytes)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

const randomText = () => base64url(crypto.getRandomValues(new Uint8Array(32)));

const home = () => location.origin + location.pathname;

// Reads the dashboard's registration. It has no issuer unless this sign-in is set up.
/** @type {() => Promise<Client>} */
export const readClient = async () => (await fetch("ui/sign-in.json")).json();

/** @type {<T>(address: string, options?: RequestInit) => Promise<T>} */
const askIssuer = (address, options) => fetch(address, options).then((response) => response.json()).catch(() => {
  throw new Error("The identity provider does not answer, or does not allow this page's origin.");
});

// Leaves for the issuer's own page, and keeps in this tab what finishSignIn needs on the way back.
/** @type {(client: Client) => Promise<void>} */
export async function beginSignIn(client) {
  if (!isSecureContext) throw new Error("This sign-in needs HTTPS.");
  /** @type {{authorization_endpoint: string, token_endpoint: string}} */
  const issuer = await askIssuer(`${client.issuer?.replace(/\/$/, "")}/.well-known/openid-configuration`);
  /** @type {Attempt} */
  const attempt = {
    state: randomText(),
    verifier: randomText(),
    page: location.hash,
    client: client.client_id,
    tokenEndpoint: issuer.token_endpoint,
  };
  const challenge = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(attempt.verifier));
  const query = {
    response_type: "code",
    client_id: client.client_id,
    redirect_uri: home(),
    scope: client.scopes,
    audience: client.audience,
    state: attempt.state,
    code_challenge: base64url(new Uint8Array(challenge)),
    code_challenge_method: "S256",
  };
  const address = new URL(issuer.authorization_endpoint);
  for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value);
  sessionStorage.setItem(attemptKey, JSON.stringify(attempt));
  location.assign(address);
}

// Trades the code in the issuer's answer for a token. An answer without a code can only give its error.
/** @type {(answer: URLSearchParams, attempt: Attempt) => Promise<Grant>} */
async function redeem(answer, attempt) {
  const code = answer.get("code");
  if (!code) return Object.fromEntries([...answer].filter(([name]) => name.startsWith("error")));
  const body = new URLSearchParams({
    grant_type: "authorization_code",
    code,
    code_verifier: attempt.verifier,
    client_id: attempt.client,
    redirect_uri: home(),
  });
  return askIssuer(attempt.tokenEndpoint, { method: "POST", body });
}

// Takes the issuer's answer from the address, if there is one. Its state must be that of this tab's
// own attempt, so that no other site can sign the reader in as somebody else.
export async function finishSignIn() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("state")) return;
  /** @type {Attempt | null} */
  const attempt = JSON.parse(sessionStorage.getItem(attemptKey) ?? "null");
  sessionStorage.removeItem(attemptKey);
  history.replaceState(null, "", home() + (attempt?.page ?? ""));
  if (attempt?.state !== answer.get("state")) throw new Error("That sign-in was not begun in this tab.");
  const grant = await redeem(answer, attempt);
  if (!grant.access_token) throw new Error(`The identity provider refused: ${grant.error_description ?? grant.error}`);
  setCredential(grant.access_token);
}

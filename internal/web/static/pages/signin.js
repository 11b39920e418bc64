// The page that asks for a credential.

import { setCredential } from "../api.js";
import { h } from "../dom.js";
import { field, form } from "../forms.js";
import { beginSignIn, readClient } from "../oidc.js";
import { failure, later, note, notice } from "../widgets.js";

// Offers the sign-in at the OIDC issuer, if that is set up.
async function singleSignOn() {
  const client = await readClient();
  if (!client.issuer) return null;
  return form({ submit: `Continue with ${new URL(client.issuer).hostname}`, action: () => beginSignIn(client) });
}

/**
 * @param {string} refusal why the last credential failed, if there was one
 * @param {boolean} hasEdits whether unsaved edits wait for the sign-in
 * @param {() => unknown} proceed is called once there is a credential
 * @returns {HTMLElement}
 */
export function signInPage(refusal, hasEdits, proceed) {
  const secret = h("input", {
    type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*",
    title: "An API key or token, without spaces",
  });
  function signIn() {
    setCredential(secret.value.trim());
    return proceed();
  }
  return h("section", "card narrow",
    h("h1", "", "Sign in"),
    !!refusal && failure(refusal),
    hasEdits && notice("yellow", "Your unsaved edits are kept in this tab, and come back once you have signed in."),
    later(singleSignOn),
    form({ submit: "Sign in", above: field("API key or access token", secret), action: signIn }),
    note("It is kept in this tab only, until you sign out or close it. An operator makes a key with ",
      h("code", "", "riskd keys create"), "."));
}

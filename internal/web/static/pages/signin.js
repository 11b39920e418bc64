import { setCredential } from "../api.js";
import { h } from "../dom.js";
import { field, form } from "../forms.js";
import { beginSignIn, readClient } from "../oidc.js";
import { failure, later, note } from "../widgets.js";

/**
 * @param {string} refusal why the last credential failed, if there was one
 * @param {() => void} proceed
 * @returns {HTMLElement}
 */
export function signInPage(refusal, proceed) {
  const secret = h("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*", title: "An API key or token, without spaces" });
  return h("section", "card narrow",
    h("h1", "", "Sign in"),
    !!refusal && failure(refusal.replace(/^Authorization: holds/, "That is")),
    later(async () => {
      const client = await readClient();
      return client.issuer && form({ submit: `Continue with ${new URL(client.issuer).hostname}`, action: () => beginSignIn(client) });
    }),
    form({ submit: "Sign in", above: field("API key or access token", secret), action: () => (setCredential(secret.value.trim()), proceed()) }),
    note("It is kept in this tab only, until you sign out or close it. An operator makes a key with ", h("code", "", "riskd keys create"), "."));
}

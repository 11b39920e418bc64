// The commands that equal the dashboard's calls.

import { credential } from "./api.js";
import { h } from "./dom.js";

/** @type {(text: string) => string} */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// Starts a command. The credential is named and never shown.
/** @type {(route: string) => string} */
function curl(route) {
  const address = new URL(`.${route}`, location.href).href;
  return `curl -s ${quoted(address)}${credential() ? ' -H "Authorization: Bearer $KEY"' : ""}`;
}

/** @type {(route: string, body: object) => string} */
export const curlJSON = (route, body) =>
  `${curl(route)} -H 'Content-Type: application/json' \\\n  -d ${quoted(JSON.stringify(body))}`;

/** @type {(route: string, file: string) => string} */
export const curlFile = (route, file) => `${curl(route)} --data-binary ${quoted(`@${file}`)}`;

// The commands that made each model since the dashboard was loaded, by its id.
/** @type {Map<string, string[]>} */
export const fitCommands = new Map();

/** @type {(commands: string[], open: boolean) => HTMLElement} */
export const showCommands = (commands, open) =>
  h("details", { open }, h("summary", "", "The same with curl"), h("pre", "", commands.join("\n")));

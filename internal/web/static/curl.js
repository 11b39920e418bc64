// The commands that equal the dashboard's calls.

import { credential } from "./api.js";
import { h } from "./dom.js";

/** @type {(text: string) => string} */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * The credential is named and never shown.
 * @param {string} route
 * @returns {string}
 */
const start = (route) => `curl -s ${quoted(new URL(`.${route}`, location.href).href)}${credential() ? ' -H "Authorization: Bearer $KEY"' : ""}`;

/** @type {(route: string, body: object) => string} */
export const curlJSON = (route, body) => `${start(route)} -H 'Content-Type: application/json' \\\n  -d ${quoted(JSON.stringify(body))}`;

/** @type {(route: string, file: string) => string} */
export const curlFile = (route, file) => `${start(route)} --data-binary ${quoted(`@${file}`)}`;

/**
 * The commands that made each model of this visit, by its id.
 * @type {Map<string, string[]>}
 */
export const recipes = new Map();

/** @type {(commands: string[], open: boolean) => HTMLElement} */
export const showCommands = (commands, open) =>
  h("details", { open }, h("summary", "", "The same with curl"), h("pre", "", commands.join("\n")));

// Puts the API's refusals in the dashboard's words. Only this module reads a problem's path and field.

import { Problem } from "./api.js";

/** @type {WeakMap<Element, {label: string, paths: InputPath[]}>} */
const controls = new WeakMap();

// Notes that an element, which the reader knows by this label, sets the inputs at these paths of a request.
/** @type {<E extends Element>(element: E, label: string, ...paths: InputPath[]) => E} */
export function setsInputs(element, label, ...paths) {
  controls.set(element, { label, paths });
  element.toggleAttribute("data-input", paths.length > 0);
  return element;
}

// Names the control that sets the input at a path, or the nearest one that holds it. Names further on,
// such as an asset's, follow the label. Positions are left out, since no control shows them.
/** @type {(path: (string | number)[], scope: ParentNode) => string | undefined} */
function labelOf(path, scope) {
  const names = path.filter((step) => typeof step === "string");
  const present = [...scope.querySelectorAll("[data-input]")].flatMap((element) => controls.get(element) ?? []);
  for (let depth = names.length; depth > 0; depth--) {
    /** @type {(input: InputPath) => boolean} */
    const leadsHere = (input) => input.length === depth && input.every((name, i) => name === names[i]);
    const control = present.find(({ paths }) => paths.some(leadsHere));
    if (control) return [control.label, ...names.slice(depth)].join(", ");
  }
  return undefined;
}

// Splits an error into the path of the input at fault and what is wrong there. Without a path, that is all its text.
/** @type {(error: unknown) => {text: string, path: (string | number)[], reason: string}} */
function partsOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  const { path, field } = error instanceof Problem ? error.body : {};
  const lead = `${field}: `; // The API starts a detail with its own spelling of the path.
  if (!path || !text.startsWith(lead)) return { text, path: [], reason: text };
  return { text, path, reason: text.slice(lead.length) };
}

// Says what went wrong, led by the label of the control at fault. If scope has none, the API's words stand.
/** @type {(error: unknown, scope?: ParentNode) => string} */
export function explain(error, scope = document) {
  const { text, path, reason } = partsOf(error);
  if (path[0] === "Authorization" && reason.startsWith("holds")) return reason.replace("holds", "That is");
  const label = labelOf(path, scope);
  return label ? `${label}: ${reason}` : text;
}

// Is explain for a place that already names one input, and so need not repeat it.
/** @type {(input: string, error: unknown) => string} */
export function explainBeside(input, error) {
  const { path, reason } = partsOf(error);
  return path.length === 1 && path[0] === input ? reason : explain(error);
}

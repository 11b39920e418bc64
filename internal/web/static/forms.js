// Forms and their fields.

import { fill, h } from "./dom.js";
import { guarded, row } from "./widgets.js";

/** @type {(label: string, control: HTMLElement) => HTMLElement} */
export const field = (label, control) => h("label", "", h("span", "", label), control);

/** @type {(label: string, box: HTMLInputElement) => HTMLElement} */
export const choice = (label, box) => h("label", "choice", box, label);

/** @type {(checked: boolean, properties?: Partial<HTMLInputElement>) => HTMLInputElement} */
export const checkbox = (checked, properties) => h("input", { type: "checkbox", checked, ...properties });

/** @type {(value: number | undefined, properties?: Partial<HTMLInputElement>) => HTMLInputElement} */
export const numberInput = (value, properties) => h("input", { type: "number", step: "any", value: String(value ?? ""), ...properties });

/**
 * Takes the name of something to be stored.
 * @type {(value: string) => HTMLInputElement}
 */
export const nameInput = (value) => h("input", {
  type: "text", value, required: true, maxLength: 128, pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]*",
  title: "A letter or digit, then letters, digits, dots, dashes and underscores",
});

/**
 * @template {string} Value
 * @param {readonly (readonly [value: Value, label: string])[]} options
 * @param {string | null} [chosen] by default the first
 * @returns {HTMLSelectElement & {value: Value}}
 */
export function select(options, chosen) {
  const element = h("select", "", options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)));
  return /** @type {HTMLSelectElement & {value: Value}} */ (element);
}

/**
 * @template {string} Value
 * @param {Partial<Record<Value, string>>} labels
 * @returns {[Value, string][]}
 */
export const optionsOf = (labels) => /** @type {[Value, string][]} */ (Object.entries(labels));

/** @type {(names: readonly string[], chosen?: string) => HTMLSelectElement} */
export const selectName = (names, chosen) => select(names.map((name) => [name, name]), chosen);

/**
 * @param {{submit: string, action: () => unknown, above?: Child, fields?: Child, beside?: Child}} parts
 * @returns {HTMLFormElement}
 */
export function form({ submit, action, above, fields, beside }) {
  const button = h("button", { type: "submit", className: "primary" }, submit);
  const trouble = h("div", "stack");
  const element = h("form", { className: "stack", onsubmit: guarded(button, trouble, action) }, above, row(fields, button, beside), trouble);
  element.addEventListener("input", () => fill(trouble));
  return element;
}

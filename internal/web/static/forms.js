// Forms and their fields.

import { fill, h } from "./dom.js";
import { level } from "./format.js";
import { NumberInput } from "./numbers.js";
import { setsInputs } from "./refusals.js";
import { actionHandler, row, stack } from "./widgets.js";

// Labels a control. A refusal of the inputs at these paths of a request is then told under that label.
/** @type {(label: string, control: HTMLElement | NumberInput, ...paths: InputPath[]) => HTMLElement} */
export function field(label, control, ...paths) {
  const element = control instanceof NumberInput ? control.element : control;
  if (control instanceof NumberInput) control.input.ariaLabel = label; // Else its reading would join its name.
  return setsInputs(h("label", "", h("span", "", label), element), label, ...paths);
}

/** @type {(label: string, box: HTMLInputElement) => HTMLElement} */
export const choice = (label, box) => h("label", "choice", box, label);

/** @type {(checked: boolean, properties?: Partial<HTMLInputElement>) => HTMLInputElement} */
export const checkbox = (checked, properties) => h("input", { type: "checkbox", checked, ...properties });

// Takes a whole number from 1 up.
/** @type {(value: number | undefined, most?: number) => NumberInput} */
export function countInput(value, most = Infinity) {
  /** @type {(n: number) => string | false} */
  function refuse(n) {
    if (!Number.isInteger(n)) return "Not a whole number";
    if (n < 1) return "At least 1";
    return n > most && `At most ${most}`;
  }
  return new NumberInput(value, { required: true, width: 5, refuse });
}

/** @type {(periods: number) => NumberInput} */
export const horizonInput = (periods) => countInput(periods, 250);

// Takes the name of something to be stored.
/** @type {(value: string) => HTMLInputElement} */
export const nameInput = (value) => h("input", {
  type: "text", value, required: true, maxLength: 128, pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]*",
  title: "A letter or digit, then letters, digits, dots, dashes and underscores",
});

/**
 * Makes a menu.
 * @template {string} Value
 * @param {readonly (readonly [value: Value, label: string])[]} options
 * @param {string | null} [chosen] by default the first
 * @returns {HTMLSelectElement & {value: Value}}
 */
export function select(options, chosen) {
  const entries = options.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  return /** @type {HTMLSelectElement & {value: Value}} */ (h("select", "", entries));
}

/**
 * Is Object.entries, with the type of the keys kept.
 * @template {string} Value
 * @param {Partial<Record<Value, string>>} labels
 * @returns {[Value, string][]}
 */
export const optionsOf = (labels) => /** @type {[Value, string][]} */ (Object.entries(labels));

/** @type {(names: readonly string[], chosen?: string) => HTMLSelectElement} */
export const selectName = (names, chosen) => select(names.map((name) => [name, name]), chosen);

/** @type {(confidences: readonly number[], chosen?: number) => HTMLSelectElement} */
export const selectConfidence = (confidences, chosen) =>
  select(confidences.map((confidence) => [String(confidence), level(confidence)]), String(chosen));

/**
 * Makes a form, which shows its action's failure until the next edit.
 * @param {object} parts
 * @param {string} parts.submit the button's label
 * @param {() => unknown} parts.action
 * @param {Child} [parts.above] what stands above the button's row
 * @param {Child} [parts.fields] what stands before the button
 * @param {Child} [parts.beside] what stands after it
 * @returns {HTMLFormElement}
 */
export function form({ submit, action, above, fields, beside }) {
  const button = h("button", { type: "submit", className: "primary" }, submit);
  const errors = stack();
  const element = h("form", "stack", above, row(fields, button, beside), errors);
  element.onsubmit = actionHandler(button, errors, action);
  element.addEventListener("input", () => fill(errors));
  return element;
}

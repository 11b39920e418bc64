// Numbers that the reader types. A browser's own number field drops what it does not understand, so that 1m
// becomes 1, and it turns with the wheel. These fields take text, show how they read it, and refuse the rest.

import { h } from "./dom.js";
import { inFull } from "./format.js";

/** The power of ten of each suffix. */
const suffixes = new Map([["", 0], ["k", 3], ["m", 6], ["mm", 6], ["mn", 6], ["b", 9], ["bn", 9]]);

/** Thousands may be set apart, by one mark throughout. */
const wholePart = /(?<whole>\d*|[1-9]\d{0,2}(?<mark>[,'’ ])\d{3}(?:\k<mark>\d{3})*)/;
const decimalPart = /(?<decimals>\.\d*)?/;
const scalePart = /(?:e(?<exponent>[+-]?\d\d?)| ?(?<suffix>[a-z]*))/;
const unsigned = new RegExp(`^${wholePart.source}${decimalPart.source}${scalePart.source}$`);

/** Such as 250.000, which is a quarter of a million in much of the world. No one else needs the last zero. */
const thousandsWithPoint = /^[1-9]\d{0,2}\.\d\d0$/;

/** @type {(text: string) => {sign: number, size: string}} */
function splitSign(text) {
  if (text.startsWith("(") && text.endsWith(")")) return { sign: -1, size: text.slice(1, -1).trim() };
  return { sign: text.startsWith("-") ? -1 : 1, size: text.replace(/^[+-] ?/, "") };
}

// Reads a number such as 1,500.25, −250k, (1.5m) or 1e6, and throws at any other text.
/** @type {(text: string) => number} */
function parseNumber(text) {
  const plain = text.trim().toLowerCase().replace(/\s/g, " ").replace(/[−–]/g, "-");
  const { sign, size } = splitSign(plain);
  if (thousandsWithPoint.test(size)) throw new Error(`Write ${size.replace(".", ",")} or ${Number(size)}`);
  const { whole = "", decimals = "", exponent, suffix = "" } = unsigned.exec(size)?.groups ?? {};
  // Scaling the text keeps 1.1m at 1,100,000, which a product of doubles need not.
  const value = Number(`${whole.replace(/\D/g, "")}${decimals}e${exponent ?? suffixes.get(suffix)}`);
  if (Number.isFinite(value)) return sign * value;
  throw new Error(/^[\d.]*,[\d,.]*[a-z]*$/.test(size) ? "Commas are for thousands" : "Not a number");
}

/**
 * @typedef {object} NumberRules
 * @property {boolean} [required]
 * @property {number} [width] the least, in characters
 * @property {(value: number) => string | false} [refuse] says what is wrong with a number, if anything is
 */

/** A field for a number, with its reading below it. A form is not submitted while that is a refusal. */
export class NumberInput {
  input = h("input", { type: "text", autocomplete: "off", spellcheck: false });
  #reading = h("span", { role: "status" });
  element = h("span", "number-input", this.input, this.#reading);
  #width;
  #refuse;

  /**
   * @param {number | undefined} value
   * @param {NumberRules} [rules]
   */
  constructor(value, { required = false, width = 12, refuse } = {}) {
    this.#width = width;
    this.#refuse = refuse;
    this.input.required = required;
    this.input.oninput = () => this.#review();
    this.value = value;
  }

  /** @returns {number} NaN if the field is empty. Text that is refused throws. */
  get value() {
    if (this.text.trim() === "") return NaN;
    const value = parseNumber(this.text);
    const refusal = this.#refuse?.(value);
    if (refusal) throw new Error(refusal);
    return value;
  }

  /** @param {number | undefined} value */
  set value(value) {
    this.text = value === undefined ? "" : inFull(value);
  }

  get text() {
    return this.input.value;
  }

  set text(text) {
    this.input.value = text;
    this.#review();
  }

  // Shows how the text is read, unless that is just as it stands, and widens the field to hold it.
  #review() {
    let reading = "";
    let refusal = "";
    try {
      if (!Number.isNaN(this.value) && inFull(this.value) !== this.text) reading = `= ${inFull(this.value)}`;
    } catch (error) {
      refusal = /** @type {Error} */ (error).message;
    }
    this.input.size = Math.max(this.#width, this.text.length);
    this.input.setCustomValidity(refusal);
    this.input.ariaInvalid = refusal ? "true" : null;
    this.#reading.className = refusal ? "reading red" : "reading";
    this.#reading.textContent = refusal || reading;
  }
}

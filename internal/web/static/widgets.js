// The parts that pages share.

import { Problem, download } from "./api.js";
import { fill, h } from "./dom.js";

/** @type {(...children: Child[]) => HTMLElement} */
export const row = (...children) => h("div", "row", children);

/** @type {(...children: Child[]) => HTMLElement} */
export const columns = (...children) => h("div", "columns", children);

/** @type {(...children: Child[]) => HTMLElement} */
export const note = (...children) => h("p", "note", children);

/** @type {(...children: Child[]) => HTMLElement} */
export const empty = (...children) => h("p", "empty", children);

/** @type {(href: string, text: string) => HTMLElement} */
export const link = (href, text) => h("a", { href }, text);

/** @type {(tone: Tone, text: string) => HTMLElement} */
export const badge = (tone, text) => h("span", `badge ${tone}`, text);

/** @type {(title: string, subtitle: Child, ...actions: Child[]) => HTMLElement} */
export const heading = (title, subtitle, ...actions) => h("div", "row heading", h("div", "", h("h1", "", title), note(subtitle)), row(actions));

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) => h("section", { className: "card", ariaLabel: title }, h("h2", "", title), children);

/** @type {(...tiles: [title: string, figure: Child, detail?: Child][]) => HTMLElement} */
export const tiles = (...tiles) =>
  h("dl", "tiles", tiles.map(([title, figure, detail]) => h("div", "", h("dt", "", title), h("dd", "figure", figure), h("dd", "note", detail))));

/**
 * Leaves out the facts without a value.
 * @type {(...facts: [string, Child][]) => HTMLElement}
 */
export const facts = (...facts) => h("dl", "facts", facts.filter(([, value]) => value).map(([name, value]) => [h("dt", "", name), h("dd", "", value)]));

/** @type {(part: number, tone: Tone) => HTMLElement} */
export function bar(part, tone) {
  const filled = h("i", "");
  filled.style.width = `${Math.min(1, Math.abs(part)) * 100}%`;
  return h("span", { className: `bar ${tone}`, ariaHidden: "true" }, filled);
}

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(error: unknown, retry?: () => void) => HTMLElement} */
export function failure(error, retry) {
  const passing = !(error instanceof Problem) || error.status === 0 || error.status === 429 || error.status >= 500;
  return h("div", { className: "notice red", role: "alert" },
    h("p", "", messageOf(error)),
    passing && error instanceof Problem && !!error.requestID && note(`Request ${error.requestID}`),
    passing && retry && h("button", { type: "button", onclick: retry }, "Try again"));
}

/** A place whose content comes later. Only the last load counts, so a slow answer never replaces a newer one. */
export class Slot {
  element = h("div", "stack");
  #loads = 0;

  /**
   * @param {() => Child | Promise<Child>} produce
   * @returns {Promise<void>}
   */
  async load(produce) {
    const turn = ++this.#loads;
    fill(this.element, h("p", { className: "loading", role: "status" }, "Working…"));
    let content;
    try {
      content = await produce();
    } catch (error) {
      content = failure(error, () => this.load(produce));
    }
    if (turn === this.#loads) fill(this.element, content);
  }

  /** @returns {void} */
  clear() {
    this.#loads++;
    fill(this.element);
  }
}

/** @type {(produce: () => Child | Promise<Child>) => HTMLElement} */
export function later(produce) {
  const slot = new Slot();
  slot.load(produce);
  return slot.element;
}

/**
 * Wraps an action so that a second click while it runs does nothing, and its failure shows in a place.
 * The button stays enabled, because a disabled one loses the keyboard's focus.
 * @type {(button: HTMLElement, place: HTMLElement, action: () => unknown) => (event: Event) => Promise<void>}
 */
export const guarded = (button, place, action) => async (event) => {
  event.preventDefault();
  if (button.ariaDisabled) return;
  button.ariaDisabled = "true";
  fill(place);
  try {
    await action();
  } catch (error) {
    fill(place, failure(error));
  }
  button.ariaDisabled = null;
};

/** @type {(label: string, place: HTMLElement, action: () => unknown) => HTMLElement} */
export function actionButton(label, place, action) {
  const button = h("button", { type: "button" }, label);
  button.onclick = guarded(button, place, action);
  return button;
}

/** @type {(...files: [label: string, route: string, name: string][]) => HTMLElement} */
export function downloads(...files) {
  const trouble = h("div", "stack");
  return h("div", "stack", row(files.map(([label, route, name]) => actionButton(label, trouble, () => download(route, name)))), trouble);
}

// The parts that pages share.

import { Problem, download } from "./api.js";
import { fill, h } from "./dom.js";
import { explain } from "./refusals.js";

/** @type {(tag: "div" | "p" | "section", className: string) => (...children: Child[]) => HTMLElement} */
const box = (tag, className) => (...children) => h(tag, className, children);

export const row = box("div", "row");
export const stack = box("div", "stack");
export const columns = box("div", "columns");
export const untitledCard = box("section", "card");
export const note = box("p", "note");
/** A small line under the main one of a table's cell or a tile. */
export const subline = box("div", "note");
/** What stands in place of content that there is not. */
export const empty = box("p", "empty");

export const loading = () => h("p", { className: "loading", role: "status" }, "Working…");

/** @type {(href: string, text: string) => HTMLElement} */
export const link = (href, text) => h("a", { href }, text);

// Says whether an event is the second click of a double click, which may land on what the first moved there.
/** @type {(event: Event) => boolean} */
const isRepeatedClick = (event) => event instanceof MouseEvent && event.detail > 1;

/** @type {(label: string, action: () => unknown, properties?: Partial<HTMLButtonElement>) => HTMLElement} */
export function button(label, action, properties) {
  const control = h("button", { type: "button", ...properties }, label);
  control.onclick = (event) => {
    if (!isRepeatedClick(event)) action();
  };
  return control;
}

/** @type {(tone: Tone, text: string) => HTMLElement} */
export const badge = (tone, text) => h("span", `badge ${tone}`, text);

// Sets a message apart. A red one is announced at once.
/** @type {(tone: Tone, ...children: Child[]) => HTMLElement} */
export const notice = (tone, ...children) =>
  h("div", { className: `notice ${tone}`, role: tone === "red" ? "alert" : "note" }, children);

/** @type {(title: string, subtitle: Child, ...actions: Child[]) => HTMLElement} */
export const heading = (title, subtitle, ...actions) =>
  h("div", "row heading", h("div", "", h("h1", "", title), note(subtitle)), row(actions));

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) =>
  h("section", { className: "card", ariaLabel: title }, h("h2", "", title), children);

// Sets large figures side by side, and leaves out a tile that is not given.
/** @type {(...all: (Tile | null | undefined)[]) => HTMLElement} */
export const tiles = (...all) => h("dl", "tiles", all.filter((tile) => tile != null).map(([title, figure, detail]) =>
  h("div", "", h("dt", "", title), h("dd", "figure", figure), h("dd", "note", detail))));

// Lists names and their values, and leaves out those without a value.
/** @type {(...all: [name: string, value: Child][]) => HTMLElement} */
export const facts = (...all) =>
  h("dl", "facts", all.map(([name, value]) => !!value && [h("dt", "", name), h("dd", "", value)]));

// Draws the size of a share, up to 1.
/** @type {(part: number, tone: Tone) => HTMLElement} */
export function bar(part, tone) {
  const filled = h("i", "");
  filled.style.width = `${Math.min(1, Math.abs(part)) * 100}%`;
  return h("span", { className: `bar ${tone}`, ariaHidden: "true" }, filled);
}

/**
 * Makes the notice of an error.
 * @param {unknown} error
 * @param {() => void} [retry] is offered unless the same call would be refused again
 * @param {ParentNode} [controls] where to look for the control at fault, if that is not yet on the page
 * @returns {HTMLElement}
 */
export function failure(error, retry, controls) {
  const problem = error instanceof Problem ? error : undefined;
  const transient = !problem || problem.status === 0 || problem.status === 429 || problem.status >= 500;
  const requestID = problem?.body.request_id;
  return notice("red",
    h("p", "", explain(error, controls)),
    transient && [!!requestID && note(`Request ${requestID}`), retry && button("Try again", retry)]);
}

/** A place whose content comes later. Only the last load counts, so a slow answer never replaces a newer one. */
export class Slot {
  element = stack();
  #loads = 0;

  /** @param {() => Child | Promise<Child>} produce */
  async load(produce) {
    const turn = ++this.#loads;
    fill(this.element, loading());
    let content;
    try {
      content = await produce();
    } catch (error) {
      content = failure(error, () => this.load(produce));
    }
    if (turn === this.#loads) fill(this.element, content);
  }

  clear() {
    this.#loads++;
    fill(this.element);
  }
}

// Is a Slot that is loaded once.
/** @type {(produce: () => Child | Promise<Child>) => HTMLElement} */
export function later(produce) {
  const slot = new Slot();
  slot.load(produce);
  return slot.element;
}

// Wraps an action so that a second click while it runs does nothing, and its failure shows in errors.
// The control stays enabled, because a disabled one loses the keyboard's focus.
/** @type {(control: HTMLElement, errors: HTMLElement, action: () => unknown) => (event: Event) => Promise<void>} */
export const actionHandler = (control, errors, action) => async (event) => {
  event.preventDefault();
  if (control.ariaDisabled || isRepeatedClick(event)) return;
  control.ariaDisabled = "true";
  fill(errors);
  try {
    await action();
  } catch (error) {
    fill(errors, failure(error));
  }
  control.ariaDisabled = null;
};

/** @type {(label: string, errors: HTMLElement, action: () => unknown) => HTMLElement} */
export function actionButton(label, errors, action) {
  const control = h("button", { type: "button" }, label);
  control.onclick = actionHandler(control, errors, action);
  return control;
}

/** @type {(...files: Download[]) => HTMLElement} */
export function downloads(...files) {
  const errors = stack();
  const buttons = files.map(([label, route, name]) => actionButton(label, errors, () => download(route, name)));
  return stack(row(buttons), errors);
}

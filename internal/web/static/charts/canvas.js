// What every chart is drawn on.

import { thisVisit } from "../api.js";
import { h } from "../dom.js";

/** @type {(name: Colour | "muted" | "rule" | "ink" | "card") => string} */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** A canvas that follows its size on the screen and the colour scheme, with a cursor and a readout over it. */
export class Plot {
  #canvas = h("canvas", "");
  #readout = h("div", { className: "readout", role: "status" });
  #paint;
  cursor = h("div", { className: "cursor", hidden: true });

  /**
   * @param {string} label
   * @param {(ctx: CanvasRenderingContext2D, width: number, height: number) => void} paint in CSS pixels
   */
  constructor(label, paint) {
    this.#paint = paint;
    this.element = h("div", { className: "plot", tabIndex: 0, role: "application", ariaLabel: label },
      this.#canvas, this.cursor, this.#readout);
    const redraw = () => this.redraw();
    new ResizeObserver(redraw).observe(this.element);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw, { signal: thisVisit() });
  }

  redraw() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const ctx = this.#canvas.getContext("2d");
    if (!ctx || !width) return;
    this.#canvas.width = Math.round(width * devicePixelRatio);
    this.#canvas.height = Math.round(height * devicePixelRatio);
    ctx.scale(devicePixelRatio, devicePixelRatio);
    ctx.font = "12px system-ui, sans-serif";
    this.#paint(ctx, width, height);
  }

  /**
   * Shows the cursor, and a readout on the side that is away from x.
   * @param {{left: number, top: number, width: number, height: number}} box the cursor's, in CSS pixels
   * @param {number} x
   * @param {string[]} lines
   */
  point(box, x, lines) {
    this.cursor.hidden = false;
    for (const [side, pixels] of Object.entries(box)) this.cursor.style.setProperty(side, `${pixels}px`);
    const onLeft = x > this.element.clientWidth / 2;
    this.#readout.style.left = onLeft ? "3.5rem" : "";
    this.#readout.style.right = onLeft ? "" : ".5rem";
    this.#readout.textContent = lines.join("\n");
  }

  hideCursor() {
    this.cursor.hidden = true;
    this.#readout.textContent = "";
  }
}

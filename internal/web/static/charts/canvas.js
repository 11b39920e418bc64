// A canvas that follows its size on the screen and the colour scheme.

import { thisVisit } from "../api.js";
import { h } from "../dom.js";

/** @type {(name: Colour | "muted" | "rule" | "ink" | "card") => string} */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/**
 * @param {string} label
 * @param {(pen: CanvasRenderingContext2D, width: number, height: number) => void} paint in CSS pixels
 * @returns {{plot: HTMLElement, cursor: HTMLElement, readout: HTMLElement, redraw: () => void}}
 */
export function surface(label, paint) {
  const canvas = h("canvas", "");
  const cursor = h("div", { className: "cursor", hidden: true });
  const readout = h("div", { className: "readout", role: "status" });
  const plot = h("div", { className: "plot", tabIndex: 0, role: "application", ariaLabel: label }, canvas, cursor, readout);
  /** @type {() => void} */
  const redraw = () => {
    const { clientWidth: width, clientHeight: height } = plot;
    const pen = canvas.getContext("2d");
    if (!pen || !width) return;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    paint(pen, width, height);
  };
  new ResizeObserver(redraw).observe(plot);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw, { signal: thisVisit() });
  return { plot, cursor, readout, redraw };
}

/**
 * Shows text on the side of the plot that is away from x.
 * @type {(readout: HTMLElement, x: number, lines: string[]) => void}
 */
export function read(readout, x, lines) {
  const onLeft = x > (readout.parentElement?.clientWidth ?? 0) / 2;
  readout.style.left = onLeft ? "3.5rem" : "";
  readout.style.right = onLeft ? "" : ".5rem";
  readout.textContent = lines.join("\n");
}

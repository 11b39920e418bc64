// A chart that is read and zoomed by pointer, touch or keyboard.

import { h } from "../dom.js";
import { firstWhere } from "./axes.js";
import { read, surface } from "./canvas.js";
import { paintChart } from "./paint.js";

const help = "Arrow keys read the values, plus and minus zoom, and Escape shows all.";
const fewestPlaces = 5;
/** Where dots are this many pixels from the pointer, it reads the nearest: else a lone one among thousands could not be hit. */
const dotReach = 4;

/** @type {(layer: Layer, order: number) => HTMLElement} */
function legendEntry(layer, order) {
  const swatch = h("i", "swatch");
  swatch.style.background = `var(--${layer.colour})`;
  if (layer.kind === "band") swatch.style.opacity = String(0.17 * (order + 1)); // Bands lie on one another.
  return h("span", "", swatch, layer.name);
}

/**
 * @param {string} title says what the vertical axis measures, with its unit
 * @param {Axis} axis
 * @param {Scale} scale
 * @param {readonly Layer[]} layers
 * @returns {HTMLElement}
 */
export function chart(title, axis, scale, layers) {
  const end = Math.max(...layers.map((layer) => layer.values.length)) - 1;
  let first = 0, last = end, current = end;
  /** @type {import("./paint.js").Frame | undefined} */
  let frame;
  /** @type {number | undefined} */
  let dragFrom;
  const { plot, cursor, readout, redraw } = surface(`${title}. ${help}`, (pen, width, height) => {
    frame = paintChart(pen, { width, height, first, last }, { axis, scale, layers });
  });
  const showAll = h("button", { type: "button", hidden: true, onclick: () => (zoom(0, end), plot.focus()) }, "Show all");

  /** @type {(index: number) => void} */
  function point(index) {
    if (!frame) return;
    current = Math.min(last, Math.max(first, index));
    const x = frame.x(current), from = frame.x(dragFrom ?? current);
    cursor.hidden = false;
    Object.assign(cursor.style, { left: `${Math.min(x, from)}px`, width: `${Math.abs(x - from)}px`, top: `${frame.top}px`, height: `${frame.bottom - frame.top}px` });
    read(readout, x, [axis.label(current), ...layers.filter((layer) => layer.values[current] != null).map(({ name, values, upper }) =>
      `${name}: ${scale.show(values[current])}${upper ? ` to ${scale.show(upper[current])}` : ""}`)]);
  }

  /** @type {() => void} */
  function leave() {
    [cursor.hidden, readout.textContent, dragFrom] = [true, "", undefined];
  }

  /** @type {(from: number, to: number) => void} */
  function zoom(from, to) {
    const span = Math.min(end, Math.max(fewestPlaces, to - from));
    first = Math.min(end - span, Math.max(0, from));
    last = first + span;
    showAll.hidden = span === end;
    redraw();
  }

  /** @type {(event: PointerEvent) => number} */
  function placeOf(event) {
    if (!frame) return current;
    const { x } = frame, at = event.clientX - plot.getBoundingClientRect().left;
    /** @type {(pixel: number) => number} */
    const from = (pixel) => firstWhere(first, last, (i) => x(i) >= pixel);
    const start = Math.max(first, from(at - dotReach) - 1);
    const near = Array.from({ length: from(at + dotReach) - start + 1 }, (_, k) => start + k);
    const dots = near.filter((i) => Math.abs(x(i) - at) <= dotReach && layers.some((layer) => layer.kind === "dots" && layer.values[i] != null));
    return (dots.length ? dots : near).reduce((best, i) => (Math.abs(x(i) - at) < Math.abs(x(best) - at) ? i : best));
  }

  plot.onpointerdown = (event) => {
    plot.setPointerCapture(event.pointerId);
    if (event.pointerType === "mouse") dragFrom = placeOf(event);
    point(placeOf(event));
  };
  plot.onpointermove = (event) => point(placeOf(event));
  plot.onpointerup = () => {
    const from = dragFrom ?? current;
    dragFrom = undefined;
    if (frame && Math.abs(frame.x(current) - frame.x(from)) > 2 * dotReach) zoom(Math.min(from, current), Math.max(from, current));
    point(current);
  };
  plot.onpointerleave = (event) => event.pointerType === "mouse" && leave();
  plot.onpointercancel = plot.onblur = leave;
  plot.ondblclick = () => (zoom(0, end), point(current));
  plot.onfocus = () => point(current);
  plot.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const span = last - first, stride = event.shiftKey ? Math.ceil(span / 20) : 1;
    switch (event.key) {
      case "ArrowLeft": current -= stride; break;
      case "ArrowRight": current += stride; break;
      case "Home": current = first; break;
      case "End": current = last; break;
      case "+": case "=": zoom(current - (span >> 2), current + (span >> 2)); break;
      case "-": zoom(current - span, current + span); break;
      case "Escape": zoom(0, end); break;
      default: return;
    }
    event.preventDefault();
    if (current < first) zoom(current, current + last - first);
    if (current > last) zoom(current - last + first, current);
    point(current);
  };
  return h("figure", "", h("figcaption", "legend", h("span", "", title), layers.length > 1 && layers.map(legendEntry), showAll), plot);
}

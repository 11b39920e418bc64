// A chart that is read and zoomed by pointer, touch or keyboard.

import { h } from "../dom.js";
import { button } from "../widgets.js";
import { firstWhere } from "./axes.js";
import { Plot, clamp } from "./canvas.js";
import { bandOpacity, paintChart } from "./paint.js";

const help = "Arrow keys read the values, plus and minus zoom, and Escape shows all.";
/** The narrowest view that a zoom gives. */
const fewestPlaces = 5;
/** The pixels within which the pointer reads the nearest dot: else a lone one among thousands could not be hit. */
const dotReach = 4;

/** @type {(layer: Layer, order: number) => HTMLElement} */
function legendEntry(layer, order) {
  const swatch = h("i", "swatch");
  swatch.style.background = `var(--${layer.colour})`;
  if (layer.kind === "band") swatch.style.opacity = String(bandOpacity * (order + 1)); // Bands lie on one another.
  return h("span", "", swatch, layer.name);
}

// Finds the place that a pointer at this pixel means: the nearest dot within reach, or else the nearest place.
/** @type {(pixel: number, frame: Frame, layers: readonly Layer[]) => number} */
function nearestPlace(pixel, { first, last, x }, layers) {
  /** @type {(i: number) => number} */
  const distance = (i) => Math.abs(x(i) - pixel);
  const start = Math.max(first, firstWhere(first, last, (i) => x(i) >= pixel - dotReach) - 1);
  const end = firstWhere(first, last, (i) => x(i) >= pixel + dotReach);
  const near = Array.from({ length: end - start + 1 }, (_, k) => start + k);
  const dotted = layers.filter(({ kind }) => kind === "dots");
  const dots = near.filter((i) => distance(i) <= dotReach && dotted.some(({ values }) => values[i] != null));
  return (dots.length > 0 ? dots : near).reduce((best, i) => (distance(i) < distance(best) ? i : best));
}

// Gives a line of text for each layer that has a value at a place.
/** @type {(layers: readonly Layer[], scale: Scale, i: number) => string[]} */
const readings = (layers, scale, i) => layers.filter(({ values }) => values[i] != null).map(({ name, values, upper }) =>
  `${name}: ${scale.format(values[i])}${upper ? ` to ${scale.format(upper[i])}` : ""}`);

/** @type {(name: string, values: readonly Figure[]) => Layer} */
export const line = (name, values) => ({ name, colour: "blue", kind: "line", values });

/**
 * Makes a chart of layers over one axis.
 * @param {string} title says what the vertical axis measures, with its unit
 * @param {Axis} axis
 * @param {Scale} scale
 * @param {readonly Layer[]} layers
 * @returns {HTMLElement}
 */
export function chart(title, axis, scale, layers) {
  const end = Math.max(...layers.map((layer) => layer.values.length)) - 1;
  // The places from first to last are in view, and the cursor is at current.
  let first = 0;
  let last = end;
  let current = end;
  /** @type {Frame | undefined} */
  let frame;
  /** @type {number | undefined} */
  let dragFrom;
  const plot = new Plot(`${title}. ${help}`, (ctx, width, height) => {
    frame = paintChart(ctx, { width, height, first, last }, { axis, scale, layers });
  });
  const { element } = plot;
  const showAll = button("Show all", () => {
    zoom(0, end);
    element.focus();
  }, { hidden: true });

  // Moves the cursor, which during a drag covers the places since its start.
  /** @type {(index: number) => void} */
  function point(index) {
    if (!frame) return;
    current = clamp(index, first, last);
    const { top, bottom } = frame;
    const x = frame.x(current);
    const from = frame.x(dragFrom ?? current);
    const box = { left: Math.min(x, from), width: Math.abs(x - from), top, height: bottom - top };
    plot.point(box, x, [axis.label(current), ...readings(layers, scale, current)]);
  }

  function leave() {
    plot.hideCursor();
    dragFrom = undefined;
  }

  /** @type {(from: number, to: number) => void} */
  function zoom(from, to) {
    const span = clamp(to - from, fewestPlaces, end);
    first = clamp(from, 0, end - span);
    last = first + span;
    showAll.hidden = span === end;
    plot.redraw();
  }

  /** @type {(event: PointerEvent) => number} */
  const placeOf = ({ clientX }) =>
    frame ? nearestPlace(clientX - element.getBoundingClientRect().left, { ...frame, first, last }, layers) : current;

  element.onpointerdown = (event) => {
    element.setPointerCapture(event.pointerId);
    if (event.pointerType === "mouse") dragFrom = placeOf(event);
    point(placeOf(event));
  };
  element.onpointermove = (event) => point(placeOf(event));
  element.onpointerup = () => {
    const from = dragFrom ?? current;
    dragFrom = undefined;
    const dragged = frame && Math.abs(frame.x(current) - frame.x(from)) > 2 * dotReach;
    if (dragged) zoom(Math.min(from, current), Math.max(from, current));
    point(current);
  };
  element.onpointerleave = (event) => {
    if (event.pointerType === "mouse") leave();
  };
  element.onpointercancel = element.onblur = leave;
  element.ondblclick = () => {
    zoom(0, end);
    point(current);
  };
  element.onfocus = () => point(current);
  element.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const span = last - first;
    const quarter = Math.floor(span / 4);
    const stride = event.shiftKey ? Math.ceil(span / 20) : 1;
    switch (event.key) {
      case "ArrowLeft": current -= stride; break;
      case "ArrowRight": current += stride; break;
      case "Home": current = first; break;
      case "End": current = last; break;
      case "+": case "=": zoom(current - quarter, current + quarter); break;
      case "-": zoom(current - span, current + span); break;
      case "Escape": zoom(0, end); break;
      default: return;
    }
    event.preventDefault();
    // The view follows the cursor.
    if (current < first) zoom(current, current + last - first);
    if (current > last) zoom(current - last + first, current);
    point(current);
  };
  const legend = h("figcaption", "legend", h("span", "", title), layers.length > 1 && layers.map(legendEntry), showAll);
  return h("figure", "", legend, element);
}

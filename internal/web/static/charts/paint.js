// Draws the frame and the layers of a chart.

import { roundNumbers } from "./axes.js";
import { colour } from "./canvas.js";

/**
 * @typedef {object} Frame The part of the data in view, and where it lies on the canvas.
 * @property {number} first
 * @property {number} last
 * @property {number} top
 * @property {number} bottom
 * @property {(index: number) => number} x
 * @property {(value: number) => number} y
 */

/** @type {(layers: readonly Layer[], first: number, last: number) => [number, number]} */
function rangeOf(layers, first, last) {
  let low = Infinity, high = -Infinity;
  for (const values of layers.flatMap((layer) => [layer.values, layer.upper ?? []])) {
    for (let i = first; i <= last; i++) {
      const value = values[i];
      if (value == null) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [0, 1];
  if (layers.some((layer) => layer.kind === "bars")) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
  // A constant, or one that differs only by rounding, is drawn flat.
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-6 * size ? (high - low) * 0.06 : size * 0.1 || 1;
  return [low - margin, high + margin];
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {{width: number, height: number, first: number, last: number}} view
 * @param {{axis: Axis, scale: Scale, layers: readonly Layer[]}} chart
 * @returns {Frame}
 */
export function paintChart(pen, { width, height, first, last }, { axis, scale, layers }) {
  const [low, high] = rangeOf(layers, first, last);
  const levels = roundNumbers(low, high, 7);
  const left = 10 + Math.max(...levels.map((value) => pen.measureText(scale.tick(value)).width));
  const right = width - 4, top = 6, bottom = height - (axis.title ? 38 : 22), inset = 8;
  const start = axis.at(first), perUnit = (right - left - 2 * inset) / (axis.at(last) - start || 1);
  /** @type {(at: number) => number} */
  const place = (at) => left + inset + (at - start) * perUnit;
  /** @type {Frame} */
  const frame = { first, last, top, bottom, x: (i) => place(axis.at(i)), y: (value) => bottom - ((value - low) / (high - low)) * (bottom - top) };

  pen.fillStyle = colour("rule");
  for (const value of levels) pen.fillRect(left, Math.round(frame.y(value)), right - left, 1);
  pen.fillStyle = colour("muted");
  pen.fillRect(left, bottom, right - left, 1);
  [pen.textAlign, pen.textBaseline] = ["right", "middle"];
  for (const value of levels) pen.fillText(scale.tick(value), left - 6, frame.y(value));
  pen.textAlign = "center";
  for (const { at, label } of axis.ticks(first, last, Math.max(2, Math.floor((right - left) / (axis.title ? 60 : 90))))) {
    pen.fillRect(Math.round(place(at)), bottom, 1, 4);
    pen.fillText(label, Math.min(place(at), width - pen.measureText(label).width / 2), bottom + 13);
  }
  pen.fillText(axis.title, (left + right) / 2, bottom + 30);

  for (const layer of layers) {
    pen.fillStyle = pen.strokeStyle = colour(layer.colour);
    painters[layer.kind](pen, frame, layer);
  }
  return frame;
}

/**
 * Gives the lowest and highest value of each column of pixels, so that the time to draw follows the
 * width and no extreme is lost. Joined is false after a gap.
 * @param {Frame} frame
 * @param {Layer["values"]} values
 * @param {(x: number, low: number, high: number, joined: boolean) => void} visit
 * @returns {void}
 */
function eachColumn({ first, last, x }, values, visit) {
  let at = NaN, low = 0, high = 0, joined = false;
  for (let i = first; i <= last + 1; i++) {
    const value = i > last ? null : values[i];
    if (value != null && x(i) - at < 1) {
      low = Math.min(low, value);
      high = Math.max(high, value);
      continue;
    }
    const drawn = !Number.isNaN(at);
    if (drawn) visit(at, low, high, joined);
    joined = drawn;
    at = value == null ? NaN : x(i);
    low = high = value ?? 0;
  }
}

/** @type {Record<Layer["kind"], (pen: CanvasRenderingContext2D, frame: Frame, layer: Layer) => void>} */
const painters = {
  line(pen, frame, { values }) {
    let before = 0;
    pen.beginPath();
    eachColumn(frame, values, (x, low, high, joined) => {
      const [near, far] = before > (low + high) / 2 ? [high, low] : [low, high];
      if (!joined) pen.moveTo(x - 0.5, frame.y(near));
      pen.lineTo(x, frame.y(near));
      pen.lineTo(x, frame.y((before = far)));
    });
    [pen.lineWidth, pen.lineJoin] = [1.5, "round"];
    pen.stroke();
  },
  bars(pen, frame, { values }) {
    const width = Math.min(10, Math.max(1, (0.6 * (frame.x(frame.last) - frame.x(frame.first))) / (frame.last - frame.first || 1)));
    eachColumn(frame, values, (x, low, high) => {
      const top = frame.y(Math.max(high, 0));
      pen.fillRect(x - width / 2, top, width, frame.y(Math.min(low, 0)) - top);
    });
  },
  dots(pen, frame, { values }) {
    for (let i = frame.first; i <= frame.last; i++) {
      const value = values[i];
      if (value == null) continue;
      pen.beginPath();
      pen.arc(frame.x(i), frame.y(value), 2.8, 0, 2 * Math.PI);
      pen.fill();
    }
  },
  band(pen, { first, last, x, y }, { values, upper = [] }) {
    pen.beginPath();
    for (let i = first; i <= last; i++) if (values[i] != null) pen.lineTo(x(i), y(Number(values[i])));
    for (let i = last; i >= first; i--) if (upper[i] != null) pen.lineTo(x(i), y(Number(upper[i])));
    pen.globalAlpha = 0.17;
    pen.fill();
    pen.globalAlpha = 1;
  },
};

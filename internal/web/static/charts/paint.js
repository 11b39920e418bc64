// Draws the frame and the layers of a chart.

import { roundNumbers } from "./axes.js";
import { clamp, colour } from "./canvas.js";

export const bandOpacity = 0.17;

// Gives the values that the vertical axis spans: those in view, 0 if there are bars, and a margin.
/** @type {(layers: readonly Layer[], first: number, last: number) => [number, number]} */
function rangeOf(layers, first, last) {
  let low = Infinity;
  let high = -Infinity;
  for (const values of layers.flatMap((layer) => [layer.values, layer.upper ?? []])) {
    for (let i = first; i <= last; i++) {
      const value = values[i];
      if (value == null) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [0, 1];
  if (layers.some((layer) => layer.kind === "bars")) {
    low = Math.min(low, 0);
    high = Math.max(high, 0);
  }
  // A constant, or one that differs only by rounding, is drawn flat.
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-6 * size ? (high - low) * 0.06 : size * 0.1 || 1;
  return [low - margin, high + margin];
}

/**
 * Draws a chart, and returns where its data lie on the canvas.
 * @param {CanvasRenderingContext2D} ctx
 * @param {{width: number, height: number, first: number, last: number}} view
 * @param {{axis: Axis, scale: Scale, layers: readonly Layer[]}} chart
 * @returns {Frame}
 */
export function paintChart(ctx, { width, height, first, last }, { axis, scale, layers }) {
  const [low, high] = rangeOf(layers, first, last);
  const levels = roundNumbers(low, high, 7);
  const left = 10 + Math.max(...levels.map((value) => ctx.measureText(scale.tick(value)).width));
  const right = width - 4;
  const top = 6;
  const bottom = height - (axis.title ? 38 : 22);
  const inset = 8;
  const start = axis.at(first);
  const perUnit = (right - left - 2 * inset) / (axis.at(last) - start || 1);
  /** @type {(at: number) => number} */
  const pixelOf = (at) => left + inset + (at - start) * perUnit;
  /** @type {Frame} */
  const frame = {
    first, last, top, bottom,
    x: (i) => pixelOf(axis.at(i)),
    y: (value) => bottom - ((value - low) / (high - low)) * (bottom - top),
  };

  ctx.fillStyle = colour("rule");
  for (const value of levels) ctx.fillRect(left, Math.round(frame.y(value)), right - left, 1);
  ctx.fillStyle = colour("muted");
  ctx.fillRect(left, bottom, right - left, 1);
  ctx.textAlign = "right";
  ctx.textBaseline = "middle";
  for (const value of levels) ctx.fillText(scale.tick(value), left - 6, frame.y(value));
  ctx.textAlign = "center";
  const mostTicks = Math.max(2, Math.floor((right - left) / (axis.title ? 60 : 90))); // Dates need more room.
  for (const { at, label } of axis.ticks(first, last, mostTicks)) {
    ctx.fillRect(Math.round(pixelOf(at)), bottom, 1, 4);
    ctx.fillText(label, Math.min(pixelOf(at), width - ctx.measureText(label).width / 2), bottom + 13);
  }
  ctx.fillText(axis.title, (left + right) / 2, bottom + 30);

  for (const layer of layers) {
    ctx.fillStyle = ctx.strokeStyle = colour(layer.colour);
    painters[layer.kind](ctx, frame, layer);
  }
  return frame;
}

/**
 * Gives the lowest and highest value of each column of pixels, so that the time to draw follows the
 * width and no extreme is lost. Joined is false after a gap.
 * @param {Frame} frame
 * @param {readonly Figure[]} values
 * @param {(x: number, low: number, high: number, joined: boolean) => void} visit
 */
function eachColumn({ first, last, x }, values, visit) {
  let at = NaN; // The column that is being gathered, if any.
  let low = 0;
  let high = 0;
  let joined = false;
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

/** @type {Record<Layer["kind"], (ctx: CanvasRenderingContext2D, frame: Frame, layer: Layer) => void>} */
const painters = {
  line(ctx, frame, { values }) {
    let before = 0; // The line enters a column at the end that is nearer to where it left the last.
    ctx.beginPath();
    eachColumn(frame, values, (x, low, high, joined) => {
      const [near, far] = before > (low + high) / 2 ? [high, low] : [low, high];
      if (!joined) ctx.moveTo(x - 0.5, frame.y(near));
      ctx.lineTo(x, frame.y(near));
      ctx.lineTo(x, frame.y(far));
      before = far;
    });
    ctx.lineWidth = 1.5;
    ctx.lineJoin = "round";
    ctx.stroke();
  },
  bars(ctx, frame, { values }) {
    const pixels = frame.x(frame.last) - frame.x(frame.first);
    const width = clamp((0.6 * pixels) / (frame.last - frame.first || 1), 1, 10);
    eachColumn(frame, values, (x, low, high) => {
      const top = frame.y(Math.max(high, 0));
      ctx.fillRect(x - width / 2, top, width, frame.y(Math.min(low, 0)) - top);
    });
  },
  dots(ctx, frame, { values }) {
    for (let i = frame.first; i <= frame.last; i++) {
      const value = values[i];
      if (value == null) continue;
      ctx.beginPath();
      ctx.arc(frame.x(i), frame.y(value), 2.8, 0, 2 * Math.PI);
      ctx.fill();
    }
  },
  band(ctx, { first, last, x, y }, { values, upper = [] }) {
    ctx.beginPath();
    for (let i = first; i <= last; i++) if (values[i] != null) ctx.lineTo(x(i), y(Number(values[i])));
    for (let i = last; i >= first; i--) if (upper[i] != null) ctx.lineTo(x(i), y(Number(upper[i])));
    ctx.globalAlpha = bandOpacity;
    ctx.fill();
    ctx.globalAlpha = 1;
  },
};

// Returns against their VaR.

import { level, scaleOf } from "../format.js";
import { dayAxis } from "./axes.js";
import { chart } from "./chart.js";

/** @typedef {Api["ModelSeries"] | Api["BacktestSeries"]} Days */

// Draws a VaR on the scale of returns. It is positive for a loss, so it lies below zero there.
/** @type {(name: string, colour: Colour, risk: readonly Figure[]) => Layer} */
export const varLine = (name, colour, risk) =>
  ({ name, colour, kind: "line", values: risk.map((value) => (value == null ? null : -value)) });

// Draws returns as bars, under other layers. The title gets their unit.
/** @type {(title: string, days: Days, returns: readonly Figure[], layers: Layer[]) => HTMLElement} */
export function returnsChart(title, days, returns, layers) {
  const scale = scaleOf(days.units);
  return chart(`${title}, ${scale.name}`, dayAxis(days), scale,
    [{ name: "Return", colour: "grey", kind: "bars", values: returns }, ...layers]);
}

// Gives the layers of a VaR, and of the returns at the places where it was breached.
/** @type {(returns: readonly Figure[], risk: {confidence: number, var: Figure[]}, places: number[]) => Layer[]} */
export function breachLayers(returns, risk, places) {
  const breached = new Set(places);
  const losses = returns.map((value, i) => (breached.has(i) ? value : null));
  return [
    varLine(`${level(risk.confidence)} VaR`, "blue", risk.var),
    { name: "Breach", colour: "red", kind: "dots", values: losses },
  ];
}

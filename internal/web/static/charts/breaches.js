// Returns against their VaR.

import { level } from "../format.js";
import { chart } from "./chart.js";

/**
 * A VaR is positive for a loss, so on the scale of returns it is drawn below zero.
 * @type {(name: string, colour: Colour, risk: Layer["values"]) => Layer}
 */
export const varLine = (name, colour, risk) => ({ name, colour, kind: "line", values: risk.map((value) => (value == null ? null : -value)) });

/**
 * @param {{title: string, axis: Axis, scale: Scale, returns: Layer["values"], confidence: number, risk: Layer["values"], breaches: number[]}} days
 * @returns {HTMLElement}
 */
export function breachChart({ title, axis, scale, returns, confidence, risk, breaches }) {
  const breached = new Set(breaches);
  return chart(title, axis, scale, [
    { name: "Return", colour: "grey", kind: "bars", values: returns },
    varLine(`${level(confidence)} VaR`, "blue", risk),
    { name: "Breach", colour: "red", kind: "dots", values: returns.map((value, i) => (breached.has(i) ? value : null)) },
  ]);
}

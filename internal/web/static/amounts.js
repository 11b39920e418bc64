// The amounts of money in a VaR's answer. Under log returns the API's plain amounts are linear in the returns, and it
// gives beside them the exact ones, those of the prices, where they exist. The dashboard shows those.

import { money } from "./format.js";
import { note, subline } from "./widgets.js";

/** @typedef {"var" | "cvar"} RiskMeasure */
/** @typedef {Pick<Api["Figures"], `${RiskMeasure}_amount${"" | "_exact"}`>} Amounts */

/** @type {(figures: Amounts | undefined, measure: RiskMeasure) => number | undefined} */
export const amountOf = (figures, measure) => figures?.[`${measure}_amount_exact`] ?? figures?.[`${measure}_amount`];

// Says whether there is only the linear amount.
/** @type {(figures: Amounts | undefined, measure: RiskMeasure) => boolean} */
export const isLinear = (figures, measure) =>
  figures?.[`${measure}_amount`] !== undefined && figures[`${measure}_amount_exact`] === undefined;

// Writes an amount, with a mark if it is linear.
/** @type {(figures: Amounts | undefined, measure: RiskMeasure) => string} */
export const markedAmount = (figures, measure) =>
  money(amountOf(figures, measure)) + (isLinear(figures, measure) ? "*" : "");

// Gives the linear amount where it is not the one shown, since that is what a program finds under the plain name.
/** @type {(figures: Amounts, measure: RiskMeasure) => Child} */
export function linearAmountBeside(figures, measure) {
  const linear = money(figures[`${measure}_amount`]);
  return linear !== money(amountOf(figures, measure)) && subline(`${linear} if linear in log returns`);
}

// Explains the mark, if any of these figures has it.
/** @type {(...all: (Amounts | undefined)[]) => Child} */
export const linearNote = (...all) => all.some((figures) => isLinear(figures, "var") || isLinear(figures, "cvar")) &&
  note("* Linear in log returns, as this method has no exact amount here. ",
    "That understates the loss of a short position, and overstates that of a long one.");

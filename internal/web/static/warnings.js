// Warnings, each led by what it means for the reader.

import { h } from "./dom.js";
import { counted, sentence, words } from "./format.js";

/** What each code means. The messages of other codes are plain enough by themselves. */
const meanings = new Map(Object.entries({
  not_converged: "The fit did not finish",
  at_bound: "A parameter is at the end of its range, so a simpler model may do",
  not_identified: "The data cannot pin down some parameters",
  no_arch_effect: "The data show no clear clusters of volatility",
  not_invertible: "This model's volatility depends on an arbitrary start",
  higher_unstable_region: "This model suits the data badly; try GJR",
  rough_likelihood: "Other parameters may fit about as well",
  stale_prices: "Some prices do not move, which can hide risk",
  looks_like_prices: "These returns look like prices",
  short_sample: "There are too few returns for a sound fit",
  extreme_variance: "The forecast volatility is far from anything in the data",
  outlier: "One return is so extreme that it may be an error",
  miscalibrated: "Recent returns do not match the model, so refit it",
  inverted_response: "In this fit, large shocks lower the volatility",
  median_variance: "The forecast is a median, not a mean",
  few_breaches: "The backtest is short for this confidence",
  assumed: "Check this assumption",
  possible_split: "A price jumps as if it were split",
  stale_run: "A value repeats for many days",
  non_positive_price: "A price is zero or negative",
  missing_dropped: "Rows with gaps were left out",
  missing_filled: "Gaps were filled",
  no_loglik: "There is no log-likelihood",
  unstable_cvar: "The simulated CVaR is imprecise",
  infinite_cvar: "The CVaR is infinite",
  negative_var: "The VaR is a gain",
  stale_model: "The model is older than the data, so this figure may be far off",
  value_is_quantity: "The amounts were read as quantities",
}));

/** The most warnings shown in full. More would push the figures out of sight. */
const mostOpen = 6;

/** @typedef {Api["Warning"]} Warning */

// Starts a message as a sentence. It leaves alone a first word that may be a name, such as alpha1 or an asset
// before a colon.
/** @type {(message: string) => string} */
const capitalized = (message) => (/^(?!(mu|nu|omega) )[a-z]+ /.test(message) ? sentence(message) : message);

/** @type {(all: Warning[]) => HTMLElement} */
const listOf = (all) => h("ul", "", all.map(({ code, message }) => h("li", "",
  h("strong", "", `${meanings.get(code) ?? sentence(words(code))}. `),
  `${capitalized(message).replace(/\.$/, "")}.`,
)));

/** @type {(warning: Warning) => boolean} */
const isFailedFit = ({ code }) => code === "not_converged";

/**
 * Makes a notice of warnings. A fit that failed comes first. Of a long list each kind shows once, and its
 * repeats are folded away.
 * @param {readonly Warning[]} [all]
 * @param {readonly Warning[]} [shown] those that the page has already
 * @returns {Child}
 */
export function warnings(all = [], shown = []) {
  const byMessage = new Map(all.map((w) => [w.message, w]));
  for (const w of shown) byMessage.delete(w.message);
  if (byMessage.size === 0) return false;
  /** @type {Warning[]} */
  const open = [];
  const folded = [];
  for (const w of byMessage.values()) {
    if (byMessage.size > mostOpen && open.some(({ code }) => code === w.code)) folded.push(w);
    else open.push(w);
  }
  open.sort((a, b) => Number(isFailedFit(b)) - Number(isFailedFit(a)));
  const more = h("summary", "", `${counted(folded.length, "more warning")} of these kinds`);
  const tone = isFailedFit(open[0]) ? "red" : "yellow";
  return h("div", { className: `notice ${tone}`, role: "note", ariaLabel: "Warnings" },
    listOf(open), folded.length > 0 && h("details", "", more, listOf(folded)));
}

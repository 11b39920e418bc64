// Warnings, each led by what it means for the reader.

import { h } from "./dom.js";
import { counted, sentence, words } from "./format.js";

/** The messages of other codes are plain enough by themselves. */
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
  value_is_quantity: "The amounts were read as quantities",
}));

/** More would push the figures out of sight. */
const mostOpen = 6;

/**
 * A fit that failed comes first. Of a long list each kind shows once, and its repeats are folded away.
 * @param {readonly Api["Warning"][]} [all]
 * @param {readonly Api["Warning"][]} [shown] those that the page has already
 * @returns {Child}
 */
export function warnings(all = [], shown = []) {
  const distinct = new Map(all.map((w) => [w.message, w]));
  for (const w of shown) distinct.delete(w.message);
  const list = [...distinct.values()], long = list.length > mostOpen, firsts = new Set(new Map(list.toReversed().map((w) => [w.code, w])).values());
  /** @type {(w: Api["Warning"]) => number} */
  const rank = (w) => (long && !firsts.has(w) ? 2 : w.code === "not_converged" ? 0 : 1);
  list.sort((a, b) => rank(a) - rank(b));
  const items = list.map((w) => h("li", "", h("strong", "", `${meanings.get(w.code) ?? sentence(words(w.code))}. `), `${upperStart(w.message)}.`));
  const folded = long ? items.splice(firsts.size) : [];
  return list.length > 0 && h("div", { className: `notice ${rank(list[0]) ? "yellow" : "red"}`, role: "note", ariaLabel: "Warnings" }, h("ul", "", items),
    folded.length > 0 && h("details", "", h("summary", "", `${counted(folded.length, "more warning")} of these kinds`), h("ul", "", folded)));
}

/**
 * Leaves alone a first word that may be a name, such as alpha1 or an asset before a colon.
 * @type {(message: string) => string}
 */
const upperStart = (message) => (/^(?!(mu|nu|omega) )[a-z]+ /.test(message) ? sentence(message) : message).replace(/\.$/, "");

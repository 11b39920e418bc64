// Warnings, each led by what it means for the reader.

import { h } from "./dom.js";
import { sentence, words } from "./format.js";

/** The messages of other codes are plain enough by themselves. */
const meanings = new Map(Object.entries({
  not_converged: "The fit did not finish, so do not rely on these figures",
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
}));

/**
 * @param {readonly Api["Warning"][]} [all]
 * @param {readonly Api["Warning"][]} [shown] those that the page has already
 * @returns {Child}
 */
export function warnings(all = [], shown = []) {
  const distinct = new Map(all.map((w) => [w.message, w]));
  for (const w of shown) distinct.delete(w.message);
  const items = [...distinct.values()].map((w) => h("li", "", h("strong", "", `${meanings.get(w.code) ?? sentence(words(w.code))}. `), `${upperStart(w.message)}.`));
  return items.length > 0 && h("div", { className: "notice yellow", role: "note", ariaLabel: "Warnings" }, h("ul", "", items));
}

/**
 * Leaves alone a first word that may be a name, such as alpha1 or an asset before a colon.
 * @type {(message: string) => string}
 */
const upperStart = (message) => (/^(the|a|an|on|in|only|no|all|it|this|these|some|one) /.test(message) ? sentence(message) : message).replace(/\.$/, "");

// How the pages name a backtest, and show its outcome.

import { count, counted, joined, missing, sentence, stepName } from "../format.js";
import { optionsOf } from "../forms.js";
import { methodName } from "../names.js";
import { badge, subline } from "../widgets.js";

/** The p-value below which a test shows as rejected. */
export const significance = 0.05;

/** @type {Record<keyof Api["BacktestTests"], string>} */
const hypothesisOf = {
  kupiec: "The number of breaches is right (Kupiec)",
  independence: "Breaches do not follow one another (Christoffersen)",
  conditional_coverage: "Both at once (conditional coverage)",
  dynamic_quantile: "Breaches cannot be foreseen (dynamic quantile)",
  duration: "The waits between breaches have no memory (duration)",
  mcneil_frey: "Losses past the VaR match the CVaR (McNeil-Frey)",
  acerbi_szekely_z1: "The CVaR is right, given the VaR (Acerbi-Székely Z1)",
  acerbi_szekely_z2: "VaR and CVaR are both right (Acerbi-Székely Z2)",
  du_escanciano: "The tail is right on average (Du-Escanciano)",
  du_escanciano_conditional: "Tail losses do not cluster (Du-Escanciano)",
};

/** Each test, with its null hypothesis in words. */
export const hypotheses = optionsOf(hypothesisOf);

// Picks the result at the highest confidence.
/** @type {(b: Backtest) => Api["BacktestResult"]} */
export const strictest = (b) => b.results.reduce((best, r) => (r.confidence > best.confidence ? r : best));

/** @type {(b: Backtest) => string} */
export function dataName({ portfolio, data, weights }) {
  const series = weights ? counted(Object.keys(weights).length, "asset") : data.name;
  return portfolio?.name ?? (joined(", ", data.datasets?.[0].name, series) || "sent inline");
}

/** @type {(b: Backtest) => string} */
const horizonName = (b) => `${b.horizon}-${stepName(b.data)}`;

// Says in full what was forecast: backtests of one model may differ in nothing else.
/** @type {(b: Backtest) => string} */
export const measureName = (b) => joined(", ",
  horizonName(b), methodName(b.method) + (b.sqrt_time ? ` × √${b.horizon}` : ""), b.side === "short" && "short");

/** @type {(b: Backtest) => string} */
export const windowName = (b) => joined("",
  `${b.expanding ? "growing" : "rolling"} window of ${count(b.window)}`,
  b.since_last_break && " cut at its last break",
  b.spec && `, refitted every ${counted(b.refit_every, stepName(b.data))}`);

// Names the outcomes. They are the holding's, so a short one gains when the price falls.
/** @type {(b: Backtest) => string} */
export const outcomeName = (b) => `${horizonName(b)} return${b.side === "short" ? " of the short holding" : ""}`;

// Counts the days without a forecast. The traffic light takes them as breaches, so the count of breaches alone
// would not explain its colour.
/** @type {(b: Backtest, result: Api["BacktestResult"]) => Child} */
export const missingDays = ({ days }, { observations }) =>
  days > observations && subline(`and ${count(days - observations)} missing`);

/** @type {(zone: string) => HTMLElement} */
export const zoneBadge = (zone) => badge(/** @type {Tone} */ (zone), sentence(zone));

// Gives the zone of the last 250 days, which is the one that a supervisor reads.
/** @type {(result: Api["BacktestResult"]) => Child} */
export const recentZone = ({ last_year: light }) =>
  light ? [zoneBadge(light.zone), subline(counted(light.breaches, "breach", "breaches"))] : missing;

/** @type {(test: Api["BacktestTest"]) => HTMLElement} */
export function verdict(test) {
  if (!test) return badge("", "Not tested");
  return test.p_value < significance ? badge("red", "Rejected") : badge("green", "Not rejected");
}

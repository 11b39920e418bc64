// A model's figures day by day, and the checks on its residuals: the charts that every model has.

import { get, path } from "../api.js";
import { countAxis, dayAxis, numberAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { count, periodName, plainScale, scaleOf, sentence, words } from "../format.js";
import { card, columns, later, note } from "../widgets.js";

/** The most that one call gives. */
const mostDays = 100_000;

/** @type {(model: Api["Model"], query: Query) => Promise<Api["ModelSeries"]>} */
export const readDays = (model, query) =>
  get(path`/v1/models/${model.id}/series`, { ...query, limit: mostDays, offset: Math.max(0, model.nobs - mostDays) });

/** @type {(model: Api["Model"]) => Child} */
export const noteIfCut = (model) => model.nobs > mostDays && note(`These are the last ${count(mostDays)} of ${count(model.nobs)} returns.`);

/** @type {(model: Api["Model"], days: Api["ModelSeries"], volatility: number[]) => Child} */
export function volatilityChart(model, days, volatility) {
  const scale = scaleOf(days.units);
  return [
    chart(`Volatility, ${scale.name} a ${periodName(model.data.frequency)}`, dayAxis(days.dates, days.first_index), scale,
      [{ name: "Volatility", colour: "blue", kind: "line", values: volatility }]),
    noteIfCut(model),
  ];
}

/** @type {(test: Api["Test"] | undefined) => Child} */
const conclusion = (test) => test && note(sentence(test.conclusion));

/** @type {(model: Api["Model"], asset: string | undefined, beside?: Child) => HTMLElement} */
export const residualPanels = (model, asset, beside) => later(async () => {
  /** @type {Api["Diagnostics"]} */
  const { series: [tested] } = await get(path`/v1/models/${model.id}/diagnostics`, { assets: asset, correlogram_lags: Math.min(30, model.nobs >> 2) || undefined });
  const { quantile_plot: plot, autocorrelations: levels, autocorrelations_squared: squares, tests } = tested;
  /** @type {(name: string, found: Api["Correlogram"] | undefined) => Child} */
  const correlogram = (name, found) => (found ? chart(name, countAxis("Lag", 1), plainScale(""), [
    { name: "95% of noise", colour: "grey", kind: "band", values: found.values.map(() => -found.band), upper: found.values.map(() => found.band) },
    { name: "Correlation", colour: "blue", kind: "bars", values: found.values },
  ]) : note(Object.entries(tested.skipped).map(([test, reason]) => `${sentence(words(test))}: ${reason.message}. `)));
  return [
    columns(
      card("Autocorrelations of the residuals", correlogram("Standardized residuals", levels), conclusion(tests.ljung_box)),
      card("Autocorrelations of their squares", correlogram("Squared residuals", squares), conclusion(tests.ljung_box_squared))),
    columns(plot && card("Q-Q plot", chart("Residuals, in standard deviations", numberAxis("Quantile of the model's distribution", plot.expected), plainScale(""), [
      { name: "Expected", colour: "grey", kind: "line", values: plot.expected },
      { name: "Observed", colour: "blue", kind: "dots", values: plot.observed },
    ]), note("Points below the line at the left are losses larger than the model expects.")), beside),
  ];
});

// A model's figures day by day, and the checks on its residuals: the charts that every model has.

import { get, path } from "../api.js";
import { countAxis, dayAxis, numberAxis } from "../charts/axes.js";
import { chart, line } from "../charts/chart.js";
import { count, plainScale, scaleOf, sentence, stepName, words } from "../format.js";
import { card, columns, later, note } from "../widgets.js";

/** The most days that one call gives. */
const mostDays = 100_000;
/** The most lags of a correlogram. */
const mostLags = 30;

// Reads a model's last days.
/** @type {(model: Model, query: Query) => Promise<Api["ModelSeries"]>} */
export const readDays = (model, query) =>
  get(path`/v1/models/${model.id}/series`, { ...query, limit: mostDays, offset: Math.max(0, model.nobs - mostDays) });

/** @type {(model: Model) => Child} */
export const noteIfCut = (model) =>
  model.nobs > mostDays && note(`These are the last ${count(mostDays)} of ${count(model.nobs)} returns.`);

/** @type {(model: Model, days: Api["ModelSeries"], volatility?: number[]) => Child} */
export function volatilityChart(model, days, volatility = []) {
  const scale = scaleOf(days.units);
  const title = `Volatility, ${scale.name} a ${stepName(model.data)}`;
  return [chart(title, dayAxis(days), scale, [line("Volatility", volatility)]), noteIfCut(model)];
}

/** @type {(title: string, found: Api["Correlogram"]) => HTMLElement} */
function correlogram(title, { values, band }) {
  const lower = values.map(() => -band);
  const upper = values.map(() => band);
  return chart(title, countAxis("Lag", 1), plainScale(""), [
    { name: "95% of noise", colour: "grey", kind: "band", values: lower, upper },
    { name: "Correlation", colour: "blue", kind: "bars", values },
  ]);
}

/** @type {(quantiles: {expected: number[], observed: number[]}) => HTMLElement} */
const quantileCard = ({ expected, observed }) => card("Q-Q plot",
  chart("Residuals, in standard deviations", numberAxis("Quantile of the model's distribution", expected),
    plainScale(""), [
      { name: "Expected", colour: "grey", kind: "line", values: expected },
      { name: "Observed", colour: "blue", kind: "dots", values: observed },
    ]),
  note("Points below the line at the left are losses larger than the model expects."));

// Makes the correlograms and the Q-Q plot of a model or of one of its assets. beside stands next to the last.
/** @type {(model: Model, asset: string | undefined, beside?: Child) => HTMLElement} */
export const residualPanels = (model, asset, beside) => later(async () => {
  const query = { assets: asset, correlogram_lags: Math.min(mostLags, Math.floor(model.nobs / 4)) || undefined };
  /** @type {Api["Diagnostics"]} */
  const { series: [tested] } = await get(path`/v1/models/${model.id}/diagnostics`, query);
  const skipped = Object.entries(tested.skipped).map(([test, why]) => `${sentence(words(test))}: ${why.message}. `);
  /** @type {(title: string, found: Api["Correlogram"] | undefined, test: Api["Test"] | undefined) => Child} */
  const panel = (title, found, test) =>
    [found ? correlogram(title, found) : note(skipped), test && note(sentence(test.conclusion))];
  return [
    columns(
      card("Autocorrelations of the residuals",
        panel("Standardized residuals", tested.autocorrelations, tested.tests.ljung_box)),
      card("Autocorrelations of their squares",
        panel("Squared residuals", tested.autocorrelations_squared, tested.tests.ljung_box_squared))),
    columns(tested.quantile_plot && quantileCard(tested.quantile_plot), beside),
  ];
});

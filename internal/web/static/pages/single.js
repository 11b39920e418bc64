// The panels of a model of one series.

import { get, path } from "../api.js";
import { countAxis, numberAxis } from "../charts/axes.js";
import { breachLayers, returnsChart } from "../charts/breaches.js";
import { chart, line } from "../charts/chart.js";
import { counted, date, fixed, joined, scaleOf, sentence, stepName } from "../format.js";
import { unknownRegressors } from "../names.js";
import { warnings } from "../warnings.js";
import { card, columns, empty, later, note } from "../widgets.js";
import { noteIfCut, readDays, residualPanels, volatilityChart } from "./days.js";

/** How far a fan chart looks ahead, and the quantiles that bound its two bands. */
const fanQuery = { horizon: 60, bands: [0.01, 0.1, 0.9, 0.99] };

/** @type {(model: Model) => Panels} */
export function singlePanels(model) {
  const reading = readDays(model, { confidence: 0.99 });
  /** @type {(title: string, draw: (days: Api["ModelSeries"]) => Child) => HTMLElement} */
  const daysCard = (title, draw) => card(title, later(() => reading.then(draw)));
  return {
    risk: [
      daysCard("Volatility", (days) => volatilityChart(model, days, days.volatility)),
      daysCard("Returns against the VaR", (days) => breachPanel(model, days)),
      later(() => fanCharts(model)),
    ],
    evidence: residualPanels(model, undefined, daysCard("News impact", (days) => newsImpact(model, days))),
  };
}

/** @type {(model: Model, days: Api["ModelSeries"]) => Child} */
function breachPanel(model, days) {
  const { returns = [], risk: [risk] = [] } = days;
  const places = risk.breaches.map((breach) => breach.index - days.first_index);
  const expected = returns.length * (1 - risk.confidence);
  return [
    returnsChart("Return", days, returns, breachLayers(returns, risk, places)),
    note(`${counted(places.length, "breach", "breaches")} where ${fixed(expected)} are expected. `,
      "The parameters have seen these returns, so only a backtest can judge the model."),
    noteIfCut(model),
    warnings(days.warnings, model.warnings),
  ];
}

// Draws the forecasts of the volatility and of the summed return, each within its bands.
/** @type {(model: Model) => Promise<Child>} */
async function fanCharts(model) {
  const unknown = unknownRegressors(model).join(" and ");
  if (unknown) {
    return card("Forecast",
      empty(`A forecast needs the values to come of ${unknown}. The API takes them, one for each step.`));
  }
  /** @type {Api["Forecast"]} */
  const forecast = await get(path`/v1/models/${model.id}/forecast`, fanQuery);
  const steps = forecast.steps.filter((step) => "variance" in step);
  const scale = scaleOf(forecast.units);
  const unit = stepName(model.data);
  const axis = countAxis(joined(" of ", `${sentence(unit)}s ahead`, forecast.as_of && date(forecast.as_of)), 1);
  axis.label = (i) => joined(", ", `${counted(i + 1, unit)} ahead`, steps[i].for_date && date(steps[i].for_date));

  /** @type {(title: string, figure: "volatility" | "cumulative_return", centre: number[]) => HTMLElement} */
  function fan(title, figure, centre) {
    const edges = fanQuery.bands.map((_, k) => steps.map((step) => step.bands?.[k][figure]));
    return chart(title, axis, scale, [
      { name: "1% to 99%", colour: "blue", kind: "band", values: edges[0], upper: edges[3] },
      { name: "10% to 90%", colour: "blue", kind: "band", values: edges[1], upper: edges[2] },
      line("Forecast", centre),
    ]);
  }
  const relevant = forecast.warnings.filter((w) => w.code !== "periods_unknown"); // Nothing here is annualized.
  return [
    columns(
      card("Forecast of the volatility",
        fan(`${scale.name} a ${unit}`, "volatility", steps.map((step) => step.volatility))),
      card("Forecast of the return to date",
        fan(`Sum, ${scale.name}`, "cumulative_return", steps.map((step) => step.cumulative_mean)))),
    warnings(relevant, model.warnings),
  ];
}

/** @type {(model: Model, days: Api["ModelSeries"]) => Child} */
function newsImpact(model, { news_impact: curve, units }) {
  if (!curve) return empty("This model's variance does not follow from the last return alone.");
  const scale = scaleOf(units);
  const title = `Volatility of the next ${stepName(model.data)}, ${scale.name}`;
  const axis = numberAxis("Shock in standard deviations", curve.shocks);
  return [
    chart(title, axis, scale, [line("Volatility", curve.variance.map(Math.sqrt))]),
    note("A steeper left side means that falls raise the risk more than rises do.",
      model.pattern && " The time of day is left out."),
  ];
}

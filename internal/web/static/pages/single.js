// The panels of a model of one series.

import { get, path } from "../api.js";
import { countAxis, dayAxis, numberAxis } from "../charts/axes.js";
import { breachChart } from "../charts/breaches.js";
import { chart } from "../charts/chart.js";
import { counted, fixed, periodName, regressorsOf, scaleOf, when } from "../format.js";
import { warnings } from "../warnings.js";
import { card, columns, empty, later, note } from "../widgets.js";
import { noteIfCut, readDays, residualPanels, volatilityChart } from "./days.js";

const fanSteps = 60;

/** @type {(model: Api["Model"]) => {risk: Child, evidence: Child}} */
export function singlePanels(model) {
  const reading = readDays(model, { confidence: 0.99 });
  return {
    risk: [
      card("Volatility", later(async () => volatilityChart(model, await reading, (await reading).volatility ?? []))),
      card("Returns against the VaR", later(async () => breachPanel(model, await reading))),
      later(() => fans(model)),
    ],
    evidence: residualPanels(model, undefined, card("News impact", later(async () => newsImpact(model, await reading)))),
  };
}

/** @type {(model: Api["Model"], days: Api["ModelSeries"]) => Child} */
function breachPanel(model, days) {
  const { returns = [], risk: [line] = [] } = days, scale = scaleOf(days.units);
  return [
    breachChart({
      title: `Return, ${scale.name}`, axis: dayAxis(days.dates, days.first_index), scale, returns,
      confidence: line.confidence, risk: line.var, breaches: line.breaches.map((breach) => breach.index - days.first_index),
    }),
    note(`${counted(line.breaches.length, "breach", "breaches")} where ${fixed(returns.length * (1 - line.confidence))} are expected. `,
      "The parameters have seen these returns, so only a backtest can judge the model."),
    noteIfCut(model),
    warnings(days.warnings, model.warnings),
  ];
}

/** @type {(model: Api["Model"]) => Promise<Child>} */
async function fans(model) {
  const unknown = regressorsOf(model.spec).filter((name) => model.data.next_regressors?.[name] === undefined);
  if (unknown.length) return card("Forecast", empty(`A forecast needs the values to come of ${unknown.join(" and ")}. The API takes them, one for each step.`));
  /** @type {Api["Forecast"]} */
  const forecast = await get(path`/v1/models/${model.id}/forecast`, { horizon: fanSteps, bands: [0.01, 0.1, 0.9, 0.99] });
  const steps = forecast.steps.filter((step) => "variance" in step);
  const scale = scaleOf(forecast.units), name = periodName(model.data.frequency);
  /** @type {Axis} */
  const axis = { ...countAxis(`${name[0].toUpperCase()}${name.slice(1)}s ahead${forecast.as_of ? ` of ${when(forecast.as_of)}` : ""}`, 1),
    label: (i) => `${counted(i + 1, name)} ahead${steps[i].for_date ? `, ${when(steps[i].for_date)}` : ""}` };
  /** @type {(title: string, figure: "volatility" | "cumulative_return", centre: number[]) => HTMLElement} */
  function fan(title, figure, centre) {
    /** @type {(k: number) => (number | undefined)[]} */
    const edge = (k) => steps.map((step) => step.bands?.[k][figure]);
    return chart(title, axis, scale, [
      { name: "1% to 99%", colour: "blue", kind: "band", values: edge(0), upper: edge(3) },
      { name: "10% to 90%", colour: "blue", kind: "band", values: edge(1), upper: edge(2) },
      { name: "Forecast", colour: "blue", kind: "line", values: centre },
    ]);
  }
  return [
    columns(
      card("Forecast of the volatility", fan(`${scale.name} a ${name}`, "volatility", steps.map((step) => step.volatility))),
      card("Forecast of the return to date", fan(`Sum, ${scale.name}`, "cumulative_return", steps.map((step) => step.cumulative_mean)))),
    warnings(forecast.warnings.filter((w) => w.code !== "periods_unknown"), model.warnings), // Nothing here is annualized.
  ];
}

/** @type {(model: Api["Model"], days: Api["ModelSeries"]) => Child} */
function newsImpact(model, { news_impact: curve, units }) {
  if (!curve) return empty("This model's variance does not follow from the last return alone.");
  const scale = scaleOf(units), name = periodName(model.data.frequency);
  return [
    chart(`Volatility of the next ${name}, ${scale.name}`, numberAxis("Shock in standard deviations", curve.shocks), scale,
      [{ name: "Volatility", colour: "blue", kind: "line", values: curve.variance.map(Math.sqrt) }]),
    note("A steeper left side means that falls raise the risk more than rises do.", model.pattern && " The time of day is left out."),
  ];
}

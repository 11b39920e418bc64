// The panels of a model of several series.

import { compute, path } from "../api.js";
import { dayAxis } from "../charts/axes.js";
import { chart, line } from "../charts/chart.js";
import { heatMap } from "../charts/heatmap.js";
import { h } from "../dom.js";
import { count, figure, plainScale } from "../format.js";
import { field, selectName } from "../forms.js";
import { describeSpec, unknownRegressors } from "../names.js";
import { table } from "../table.js";
import { Slot, card, columns, empty, later, note, row, subline } from "../widgets.js";
import { noteIfCut, readDays, residualPanels, volatilityChart } from "./days.js";
import { fitState } from "./models.js";

/** The most assets of a heat map. More would leave a cell under two pixels. */
const mostMapped = 200;

/** @type {(model: Model, assets: string[]) => Panels} */
export function jointPanels(model, assets) {
  const asset = selectName(assets);
  const volatility = new Slot();
  const residuals = new Slot();
  function showAsset() {
    volatility.load(async () => {
      const days = await readDays(model, { assets: asset.value, decorrelate: false });
      return volatilityChart(model, days, days.series?.[0].volatility);
    });
    residuals.load(() => [h("h2", "", `Residuals of ${asset.value}`), residualPanels(model, asset.value)]);
  }
  asset.onchange = showAsset;
  showAsset();
  return {
    risk: [card("Volatility", row(field("Asset", asset)), volatility.element), correlationCards(model, assets)],
    evidence: [model.margins && marginCard(model.margins, !!model.spec.volatility), residuals.element],
  };
}

// Makes the heat map, and the chart of the pair that is chosen in it or in two menus.
/** @type {(model: Model, assets: string[]) => HTMLElement} */
function correlationCards(model, assets) {
  const first = selectName(assets);
  const second = selectName(assets, assets[1]);
  const pair = new Slot();
  const showPair = () => pair.load(() => pairChart(model, first.value, second.value));
  /** @type {(a: string, b: string) => void} */
  function choosePair(a, b) {
    first.value = a;
    second.value = b;
    showPair();
  }
  first.onchange = second.onchange = showPair;
  showPair();
  return columns(
    card("Correlations for the next period", later(() => nextCorrelations(model, assets, choosePair))),
    card("A pair over time", row(field("Asset", first), field("and", second)), pair.element));
}

/** @type {(model: Model, a: string, b: string) => Promise<Child>} */
async function pairChart(model, a, b) {
  if (a === b) return empty("Choose two different assets.");
  const days = await readDays(model, { assets: [a, b], decorrelate: false });
  const correlation = line("Correlation", days.pairs?.[0].correlation ?? []);
  return [chart(`Correlation of ${a} and ${b}`, dayAxis(days), plainScale(""), [correlation]), noteIfCut(model)];
}

/** @type {(model: Model, assets: string[], choose: (a: string, b: string) => void) => Promise<Child>} */
async function nextCorrelations(model, assets, choose) {
  if (unknownRegressors(model).length > 0) return empty("They need the values to come of the model's regressors.");
  /** @type {Api["Forecast"]} */
  const forecast = await compute(path`/v1/models/${model.id}/forecast`, { assets: assets.slice(0, mostMapped) });
  const [next] = forecast.steps;
  return [
    "correlation" in next && heatMap(forecast.assets ?? [], next.correlation, choose),
    assets.length > mostMapped && note(`These are the first ${mostMapped} of ${count(assets.length)} assets.`),
  ];
}

// Lists each asset's own estimates. Without ownVariance, as under EWMA and BEKK, a margin gives only the mean:
// its constant variance, omega, is no part of the model.
/** @type {(margins: Api["Fit"][], ownVariance: boolean) => Child} */
function marginCard(margins, ownVariance) {
  const names = new Set(margins.flatMap((fit) => Object.keys(fit.params)));
  if (!ownVariance) names.delete("omega");
  const title = ownVariance ? "Each asset's own fit" : "Each asset's mean";
  /** @type {(name: string) => Column<Api["Fit"]>} */
  const parameter = (name) => ({
    title: name,
    kind: "number",
    cell: ({ params, std_errors: errors }) =>
      [figure(params[name]), errors[name] != null && subline(`± ${figure(errors[name])}`)],
  });
  return names.size > 0 && card(title, table(title, margins, [
    { title: "Asset", cell: (fit) => fit.asset },
    ownVariance && { title: "Type", cell: (fit) => describeSpec(fit.spec) },
    { title: "Fit", cell: fitState },
    ...Array.from(names, parameter),
  ]));
}

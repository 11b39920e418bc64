// The panels of a model of several series.

import { compute, path } from "../api.js";
import { dayAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { heatMap } from "../charts/heatmap.js";
import { h } from "../dom.js";
import { count, describeSpec, figure, plainScale, regressorsOf } from "../format.js";
import { field, selectName } from "../forms.js";
import { table } from "../table.js";
import { Slot, card, columns, empty, later, note, row } from "../widgets.js";
import { noteIfCut, readDays, residualPanels, volatilityChart } from "./days.js";
import { fitState } from "./models.js";

/** More would leave a cell under two pixels. */
const mostMapped = 200;

/** @type {(model: Api["Model"], assets: string[]) => {risk: Child, evidence: Child}} */
export function jointPanels(model, assets) {
  const asset = selectName(assets), volatility = new Slot(), residuals = new Slot();
  /** @type {() => void} */
  function showAsset() {
    volatility.load(async () => {
      const days = await readDays(model, { assets: asset.value, decorrelate: false });
      return volatilityChart(model, days, days.series?.[0].volatility ?? []);
    });
    residuals.load(() => [h("h2", "", `Residuals of ${asset.value}`), residualPanels(model, asset.value)]);
  }
  asset.onchange = showAsset;
  showAsset();
  return {
    risk: [card("Volatility", row(field("Asset", asset)), volatility.element), correlations(model, assets)],
    evidence: [model.margins && marginCard(model.margins, !!model.spec.volatility), residuals.element],
  };
}

/** @type {(model: Api["Model"], assets: string[]) => HTMLElement} */
function correlations(model, assets) {
  const first = selectName(assets), second = selectName(assets, assets[1]), pair = new Slot();
  /** @type {() => Promise<void>} */
  const showPair = () => pair.load(async () => {
    const names = [first.value, second.value];
    if (names[0] === names[1]) return empty("Choose two different assets.");
    const days = await readDays(model, { assets: names, decorrelate: false });
    return [
      chart(`Correlation of ${names.join(" and ")}`, dayAxis(days.dates, days.first_index), plainScale(""),
        [{ name: "Correlation", colour: "blue", kind: "line", values: days.pairs?.[0].correlation ?? [] }]),
      noteIfCut(model),
    ];
  });
  first.onchange = second.onchange = showPair;
  showPair();
  const map = later(async () => {
    if (regressorsOf(model.spec).some((name) => model.data.next_regressors?.[name] === undefined)) return empty("They need the values to come of the model's regressors.");
    /** @type {Api["Forecast"]} */
    const forecast = await compute(path`/v1/models/${model.id}/forecast`, { assets: assets.slice(0, mostMapped) });
    const [next] = forecast.steps;
    return [
      "correlation" in next && heatMap(forecast.assets ?? [], next.correlation, (a, b) => ([first.value, second.value] = [a, b], showPair())),
      assets.length > mostMapped && note(`These are the first ${mostMapped} of ${count(assets.length)} assets.`),
    ];
  });
  return columns(card("Correlations for the next period", map), card("A pair over time", row(field("Asset", first), field("and", second)), pair.element));
}

/**
 * Under EWMA and BEKK a margin gives only the mean: its constant variance is no part of the model.
 * @type {(margins: Api["Fit"][], ownVariance: boolean) => Child}
 */
function marginCard(margins, ownVariance) {
  const names = [...new Set(margins.flatMap((fit) => Object.keys(fit.params)))].filter((name) => ownVariance || name !== "omega");
  const title = ownVariance ? "Each asset's own fit" : "Each asset's mean";
  /** @type {(name: string) => Column<Api["Fit"]>} */
  const parameter = (name) => ({
    title: name, kind: "number",
    cell: (fit) => [figure(fit.params[name]), fit.std_errors[name] != null && h("div", "note", `± ${figure(fit.std_errors[name])}`)],
  });
  return names.length > 0 && card(title, table(title, margins, [
    { title: "Asset", cell: (fit) => fit.asset },
    ownVariance && { title: "Type", cell: (fit) => describeSpec(fit.spec) },
    { title: "Fit", cell: fitState },
    ...names.map(parameter),
  ]));
}

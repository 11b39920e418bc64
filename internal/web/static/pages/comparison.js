// Backtests side by side.

import { get, path } from "../api.js";
import { returnsChart, varLine } from "../charts/breaches.js";
import { h } from "../dom.js";
import { count, counted, figure, fixed, pValue, period } from "../format.js";
import { field, selectConfidence } from "../forms.js";
import { describeSpec } from "../names.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, empty, heading, later, link, subline } from "../widgets.js";
import {
  dataName, hypotheses, measureName, missingDays, outcomeName, recentZone, verdict, windowName, zoneBadge,
} from "./verdicts.js";

/** @type {Colour[]} */
const colours = ["blue", "orange", "teal", "purple", "red"];
export const mostCompared = colours.length;

const differentData = {
  code: "different_data",
  message: "these backtests forecast different returns, so their losses cannot be compared.",
};

/** @typedef {{b: Backtest, days: Api["BacktestSeries"], name: string}} Entry */
/** @typedef {[title: string, cell: (b: Backtest) => Child]} Criterion */

/** @type {(id: string, order: number) => Promise<Entry>} */
async function readEntry(id, order) {
  /** @type {[Backtest, Api["BacktestSeries"]]} */
  const [b, days] = await Promise.all([get(path`/v1/backtests/${id}`), get(path`/v1/backtests/${id}/series`)]);
  return { b, days, name: `${"ABCDE"[order]}: ${describeSpec(b.spec)}` };
}

/** @type {FetchedPage} */
export async function comparisonPage(_, query) {
  const ids = query.get("ids")?.split(",") ?? [];
  if (ids.length < 2 || ids.length > mostCompared) {
    throw new Error(`A comparison takes 2 to ${mostCompared} backtests.`);
  }
  const entries = await Promise.all(ids.map(readEntry));
  const [{ b: first, days: { outcomes } }] = entries;
  const shared = first.results
    .map((r) => r.confidence)
    .filter((c) => entries.every(({ b }) => b.results.some((r) => r.confidence === c)))
    .sort((x, y) => y - x);
  // Losses compare only where the same outcomes were forecast.
  const comparable = entries.every(({ days }) =>
    days.outcomes.length === outcomes.length && days.outcomes.every((x, i) => x === outcomes[i]));
  const confidence = selectConfidence(shared);
  const slot = new Slot();
  const showResults = () => slot.load(() => [
    card("Results", resultTable(entries, Number(confidence.value), comparable)),
    comparable && card("VaR forecasts", later(() => overlay(entries, Number(confidence.value)))),
  ]);
  confidence.onchange = showResults;
  if (shared.length > 0) showResults();
  return [
    heading("Models side by side", comparable && `${dataName(first)} · ${period(first)}`,
      shared.length > 0 && field("Confidence", confidence)),
    !comparable && warnings([differentData]),
    shared.length > 0 ? slot.element : empty("These backtests have no confidence in common."),
  ];
}

// Makes a table with a column for each backtest, and a row for each criterion.
/** @type {(entries: Entry[], confidence: number, comparable: boolean) => HTMLElement} */
function resultTable(entries, confidence, comparable) {
  /** @type {(b: Backtest) => Api["BacktestResult"]} */
  const at = (b) => b.results.filter((r) => r.confidence === confidence)[0];
  const ranked = comparable && entries.every(({ b }) => !at(b).missing_days?.length);
  // Marks the loss that is below all others, if every backtest has one.
  /** @type {(loss: (b: Backtest) => number | null) => (b: Backtest) => Child} */
  const lossCell = (loss) => (b) => {
    const lowest = entries.every((other) => other.b === b || (loss(b) ?? Infinity) < (loss(other.b) ?? -Infinity));
    return [figure(loss(b)), " ", ranked && lowest && badge("green", "Lowest")];
  };
  /** @type {(test: Api["BacktestTest"]) => Child} */
  const testCell = (test) => [verdict(test), " ", h("span", "note", `p ${pValue(test?.p_value)}`)];
  /** @type {Criterion[]} */
  const criteria = [
    ["Data", (b) => [dataName(b), subline(period(b))]],
    ["VaR", (b) => [measureName(b), h("div", "note prose", windowName(b))]],
    ["Zone, last 250", (b) => recentZone(at(b))],
    ["Zone, whole period", (b) => zoneBadge(at(b).traffic_light.zone)],
    ["Breaches", (b) => [
      `${count(at(b).breaches)} (${fixed(at(b).expected_breaches)} expected)`, missingDays(b, at(b)),
    ]],
    ["Quantile loss (VaR)", lossCell((b) => at(b).quantile_loss)],
    ["FZ0 loss (VaR and CVaR)", lossCell((b) => at(b).fz0_loss)],
    ["QLIKE loss (variance)", lossCell((b) => b.qlike)],
    ["Warnings", (b) => link(path`#/backtests/${b.id}`,
      `${counted(b.warnings.length, "warning")}, ${counted(b.failed_refit_count, "failed refit")}`)],
  ];
  for (const [test, hypothesis] of hypotheses) criteria.push([hypothesis, (b) => testCell(at(b).tests[test])]);
  /** @type {Column<Criterion>[]} */
  const columns = entries.map(({ b, name }) => ({ title: name, cell: ([, cell]) => cell(b) }));
  const element = table("Results", criteria, [{ title: "", kind: "prose", cell: ([title]) => title }, ...columns]);
  element.style.maxHeight = "none";
  return element;
}

// Draws every backtest's VaR over the outcomes that they share.
/** @type {(entries: Entry[], confidence: number) => HTMLElement} */
function overlay(entries, confidence) {
  const lines = entries.map(({ name, days }, i) =>
    varLine(name, colours[i], days.levels.find((l) => l.confidence === confidence)?.var ?? []));
  const [{ b, days }] = entries;
  return returnsChart(outcomeName(b), days, days.outcomes, lines);
}

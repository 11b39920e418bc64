// Backtests side by side.

import { get, path } from "../api.js";
import { dayAxis } from "../charts/axes.js";
import { varLine } from "../charts/breaches.js";
import { chart } from "../charts/chart.js";
import { h } from "../dom.js";
import { count, counted, describeSpec, figure, fixed, level, pValue, period, scaleOf } from "../format.js";
import { field, select } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, empty, heading, later, link } from "../widgets.js";
import { dataName, measureName, missingDays, outcomeName, tests, verdict, windowName, zoneBadge } from "./backtest.js";

/** @type {Colour[]} */
const colours = ["blue", "orange", "teal", "purple", "red"];
export const mostCompared = colours.length;

/** @typedef {{b: Api["Backtest"], days: Api["BacktestSeries"], name: string}} Entry */

/** @type {FetchedPage} */
export async function comparisonPage(_, query) {
  const ids = query.get("ids")?.split(",") ?? [];
  if (ids.length < 2 || ids.length > mostCompared) throw new Error(`A comparison takes 2 to ${mostCompared} backtests.`);
  /** @type {Entry[]} */
  const entries = await Promise.all(ids.map(async (id, i) => {
    /** @type {[Api["Backtest"], Api["BacktestSeries"]]} */
    const [b, days] = await Promise.all([get(path`/v1/backtests/${id}`), get(path`/v1/backtests/${id}/series`)]);
    return { b, days, name: `${"ABCDE"[i]}: ${describeSpec(b.spec)}` };
  }));
  const [first] = entries;
  const shared = first.b.results.map((r) => r.confidence).filter((c) => entries.every(({ b }) => b.results.some((r) => r.confidence === c))).sort((x, y) => y - x);
  // Losses compare only where the same outcomes were forecast.
  const alike = entries.every(({ days }) => days.outcomes.length === first.days.outcomes.length && days.outcomes.every((x, i) => x === first.days.outcomes[i]));
  const confidence = select(shared.map((c) => [String(c), level(c)])), slot = new Slot();
  /** @type {() => Promise<void>} */
  const load = () => slot.load(() => [
    card("Results", results(entries, Number(confidence.value), alike)),
    alike && card("VaR forecasts", later(() => overlay(entries, Number(confidence.value)))),
  ]);
  confidence.onchange = load;
  if (shared.length) load();
  return [
    heading("Models side by side", alike && `${dataName(first.b)} · ${period(first.b.first_date, first.b.last_date)}`, shared.length > 0 && field("Confidence", confidence)),
    !alike && warnings([{ code: "different_data", message: "these backtests forecast different returns, so their losses cannot be compared." }]),
    shared.length ? slot.element : empty("These backtests have no confidence in common."),
  ];
}

/** @type {(entries: Entry[], confidence: number, alike: boolean) => HTMLElement} */
function results(entries, confidence, alike) {
  /** @type {(b: Api["Backtest"]) => Api["BacktestResult"]} */
  const at = (b) => b.results.filter((r) => r.confidence === confidence)[0];
  const ranked = alike && entries.every(({ b }) => !at(b).missing_days?.length);
  /** @type {(loss: (b: Api["Backtest"]) => number | null) => (b: Api["Backtest"]) => Child} */
  const lowest = (loss) => (b) => [figure(loss(b)), " ",
    ranked && entries.every((other) => other.b === b || (loss(b) ?? Infinity) < (loss(other.b) ?? -Infinity)) && badge("green", "Lowest")];
  /** @type {[string, (b: Api["Backtest"]) => Child][]} */
  const rows = [
    ["Data", (b) => [dataName(b), h("div", "note", period(b.first_date, b.last_date))]],
    ["VaR", (b) => [measureName(b), h("div", "note prose", windowName(b))]],
    ["Zone", (b) => zoneBadge(at(b).traffic_light.zone)],
    ["Breaches", (b) => [`${count(at(b).breaches)} (${fixed(at(b).expected_breaches)} expected)`, missingDays(b, at(b))]],
    ["Quantile loss (VaR)", lowest((b) => at(b).quantile_loss)],
    ["FZ0 loss (VaR and CVaR)", lowest((b) => at(b).fz0_loss)],
    ["QLIKE loss (variance)", lowest((b) => b.qlike)],
    ["Warnings", (b) => link(path`#/backtests/${b.id}`, `${counted(b.warnings.length, "warning")}, ${counted(b.failed_refit_count, "failed refit")}`)],
  ];
  for (const [key, question] of tests) rows.push([question, (b) => [verdict(at(b).tests[key]), " ", h("span", "note", `p ${pValue(at(b).tests[key]?.p_value)}`)]]);
  const shown = table("Results", rows, [
    { title: "", kind: "prose", cell: ([title]) => title },
    ...entries.map(({ b, name }) => ({ title: name, cell: (/** @type {typeof rows[number]} */ [, cell]) => cell(b) })),
  ]);
  shown.style.maxHeight = "none";
  return shown;
}

/** @type {(entries: Entry[], confidence: number) => HTMLElement} */
function overlay(entries, confidence) {
  const [{ b, days }] = entries, scale = scaleOf(days.units);
  return chart(`${outcomeName(b)}, ${scale.name}`, dayAxis(days.dates, days.first_index), scale, [
    { name: "Return", colour: "grey", kind: "bars", values: days.outcomes },
    ...entries.map((entry, i) => varLine(entry.name, colours[i], entry.days.levels.find((l) => l.confidence === confidence)?.var ?? [])),
  ]);
}

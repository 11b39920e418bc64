// One backtest: the traffic light, its days and its tests.

import { get, path, withQuery } from "../api.js";
import { breachLayers, returnsChart } from "../charts/breaches.js";
import { h } from "../dom.js";
import { count, counted, figure, fixed, joined, level, pValue, period, sentence } from "../format.js";
import { field, selectConfidence } from "../forms.js";
import { describeSpec } from "../names.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, card, downloads, heading, later, note, tiles } from "../widgets.js";
import {
  dataName, hypotheses, measureName, missingDays, outcomeName, significance, strictest, verdict, windowName,
} from "./verdicts.js";

/** @type {FetchedPage} */
export async function backtestPage(id) {
  const route = path`/v1/backtests/${id}`;
  /** @type {Backtest} */
  const b = await get(route);
  /** @type {Promise<Api["BacktestSeries"]>} */
  const days = get(`${route}/series`);
  const confidence = selectConfidence(b.results.map((r) => r.confidence), strictest(b).confidence);
  const slot = new Slot();
  const showResult = () => slot.load(() => {
    const result = b.results[confidence.selectedIndex];
    return [
      trafficLightCard(b, result),
      card("Returns against the VaR forecast", later(async () => daysChart(b, await days, result.confidence))),
      testCard(result),
    ];
  });
  confidence.onchange = showResult;
  showResult();
  const subtitle = joined(" · ", dataName(b), period(b), measureName(b), windowName(b));
  return [
    heading(`Backtest of ${describeSpec(b.spec)}`, subtitle, field("Confidence", confidence)),
    warnings(b.warnings),
    slot.element,
    downloads(
      ["Download the days (CSV)", withQuery(`${route}/series`, { format: "csv" }), "backtest-days.csv"],
      ["Download the tests (CSV)", withQuery(route, { format: "csv" }), "backtest-tests.csv"]),
  ];
}

/** @type {(title: string, light: Api["TrafficLight"]) => Tile} */
function trafficLight(title, { zone, breaches, days, plus_factor: plusFactor }) {
  const lamps = h("span", { className: `light ${zone}`, ariaHidden: "true" }, h("i", ""), h("i", ""), h("i", ""));
  const detail = joined("; ",
    `${counted(breaches, "breach", "breaches")} in ${count(days)}`,
    plusFactor !== undefined && `plus factor ${fixed(plusFactor)}`);
  return [title, [lamps, sentence(zone)], detail];
}

/** @type {(b: Backtest, result: Api["BacktestResult"]) => HTMLElement} */
function trafficLightCard(b, result) {
  const expected = `${fixed(result.expected_breaches)} expected in ${count(result.observations)}`;
  return card("Traffic light",
    tiles(
      trafficLight(b.horizon > 1 ? "Whole period, without overlaps" : "Whole period", result.traffic_light),
      result.last_year && trafficLight("Last 250", result.last_year),
      ["Breaches", count(result.breaches), [expected, missingDays(b, result)]],
      ["Failed refits", count(b.spec && b.failed_refit_count), b.spec && `of ${count(b.refits)}`]),
    note("Yellow starts where a right model has at most so many breaches 95% of the time, and red at 99.99%. ",
      "A missing forecast counts as a breach."));
}

/** @type {(b: Backtest, days: Api["BacktestSeries"], confidence: number) => Child} */
function daysChart(b, days, confidence) {
  const risk = days.levels.find((l) => l.confidence === confidence);
  return risk && returnsChart(outcomeName(b), days, days.outcomes, breachLayers(days.outcomes, risk, risk.breach_days));
}

/** @type {(result: Api["BacktestResult"]) => HTMLElement} */
const testCard = ({ tests, skipped }) => card("Tests", table("Tests", hypotheses, [
  {
    title: "Hypothesis",
    kind: "prose",
    cell: ([test, hypothesis]) => [hypothesis, skipped[test] && note(sentence(skipped[test].message))],
  },
  { title: `At ${level(significance)}`, cell: ([test]) => verdict(tests[test]) },
  { title: "p-value", kind: "number", cell: ([test]) => pValue(tests[test]?.p_value) },
  { title: "Statistic", kind: "number", cell: ([test]) => figure(tests[test]?.statistic) },
]));

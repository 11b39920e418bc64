// One backtest: the traffic light, its days and its tests.

import { get, path, withQuery } from "../api.js";
import { dayAxis } from "../charts/axes.js";
import { breachChart } from "../charts/breaches.js";
import { h } from "../dom.js";
import { count, counted, describeSpec, figure, fixed, level, methodNames, pValue, period, periodName, scaleOf, sentence } from "../format.js";
import { field, optionsOf, select } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, downloads, heading, later, note, tiles } from "../widgets.js";

const significance = 0.05;

/** @type {Record<keyof Api["BacktestTests"], string>} */
const questions = {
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
export const tests = optionsOf(questions);

/** @type {(b: Api["Backtest"]) => Api["BacktestResult"]} */
export const strictest = (b) => b.results.reduce((best, result) => (result.confidence > best.confidence ? result : best));

/** @type {(b: Api["Backtest"]) => string} */
export const dataName = (b) => b.portfolio?.name ??
  ([b.data.datasets?.[0].name, b.weights ? counted(Object.keys(b.weights).length, "asset") : b.data.name].filter(Boolean).join(", ") || "sent inline");

/** @type {(b: Api["Backtest"]) => string} */
const horizonName = (b) => `${b.horizon}-${periodName(b.data.frequency)}`;

/**
 * What was forecast, in full: backtests of one model may differ in nothing else.
 * @type {(b: Api["Backtest"]) => string}
 */
export const measureName = (b) => `${horizonName(b)}, ${methodNames[b.method]}${b.sqrt_time ? ` × √${b.horizon}` : ""}${b.side === "short" ? ", short" : ""}`;

/** @type {(b: Api["Backtest"]) => string} */
export const windowName = (b) => `${b.expanding ? "growing" : "rolling"} window of ${count(b.window)}${b.since_last_break ? " cut at its last break" : ""}` +
  (b.spec ? `, refitted every ${counted(b.refit_every, periodName(b.data.frequency))}` : "");

/**
 * Outcomes are the holding's, so a short one gains when the price falls.
 * @type {(b: Api["Backtest"]) => string}
 */
export const outcomeName = (b) => `${horizonName(b)} return${b.side === "short" ? " of the short holding" : ""}`;

/**
 * The traffic light counts a missing day as a breach, so the count alone would not explain its colour.
 * @type {(b: Api["Backtest"], result: Api["BacktestResult"]) => Child}
 */
export const missingDays = ({ days }, { observations }) => days > observations && h("div", "note", `and ${count(days - observations)} missing`);

/** @type {(zone: string) => HTMLElement} */
export const zoneBadge = (zone) => badge(/** @type {Tone} */ (zone), sentence(zone));

/** @type {(test: Api["BacktestTest"]) => HTMLElement} */
export const verdict = (test) => (!test ? badge("", "Not tested") : test.p_value < significance ? badge("red", "Rejected") : badge("green", "Not rejected"));

/** @type {(title: string, light: Api["TrafficLight"]) => [string, Child, Child]} */
const trafficLight = (title, { zone, breaches, days, plus_factor }) => [
  title, [h("span", { className: `light ${zone}`, ariaHidden: "true" }, h("i", ""), h("i", ""), h("i", "")), sentence(zone)],
  `${counted(breaches, "breach", "breaches")} in ${count(days)}${plus_factor === undefined ? "" : `; plus factor ${fixed(plus_factor)}`}`,
];

/** @type {FetchedPage} */
export async function backtestPage(id) {
  const route = path`/v1/backtests/${id}`;
  /** @type {Api["Backtest"]} */
  const b = await get(route);
  /** @type {Promise<Api["BacktestSeries"]>} */
  const reading = get(`${route}/series`);
  const confidence = select(b.results.map((r) => [String(r.confidence), level(r.confidence)]), String(strictest(b).confidence)), slot = new Slot();
  confidence.onchange = () => slot.load(() => resultPanels(b, b.results[confidence.selectedIndex], reading));
  confidence.dispatchEvent(new Event("change"));
  return [
    heading(`Backtest of ${describeSpec(b.spec)}`,
      `${dataName(b)} · ${period(b.first_date, b.last_date)} · ${measureName(b)} · ${windowName(b)}`,
      field("Confidence", confidence)),
    warnings(b.warnings),
    slot.element,
    downloads(["Download the days (CSV)", withQuery(`${route}/series`, { format: "csv" }), "backtest-days.csv"], ["Download the tests (CSV)", withQuery(route, { format: "csv" }), "backtest-tests.csv"]),
  ];
}

/** @type {(b: Api["Backtest"], result: Api["BacktestResult"], reading: Promise<Api["BacktestSeries"]>) => Child} */
function resultPanels(b, result, reading) {
  const days = later(async () => {
    const series = await reading, scale = scaleOf(series.units), line = series.levels.find((l) => l.confidence === result.confidence);
    return line && breachChart({
      title: `${outcomeName(b)}, ${scale.name}`, axis: dayAxis(series.dates, series.first_index), scale, returns: series.outcomes,
      confidence: line.confidence, risk: line.var, breaches: line.breach_days,
    });
  });
  return [
    card("Traffic light",
      tiles(...[trafficLight(b.horizon > 1 ? "Whole period, without overlaps" : "Whole period", result.traffic_light), ...(result.last_year ? [trafficLight("Last 250", result.last_year)] : [])],
        ["Breaches", count(result.breaches), [`${fixed(result.expected_breaches)} expected in ${count(result.observations)}`, missingDays(b, result)]],
        ["Failed refits", count(b.spec && b.failed_refit_count), b.spec && `of ${count(b.refits)}`]),
      note("Yellow starts where a right model has at most so many breaches 95% of the time, and red at 99.99%. A missing forecast counts as a breach.")),
    card("Returns against the VaR forecast", days),
    card("Tests", table("Tests", tests, [
      { title: "Hypothesis", kind: "prose", cell: ([key, question]) => [question, result.skipped[key] && note(sentence(result.skipped[key].message))] },
      { title: `At ${level(significance)}`, cell: ([key]) => verdict(result.tests[key]) },
      { title: "p-value", kind: "number", cell: ([key]) => pValue(result.tests[key]?.p_value) },
      { title: "Statistic", kind: "number", cell: ([key]) => figure(result.tests[key]?.statistic) },
    ])),
  ];
}

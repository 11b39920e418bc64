// The list of backtests, and the form that starts them.

import { get, path, submit, withQuery } from "../api.js";
import { fill, h } from "../dom.js";
import { count, describeSpec, distributionNames, fixed, level, methodNames, when } from "../format.js";
import { checkbox, choice, field, form, numberInput, optionsOf, select } from "../forms.js";
import { pagedTable } from "../table.js";
import { card, empty, heading, later, link, row } from "../widgets.js";
import { dataName, measureName, missingDays, strictest, zoneBadge } from "./backtest.js";
import { mostCompared } from "./comparison.js";
import { families, returnTypes } from "./dataset.js";

/** @type {Page} */
export function backtestsPage(_, query) {
  /** @type {Set<string>} */
  const picked = new Set();
  const list = pagedTable("Backtests", async (cursor) => {
    /** @type {Api["BacktestPage"]} */
    const page = await get("/v1/backtests", { cursor });
    return [page.backtests, page.next_cursor];
  }, [
    { title: "Compare", cell: (b) => checkbox(false, { ariaLabel: `Compare ${describeSpec(b.spec)}`, onchange: () => picked.delete(b.id) || picked.add(b.id) }) },
    { title: "Zone", cell: (b) => zoneBadge(strictest(b).traffic_light.zone) },
    { title: "Model", kind: "prose", cell: (b) => link(path`#/backtests/${b.id}`, describeSpec(b.spec)) },
    { title: "Data", cell: dataName },
    { title: "VaR", cell: (b) => `${level(strictest(b).confidence)} ${measureName(b)}` },
    { title: "Breaches", kind: "number", cell: (b) => [count(strictest(b).breaches), missingDays(b, strictest(b))] },
    { title: "Expected", kind: "number", cell: (b) => fixed(strictest(b).expected_breaches) },
    { title: "Tested", cell: (b) => (b.first_date && b.last_date ? [when(b.first_date), h("div", "note", `to ${when(b.last_date)}`)] : "no dates") },
  ], empty("None yet. Start one above."));
  /** @type {() => void} */
  function compare() {
    if (picked.size < 2 || picked.size > mostCompared) throw new Error(`Tick 2 to ${mostCompared} backtests to compare.`);
    location.hash = withQuery("#/backtests/compare", { ids: [...picked] });
  }
  return [
    heading("Backtests", "Each VaR is forecast from the returns before it, and set against what then happened."),
    card("New backtest", later(() => launcher(query))),
    card("Stored backtests", form({ submit: "Compare side by side", action: compare, above: list })),
  ];
}

/** @type {(query: URLSearchParams) => Promise<Child>} */
async function launcher(query) {
  /** @type {Api["DatasetPage"]} */
  const { datasets } = await get("/v1/datasets", { limit: 200 });
  const wanted = query.get("dataset");
  if (wanted && !datasets.some((d) => d.id === wanted)) datasets.unshift(await get(path`/v1/datasets/${wanted}`));
  if (datasets.length === 0) return empty("A backtest needs data. ", link("#/", "Upload a file or take the example"), ".");

  const dataset = select(datasets.map((d) => [d.id, d.name ? `${d.name}@${d.version}` : d.id.slice(0, 12)]), wanted), column = h("select", { required: true });
  const days = numberInput(undefined, { min: "1", step: "1", required: true }), refit = numberInput(1, { min: "1", step: "1", required: true });
  const law = select(optionsOf(distributionNames)), method = select(optionsOf(methodNames));
  const returnType = select(returnTypes, query.get("return_type")), ofPrices = field("Return type", returnType);
  const models = families.map(([type, label], i) => ({ type, label, use: checkbox(i < 2) }));
  /** @type {() => Promise<void>} */
  async function showColumns() {
    const id = dataset.value;
    fill(column);
    /** @type {Api["Dataset"]} */
    const { columns = [], rows, holds } = await get(path`/v1/datasets/${id}`);
    if (id !== dataset.value) return;
    fill(column, columns.filter((c) => !c.extra || c.name === query.get("column")).map(({ name }) => h("option", { value: name, selected: name === query.get("column") }, name)));
    ofPrices.hidden = holds !== "prices";
    days.value = String(Math.min(1000, Math.round(rows / 20) * 10));
  }
  dataset.onchange = showColumns;
  await showColumns();

  /** @type {() => Promise<void>} */
  async function start() {
    /** @type {(Api["Spec"] | undefined)[]} */
    const specs = method.value === "historical" ? [undefined] :
      models.filter(({ use }) => use.checked).map(({ type }) => ({ volatility: { type }, distribution: law.value }));
    if (specs.length === 0) throw new Error("Tick at least one model.");
    for (const spec of specs) {
      /** @type {Api["BacktestRequest"]} */
      const request = {
        data: { dataset: dataset.value, columns: [column.value], return_type: ofPrices.hidden ? undefined : returnType.value }, spec, method: method.value,
        confidence: [0.975, 0.99], window: days.valueAsNumber, refit_every: spec && refit.valueAsNumber,
      };
      await submit("/v1/backtests", request);
    }
    if (dataset.isConnected) location.hash = "#/jobs";
  }
  const fitted = h("fieldset", "", h("legend", "", "Models, one backtest each"), row(models.map(({ label, use }) => choice(label, use))));
  method.onchange = () => (fitted.disabled = law.disabled = refit.disabled = method.value === "historical");
  return form({
    submit: "Run",
    action: start,
    above: [row(field("Dataset", dataset), field("Column", column), ofPrices, field("Method", method)), fitted],
    fields: [field("Errors", law), field("Returns in each fit", days), field("Refit every", refit)],
  });
}

// The list of backtests, and the form that starts them.

import { get, path, submit, withQuery } from "../api.js";
import { fill, h } from "../dom.js";
import { count, date, fixed, level } from "../format.js";
import { checkbox, choice, countInput, field, form, select } from "../forms.js";
import { describeSpec, distributionMenu, methods, returnTypeMenu, varianceMenu } from "../names.js";
import { setsInputs } from "../refusals.js";
import { pagedTable } from "../table.js";
import { card, empty, heading, later, link, row, subline } from "../widgets.js";
import { mostCompared } from "./comparison.js";
import { dataName, measureName, missingDays, recentZone, strictest, zoneBadge } from "./verdicts.js";

/** @type {Page} */
export const backtestsPage = (_, query) => [
  heading("Backtests", "Each VaR is forecast from the returns before it, and set against what then happened."),
  card("New backtest", later(() => backtestForm(query))),
  card("Stored backtests", backtestList()),
];

/** @type {(b: Backtest) => Child} */
const testedDays = ({ first_date: first, last_date: last }) =>
  first && last ? [date(first), subline(`to ${date(last)}`)] : "no dates";

// Lists the stored backtests, of which some can be ticked for a comparison.
function backtestList() {
  /** @type {Set<string>} */
  const picked = new Set();
  /** @type {(b: Backtest) => HTMLElement} */
  function pickBox(b) {
    const box = checkbox(false, { ariaLabel: `Compare ${describeSpec(b.spec)}` });
    box.onchange = () => (box.checked ? picked.add(b.id) : picked.delete(b.id));
    return box;
  }
  const list = pagedTable("Backtests", { route: "/v1/backtests", list: "backtests" }, [
    { title: "Compare", cell: pickBox },
    { title: "Last 250", cell: (b) => recentZone(strictest(b)) },
    { title: "Whole period", cell: (b) => zoneBadge(strictest(b).traffic_light.zone) },
    { title: "Model", kind: "prose", cell: (b) => link(path`#/backtests/${b.id}`, describeSpec(b.spec)) },
    { title: "Data", cell: dataName },
    { title: "VaR", cell: (b) => `${level(strictest(b).confidence)} ${measureName(b)}` },
    { title: "Breaches", kind: "number", cell: (b) => [count(strictest(b).breaches), missingDays(b, strictest(b))] },
    { title: "Expected", kind: "number", cell: (b) => fixed(strictest(b).expected_breaches) },
    { title: "Tested", cell: testedDays },
  ], empty("None yet. Start one above."));

  function compare() {
    if (picked.size < 2 || picked.size > mostCompared) {
      throw new Error(`Tick 2 to ${mostCompared} backtests to compare.`);
    }
    location.hash = withQuery("#/backtests/compare", { ids: [...picked] });
  }
  return form({ submit: "Compare side by side", action: compare, above: list });
}

// Lists the latest datasets, and the one asked for.
/** @type {(wanted: string | null) => Promise<Api["Dataset"][]>} */
async function offeredDatasets(wanted) {
  /** @type {Api["DatasetPage"]} */
  const { datasets } = await get("/v1/datasets", { limit: 200 });
  if (wanted && !datasets.some((d) => d.id === wanted)) datasets.unshift(await get(path`/v1/datasets/${wanted}`));
  return datasets;
}

// Makes the form that submits a backtest for each ticked model. The query may choose its data.
/** @type {(query: URLSearchParams) => Promise<Child>} */
async function backtestForm(query) {
  const wanted = Object.fromEntries(query);
  const datasets = await offeredDatasets(wanted.dataset);
  if (datasets.length === 0) {
    return empty("A backtest needs data. ", link("#/", "Upload a file or take the example"), ".");
  }
  const dataset = select(
    datasets.map(({ id, name, version }) => [id, name ? `${name}@${version}` : id.slice(0, 12)]), wanted.dataset);
  const column = h("select", { required: true });
  const returnType = select(returnTypeMenu, wanted.return_type);
  const returnTypeField = field("Return type", returnType, ["data", "return_type"]);
  const method = select(methods.map(({ name, label }) => [name, label]));
  const models = varianceMenu.map(([type, label], i) => ({ type, label, box: checkbox(i < 2) }));
  const modelBoxes = h("fieldset", "",
    h("legend", "", "Models, one backtest each"), row(models.map(({ label, box }) => choice(label, box))));
  const distribution = select(distributionMenu);
  const windowSize = countInput(undefined);
  const refitEvery = countInput(1);
  const needsModel = () => methods[method.selectedIndex].needsModel;

  // Offers the chosen dataset's columns, and a window of half its rows, up to 1,000.
  async function showColumns() {
    const id = dataset.value;
    fill(column);
    /** @type {Api["Dataset"]} */
    const { columns = [], rows, holds } = await get(path`/v1/datasets/${id}`);
    if (id !== dataset.value) return;
    const offered = columns.filter(({ name, extra }) => !extra || name === wanted.column);
    fill(column, offered.map(({ name }) => h("option", { value: name, selected: name === wanted.column }, name)));
    returnTypeField.hidden = holds !== "prices";
    windowSize.value = Math.min(1000, Math.round(rows / 20) * 10);
  }

  /** @type {(spec?: Api["Spec"]) => Api["BacktestRequest"]} */
  const requestFor = (spec) => ({
    data: {
      dataset: dataset.value,
      columns: [column.value],
      return_type: returnTypeField.hidden ? undefined : returnType.value,
    },
    spec,
    method: method.value,
    confidence: [0.975, 0.99],
    window: windowSize.value,
    refit_every: spec && refitEvery.value,
  });

  async function start() {
    const ticked = models.filter(({ box }) => box.checked);
    const specs = needsModel()
      ? ticked.map(({ type }) => ({ volatility: { type }, distribution: distribution.value }))
      : [undefined];
    if (specs.length === 0) throw new Error("Tick at least one model.");
    for (const spec of specs) await submit("/v1/backtests", requestFor(spec));
    if (dataset.isConnected) location.hash = "#/jobs"; // Else the reader has gone to another page.
  }

  dataset.onchange = showColumns;
  method.onchange = () => {
    for (const control of [modelBoxes, distribution, refitEvery.input]) control.disabled = !needsModel();
  };
  await showColumns();
  return form({
    submit: "Run",
    action: start,
    above: [
      row(
        field("Dataset", dataset, ["data", "dataset"]),
        field("Column", column, ["data", "columns"]),
        returnTypeField,
        field("Method", method, ["method"])),
      setsInputs(modelBoxes, "Models", ["spec", "volatility"], ["spec", "volatility", "type"]),
    ],
    fields: [
      field("Errors", distribution, ["spec", "distribution"]),
      field("Returns in each fit", windowSize, ["window"]),
      field("Refit every", refitEvery, ["refit_every"]),
    ],
  });
}

// What was understood of a file, and the form that fits it.

import { change, get, path } from "../api.js";
import { curlJSON, fitCommands } from "../curl.js";
import { fill, h } from "../dom.js";
import { count, counted, joined, period, sentence, words } from "../format.js";
import { checkbox, choice, field, form, nameInput, optionsOf, select } from "../forms.js";
import { describeSeries, distributionMenu, modelName, returnTypeMenu, seriesOf, varianceMenu } from "../names.js";
import { nameWithColumns } from "../naming.js";
import { setsInputs } from "../refusals.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { button, card, facts, row, stack } from "../widgets.js";

/** @type {Record<Api["Units"], string>} */
const unitNames = { percent: "percent", fraction: "fractions (0.01 is 1%)", absolute: "price units" };

// Says what a dataset or a column holds, or nothing if that is not known.
/** @type {(holder: Api["Dataset"] | Api["DatasetColumn"]) => string} */
function describeValues({ holds, units }) {
  if (holds === "returns") return `Returns in ${units ? unitNames[units] : "unknown units"}`;
  return sentence(holds ?? "");
}

// Joins the first few of total items.
/** @type {(items: string[], total: number) => string} */
function firstFew(items, total) {
  const some = items.slice(0, 5);
  return some.join(", ") + (total > some.length ? ` and ${count(total - some.length)} more` : "");
}

/** @type {(d: Api["Dataset"]) => Child} */
function describeOrder({ first_date, row_order: order }) {
  if (!first_date) {
    return "Taken to be oldest first. If the last row is not the latest, the VaR is that of another day.";
  }
  return order && order !== "oldest_first" && `${sentence(words(order))} in the file, and now sorted`;
}

// Lists how a file was read.
/** @type {(d: Api["Dataset"]) => HTMLElement} */
const datasetFacts = (d) => facts(
  ["Stored as", `${d.name}@${d.version}`],
  ["Holds", describeValues(d) || "Prices or returns: see the columns"],
  ["Rows", joined(", ", count(d.rows), d.frequency && words(d.frequency), period(d))],
  ["Order", describeOrder(d)],
  ["Read as", joined(", ",
    d.format.toUpperCase(),
    d.sheet && `sheet ${d.sheet}`,
    d.encoding,
    d.separator !== "none" && d.separator && `separator ${d.separator}`,
    d.decimal && `decimal ${d.decimal}`,
    d.date_order === "dmy" && "day first",
    d.date_order === "mdy" && "month first")],
  ["Skipped", firstFew((d.skipped ?? []).map((s) => `line ${s.line} (${words(s.reason)})`), d.skipped_count)],
  ["Ignored", firstFew((d.ignored ?? []).map((s) => `${s.name} (${words(s.reason)})`), d.ignored_count)]);

// Makes the table in which columns are ticked, above the warnings of the file and of the ticked columns.
/** @type {(dataset: Api["Dataset"], onTick: () => void) => {element: Child, ticked: () => Api["DatasetColumn"][]}} */
function columnPicker({ columns = [], warnings: all = [] }, onTick) {
  const rows = columns.map((column) => ({ column, box: checkbox(!column.extra, { onchange: afterTick }) }));
  const ticked = () => rows.filter(({ box }) => box.checked).map(({ column }) => column);
  const ofColumns = new Set(columns.flatMap((column) => column.warnings ?? []).map((w) => w.message));
  const ofFile = all.filter((w) => !ofColumns.has(w.message));
  const notice = stack();

  function showWarnings() {
    fill(notice, warnings([...ofFile, ...ticked().flatMap((column) => column.warnings ?? [])]));
  }
  function afterTick() {
    showWarnings();
    onTick();
  }
  /** @type {(label: string, checked: boolean) => HTMLElement} */
  const tickAll = (label, checked) => button(label, () => {
    for (const { box } of rows) box.checked = checked;
    afterTick();
  });
  showWarnings();
  const title = "Column to fit";
  const list = table(counted(rows.length, "column"), rows, [
    { title, cell: ({ column, box }) => choice(column.name, box) },
    { title: "Holds", cell: ({ column }) => describeValues(column) || "Not clear" },
    { title: "Values", kind: "number", cell: ({ column }) => count(column.values) },
    { title: "Gaps", kind: "number", cell: ({ column }) => count(column.gaps) },
    { title: "Period", cell: ({ column }) => period(column) },
  ]);
  setsInputs(list, title, ["data", "columns"]);
  return {
    element: [list, rows.length > 3 && row(tickAll("Tick all", true), tickAll("Tick none", false)), notice],
    ticked,
  };
}

// Finds the latest model of a name, if it is of other columns or of another dataset.
/** @type {(name: string, dataset: Api["Dataset"], columns: string[]) => Promise<Model | undefined>} */
async function unrelatedModel(name, dataset, columns) {
  /** @type {Api["ModelPage"]} */
  const { models: [latest] } = await get("/v1/models", { name, limit: 1 });
  if (!latest) return undefined;
  const series = seriesOf(latest);
  const sameSeries = series.length === columns.length && series.every((one) => columns.includes(one));
  return sameSeries && latest.data.datasets?.some((use) => use.name === dataset.name) ? undefined : latest;
}

// Makes the form that fits a dataset, stores the model and opens it.
/** @type {(dataset: Api["Dataset"], uploadCommand: string) => HTMLElement} */
function fitForm(dataset, uploadCommand) {
  const { columns = [] } = dataset;
  const picker = columnPicker(dataset, suggestName);
  const name = nameInput(dataset.name ?? "");
  const variance = select(varianceMenu);
  const distribution = select(distributionMenu);
  const returnType = select(returnTypeMenu);
  const excluded = h("input", { type: "text", size: 12, placeholder: "YYYY-MM-DD, …" });
  const step = select(optionsOf({ bar: "The next bar", day: "The next day" }));

  let suggested = name.value;
  let warnedOf = "";

  // Names the ticked columns, unless they are those that the API takes by default.
  function chosenColumns() {
    const ticked = picker.ticked();
    const usual = ticked.length === columns.filter((c) => !c.extra).length && ticked.every((c) => !c.extra);
    return usual ? undefined : ticked.map((column) => column.name);
  }

  // Has the model's name follow the ticked columns, unless the reader has typed one.
  function suggestName() {
    if (name.value !== suggested) return;
    const chosen = chosenColumns();
    suggested = chosen?.length ? nameWithColumns(dataset.name ?? "", chosen) : dataset.name ?? "";
    name.value = suggested;
  }

  // Refuses, once, to make a model the next version of an unrelated one.
  /** @type {(ticked: string[]) => Promise<void>} */
  async function checkName(ticked) {
    const other = await unrelatedModel(name.value, dataset, ticked);
    if (!other || other.id === warnedOf) return;
    warnedOf = other.id;
    const source = joined(" in ", describeSeries(other) || "other data", other.data.datasets?.[0].name);
    throw new Error(`${modelName(other)} is a model of ${source}. ` +
      "Choose another name, or fit again to store this one as its next version.");
  }

  async function fit() {
    const ticked = picker.ticked();
    if (ticked.length === 0) throw new Error("Choose at least one column.");
    await checkName(ticked.map((column) => column.name));
    // The API's defaults are left out, so that the curl command stays short.
    /** @type {Api["ModelRequest"]} */
    const request = {
      name: name.value,
      data: {
        dataset: `${dataset.name}@${dataset.version}`,
        columns: chosenColumns(),
        return_type: returnType.value === "log" ? undefined : returnType.value,
        exclude: excluded.value.match(/[^\s,]+/g) ?? undefined,
        intraday: step.value === "day" ? { period: "day" } : undefined,
      },
      spec: { volatility: { type: variance.value }, distribution: distribution.value },
    };
    /** @type {Model} */
    const model = await change("POST", "/v1/models", request);
    const onLatestVersion = { ...request, data: { ...request.data, dataset: dataset.name } };
    fitCommands.set(model.id, [uploadCommand, curlJSON("/v1/models", onLatestVersion)]);
    if (name.isConnected) location.hash = path`#/models/${model.id}`; // Else the reader has gone to another page.
  }

  const intraday = dataset.frequency === "intraday";
  return form({
    submit: "Fit and show the VaR",
    action: fit,
    above: picker.element,
    fields: [
      field("Store the model as", name, ["name"]),
      field("Volatility", variance, ["spec", "volatility", "type"]),
      field("Errors", distribution, ["spec", "distribution"]),
      columns.some(({ holds }) => holds === "prices") && field("Return type", returnType, ["data", "return_type"]),
      intraday && field("Risk of", step, ["data", "intraday", "period"]),
      !intraday && !!dataset.first_date && field("Exclude dates", excluded, ["data", "exclude"]),
    ],
  });
}

/**
 * Makes the card of a file that was read.
 * @param {string} file
 * @param {Api["Dataset"]} dataset
 * @param {string} uploadCommand
 * @param {(open: boolean) => HTMLElement} readAgain offers to read the file another way
 * @returns {HTMLElement}
 */
export function datasetCard(file, dataset, uploadCommand, readAgain) {
  const undecided = (dataset.columns ?? []).some((column) => !column.extra && !column.holds);
  return card(`What riskd understood of ${file}`,
    datasetFacts(dataset), fitForm(dataset, uploadCommand), readAgain(undecided));
}

// What was understood of a file, and the form that fits it.

import { change, path } from "../api.js";
import { curlJSON, fitCommands } from "../curl.js";
import { fill, h } from "../dom.js";
import { count, counted, joined, period, sentence, words } from "../format.js";
import { checkbox, choice, field, form, nameInput, optionsOf, select } from "../forms.js";
import { distributionMenu, returnTypeMenu, varianceMenu } from "../names.js";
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
/** @type {(dataset: Api["Dataset"]) => {element: Child, ticked: () => Api["DatasetColumn"][]}} */
function columnPicker({ columns = [], warnings: all = [] }) {
  const rows = columns.map((column) => ({ column, box: checkbox(!column.extra, { onchange: showWarnings }) }));
  const ticked = () => rows.filter(({ box }) => box.checked).map(({ column }) => column);
  const ofColumns = new Set(columns.flatMap((column) => column.warnings ?? []).map((w) => w.message));
  const ofFile = all.filter((w) => !ofColumns.has(w.message));
  const notice = stack();

  function showWarnings() {
    fill(notice, warnings([...ofFile, ...ticked().flatMap((column) => column.warnings ?? [])]));
  }
  /** @type {(label: string, checked: boolean) => HTMLElement} */
  const tickAll = (label, checked) => button(label, () => {
    for (const { box } of rows) box.checked = checked;
    showWarnings();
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

// Makes the form that fits a dataset, stores the model and opens it.
/** @type {(dataset: Api["Dataset"], uploadCommand: string) => HTMLElement} */
function fitForm(dataset, uploadCommand) {
  const { columns = [] } = dataset;
  const picker = columnPicker(dataset);
  const name = nameInput(dataset.name ?? "");
  const variance = select(varianceMenu);
  const distribution = select(distributionMenu);
  const returnType = select(returnTypeMenu);
  const excluded = h("input", { type: "text", size: 12, placeholder: "YYYY-MM-DD, …" });
  const step = select(optionsOf({ bar: "The next bar", day: "The next day" }));

  async function fit() {
    const ticked = picker.ticked();
    if (ticked.length === 0) throw new Error("Choose at least one column.");
    // The API's defaults are left out, so that the curl command stays short.
    const usualColumns = ticked.length === columns.filter((c) => !c.extra).length && ticked.every((c) => !c.extra);
    /** @type {Api["ModelRequest"]} */
    const request = {
      name: name.value,
      data: {
        dataset: `${dataset.name}@${dataset.version}`,
        columns: usualColumns ? undefined : ticked.map((column) => column.name),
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

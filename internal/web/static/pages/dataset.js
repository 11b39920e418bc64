// What was understood of a file, and the form that fits it.

import { change, path } from "../api.js";
import { curlJSON, recipes } from "../curl.js";
import { fill, h } from "../dom.js";
import { count, counted, distributionNames, period, sentence, words } from "../format.js";
import { checkbox, choice, field, form, nameInput, optionsOf, select } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { card, facts, row } from "../widgets.js";

/**
 * The families that need no further choice.
 * @type {[Api["VolatilityType"], string][]}
 */
export const families = optionsOf({
  garch: "GARCH", gjr: "GJR", egarch: "EGARCH", aparch: "APARCH", tgarch: "TGARCH", igarch: "IGARCH",
  ewma: "EWMA", figarch: "FIGARCH", component: "Component GARCH", msgarch: "Two regimes",
});

/** @type {[Api["ReturnType"], string][]} */
export const returnTypes = optionsOf({ log: "Log", simple: "Simple", difference: "Price differences" });

/** @type {Record<Api["Units"], string>} */
const unitNames = { percent: "percent", fraction: "fractions (0.01 is 1%)", absolute: "price units" };

/** @type {(holder: Api["Dataset"] | Api["DatasetColumn"]) => string} */
const content = ({ holds, units }) => (holds ? sentence(holds) + (holds === "returns" ? ` in ${units ? unitNames[units] : "unknown units"}` : "") : "");

/** @type {(d: Api["Dataset"]) => HTMLElement} */
function account(d) {
  const reading = [d.format.toUpperCase(), d.sheet && `sheet ${d.sheet}`, d.encoding, d.separator !== "none" && d.separator && `separator ${d.separator}`, d.decimal && `decimal ${d.decimal}`,
    d.date_order === "dmy" && "day first", d.date_order === "mdy" && "month first"];
  const skipped = (d.skipped ?? []).slice(0, 5).map((s) => `line ${s.line} (${words(s.reason)})`);
  const ignored = (d.ignored ?? []).slice(0, 5).map((part) => `${part.name} (${words(part.reason)})`);
  /** @type {(some: string[], total: number) => string} */
  const listed = (some, total) => some.join(", ") + (total > some.length ? ` and ${count(total - some.length)} more` : "");
  return facts(
    ["Holds", content(d) || "Prices or returns: see the columns"],
    ["Rows", `${count(d.rows)}${d.frequency ? `, ${words(d.frequency)}` : ""}, ${period(d.first_date, d.last_date)}`],
    ["Order", !d.first_date ? "Taken to be oldest first. If the last row is not the latest, the VaR is that of another day." :
      d.row_order !== "oldest_first" && d.row_order && `${sentence(words(d.row_order))} in the file, and now sorted`],
    ["Read as", reading.filter(Boolean).join(", ")],
    ["Skipped", listed(skipped, d.skipped_count)],
    ["Ignored", listed(ignored, d.ignored_count)]);
}

/**
 * @param {string} file
 * @param {Api["Dataset"]} dataset
 * @param {string} uploadCommand
 * @param {(open: boolean) => HTMLElement} otherwise offers to read the file again
 * @returns {HTMLElement}
 */
export function showDataset(file, dataset, uploadCommand, otherwise) {
  const series = (dataset.columns ?? []).map((column) => ({ column, use: checkbox(!column.extra) }));
  const name = nameInput(dataset.name ?? ""), family = select(families), law = select(optionsOf(distributionNames));
  const prices = series.some(({ column }) => column.holds === "prices"), returnType = select(returnTypes);
  const leftOut = h("input", { type: "text", size: 12, placeholder: "YYYY-MM-DD, …" });
  const intraday = dataset.frequency === "intraday", step = select(optionsOf({ bar: "The next bar", day: "The next day" }));

  const own = new Set(series.flatMap(({ column }) => column.warnings ?? []).map((w) => w.message)), remarks = h("div", "stack");
  /** @type {() => void} */
  const showRemarks = () => void fill(remarks, warnings([
    ...(dataset.warnings ?? []).filter((w) => !own.has(w.message)), ...series.flatMap(({ column, use }) => (use.checked && column.warnings) || []),
  ]));
  for (const { use } of series) use.onchange = showRemarks;
  showRemarks();
  /** @type {(label: string, checked: boolean) => HTMLElement} */
  const tickAll = (label, checked) => h("button", { type: "button", onclick: () => (series.forEach(({ use }) => (use.checked = checked)), showRemarks()) }, label);

  /** @type {() => Promise<void>} */
  async function fit() {
    const chosen = series.filter(({ use }) => use.checked).map(({ column }) => column.name);
    if (chosen.length === 0) throw new Error("Choose at least one column.");
    /** @type {Api["ModelRequest"]} */
    const request = {
      name: name.value,
      data: {
        dataset: `${dataset.name}@${dataset.version}`, columns: series.every(({ column, use }) => use.checked !== !!column.extra) ? undefined : chosen,
        return_type: returnType.value === "log" ? undefined : returnType.value, exclude: leftOut.value.match(/[^\s,]+/g) ?? undefined,
        intraday: step.value === "day" ? { period: "day" } : undefined,
      },
      spec: { volatility: { type: family.value }, distribution: law.value },
    };
    /** @type {Api["Model"]} */
    const model = await change("POST", "/v1/models", request);
    recipes.set(model.id, [uploadCommand, curlJSON("/v1/models", { ...request, data: { ...request.data, dataset: dataset.name } })]);
    if (name.isConnected) location.hash = path`#/models/${model.id}`;
  }

  const undecided = series.some(({ column }) => !column.extra && !column.holds);
  return card(`What riskd understood of ${file}`,
    account(dataset),
    form({
      submit: "Fit and show the VaR",
      action: fit,
      above: [table(counted(series.length, "column"), series, [
        { title: "Column to fit", cell: ({ column, use }) => choice(column.name, use) },
        { title: "Holds", cell: ({ column }) => content(column) || "Not clear" },
        { title: "Values", kind: "number", cell: ({ column }) => count(column.values) },
        { title: "Gaps", kind: "number", cell: ({ column }) => count(column.gaps) },
        { title: "Period", cell: ({ column }) => period(column.first_date, column.last_date) },
      ]), series.length > 3 && row(tickAll("Tick all", true), tickAll("Tick none", false)), remarks],
      fields: [
        field("Store the model as", name), field("Volatility", family), field("Errors", law), prices && field("Return type", returnType),
        intraday ? field("Risk of", step) : !!dataset.first_date && field("Exclude dates", leftOut),
      ],
    }),
    otherwise(undecided));
}

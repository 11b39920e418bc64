// What was understood of a file, and the form that fits it.

import { change, path } from "../api.js";
import { curlJSON, recipes } from "../curl.js";
import { count, counted, distributionNames, period, sentence, words } from "../format.js";
import { checkbox, choice, field, form, nameInput, optionsOf, select } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { card, facts } from "../widgets.js";

/**
 * The families that need no further choice.
 * @type {[Api["VolatilityType"], string][]}
 */
export const families = optionsOf({
  garch: "GARCH", gjr: "GJR", egarch: "EGARCH", aparch: "APARCH", tgarch: "TGARCH", igarch: "IGARCH",
  ewma: "EWMA", figarch: "FIGARCH", component: "Component GARCH", msgarch: "Two regimes",
});

/** @type {(holder: Api["Dataset"] | Api["DatasetColumn"]) => string} */
const content = ({ holds, units }) => (holds ? sentence(holds) + (holds === "returns" ? ` in ${units ?? "unknown units"}` : "") : "");

/** @type {(d: Api["Dataset"]) => HTMLElement} */
function account(d) {
  const reading = [d.format.toUpperCase(), d.sheet && `sheet ${d.sheet}`, d.encoding, d.separator && `separator ${d.separator}`, d.decimal && `decimal ${d.decimal}`];
  const skipped = (d.skipped ?? []).slice(0, 5).map((s) => `line ${s.line} (${words(s.reason)})`);
  const ignored = (d.ignored ?? []).slice(0, 5).map((part) => `${part.name} (${words(part.reason)})`);
  /** @type {(some: string[], total: number) => string} */
  const listed = (some, total) => some.join(", ") + (total > some.length ? ` and ${count(total - some.length)} more` : "");
  return facts(
    ["Holds", content(d) || "Prices or returns: see the columns"],
    ["Rows", `${count(d.rows)}${d.frequency ? `, ${words(d.frequency)}` : ""}, ${period(d.first_date, d.last_date)}`],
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

  /** @type {() => Promise<void>} */
  async function fit() {
    const chosen = series.filter(({ use }) => use.checked).map(({ column }) => column.name);
    if (chosen.length === 0) throw new Error("Choose at least one column.");
    /** @type {Api["ModelRequest"]} */
    const request = {
      name: name.value,
      data: { dataset: `${dataset.name}@${dataset.version}`, columns: series.every(({ column, use }) => use.checked !== !!column.extra) ? undefined : chosen },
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
    warnings([...(dataset.warnings ?? []), ...series.flatMap(({ column }) => column.warnings ?? [])]),
    form({
      submit: "Fit and show the VaR",
      action: fit,
      above: table(counted(series.length, "column"), series, [
        { title: "Column to fit", cell: ({ column, use }) => choice(column.name, use) },
        { title: "Holds", cell: ({ column }) => content(column) || "Not clear" },
        { title: "Values", kind: "number", cell: ({ column }) => count(column.values) },
        { title: "Gaps", kind: "number", cell: ({ column }) => count(column.gaps) },
        { title: "Period", cell: ({ column }) => period(column.first_date, column.last_date) },
      ]),
      fields: [field("Store the model as", name), field("Volatility", family), field("Errors", law)],
    }),
    otherwise(undecided));
}

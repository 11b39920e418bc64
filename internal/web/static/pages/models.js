// Lists of models.

import { path } from "../api.js";
import { h } from "../dom.js";
import { count, counted, date, figure, missing, time } from "../format.js";
import { field, form } from "../forms.js";
import { describeSeries, describeSpec, modelName } from "../names.js";
import { pagedTable, table } from "../table.js";
import { badge, empty, heading, link, untitledCard } from "../widgets.js";

/** @type {(model: Api["Identity"]) => HTMLElement} */
export const modelLink = (model) => link(path`#/models/${model.id}`, modelName(model));

/** @type {(fit: Api["Fit"]) => HTMLElement} */
export function fitState({ converged, warnings }) {
  if (!converged) return badge("red", "Not converged");
  return warnings.length > 0 ? badge("yellow", counted(warnings.length, "warning")) : badge("green", "Converged");
}

/** @type {Column<Model>[]} */
const modelColumns = [
  { title: "Model", cell: modelLink },
  { title: "Series", kind: "prose", cell: (m) => describeSeries(m) || missing },
  { title: "Type", kind: "prose", cell: (m) => describeSpec(m.spec) },
  { title: "Fit", cell: fitState },
  { title: "Returns", kind: "number", cell: (m) => count(m.nobs) },
  { title: "Data to", cell: (m) => date(m.data.last_date ?? missing) },
  { title: "Persistence", kind: "number", cell: (m) => figure(m.persistence) },
  { title: "Stored", cell: (m) => time(m.created_at) },
];

/** @type {(models: Model[]) => HTMLElement} */
export const modelTable = (models) => table("Models", models, modelColumns);

// Lists the versions of a name, or every model if the name is empty.
/** @type {(name: string, ifEmpty: Child) => HTMLElement} */
export const modelList = (name, ifEmpty) =>
  pagedTable("Models", { route: "/v1/models", list: "models", query: { name } }, modelColumns, ifEmpty);

/** @type {Page} */
export function modelsPage(_, query) {
  const wanted = query.get("name") ?? "";
  const name = h("input", { type: "search", value: wanted });
  const search = form({
    submit: "Find",
    fields: field("Exact name", name, ["name"]),
    action: () => location.assign(path`#/models?name=${name.value.trim()}`),
  });
  const none = wanted
    ? empty(`No model is named ${wanted}.`)
    : empty("No models yet. ", link("#/", "Fit one from a file or the example"), ".");
  return [heading("Models", "Every stored fit, newest first.", search), untitledCard(modelList(wanted, none))];
}

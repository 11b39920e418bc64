import { get, path } from "../api.js";
import { h } from "../dom.js";
import { count, describeSpec, figure, modelName, time, when } from "../format.js";
import { field, form } from "../forms.js";
import { pagedTable, table } from "../table.js";
import { badge, empty, heading, link } from "../widgets.js";

/** @type {(model: Api["Identity"]) => HTMLElement} */
export const modelLink = (model) => link(path`#/models/${model.id}`, modelName(model));

/** @type {(fit: Api["Fit"]) => HTMLElement} */
export function fitState({ converged, warnings }) {
  if (!converged) return badge("red", "Not converged");
  return warnings.length ? badge("yellow", `${warnings.length} warning${warnings.length > 1 ? "s" : ""}`) : badge("green", "Converged");
}

/** @type {Column<Api["Model"]>[]} */
export const modelColumns = [
  { title: "Model", cell: modelLink },
  { title: "Type", kind: "prose", cell: (m) => describeSpec(m.spec) },
  { title: "Fit", cell: fitState },
  { title: "Assets", kind: "number", cell: (m) => count(m.assets?.length ?? 1) },
  { title: "Returns", kind: "number", cell: (m) => count(m.nobs) },
  { title: "Data to", cell: (m) => when(m.data.last_date ?? "–") },
  { title: "Persistence", kind: "number", cell: (m) => figure(m.persistence) },
  { title: "Stored", cell: (m) => time(m.created_at) },
];

/** @type {(models: Api["Model"][]) => HTMLElement} */
export const modelTable = (models) => table("Models", models, modelColumns);

/** @type {(name: string | undefined, ifEmpty: Child) => HTMLElement} */
export const modelList = (name, ifEmpty) => pagedTable("Models", async (cursor) => {
  /** @type {Api["ModelPage"]} */
  const page = await get("/v1/models", { name, cursor });
  return [page.models, page.next_cursor];
}, modelColumns, ifEmpty);

/** @type {Page} */
export function modelsPage(_, query) {
  const wanted = query.get("name") ?? "", name = h("input", { type: "search", value: wanted });
  return [
    heading("Models", "Every stored fit, newest first.",
      form({ submit: "Find", fields: field("Exact name", name), action: () => (location.hash = path`#/models?name=${name.value.trim()}`) })),
    h("section", "card", modelList(wanted, wanted ? empty(`No model is named ${wanted}.`) : empty("No models yet. ", link("#/", "Fit one from a file or the example"), "."))),
  ];
}

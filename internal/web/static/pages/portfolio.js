// A portfolio: its positions beside their risk.

import { Problem, change, get, path } from "../api.js";
import { fill, h } from "../dom.js";
import { describeSpec, modelName, periodName, time } from "../format.js";
import { field, form, select } from "../forms.js";
import { Slot, actionButton, card, columns, empty, heading, link, note } from "../widgets.js";
import { exposure } from "./exposure.js";
import { positionEditor } from "./positions.js";

/** @type {(model: Api["Model"]) => string[]} */
const assetsOf = (model) => model.assets ?? (model.data.name ? [model.data.name] : []);

/**
 * Under other models the same positions and limit would be read as quantities, or over weeks or bars.
 * @type {(model: Api["Model"]) => boolean}
 */
const isUsual = ({ data }) => (data.units === "percent" || data.units === "fraction") && periodName(data.frequency) === "day";

/**
 * The models with named assets: the one asked for, then the latest version of each recent one.
 * @type {(wanted: string | null) => Promise<Api["Model"][]>}
 */
async function usableModels(wanted) {
  /** @type {Api["ModelPage"]} */
  const { models } = await get("/v1/models", { limit: 200 });
  const latest = models.filter((model, i) => model.id !== wanted && (!model.name || models.findIndex((other) => other.name === model.name) === i));
  latest.sort((a, b) => Number(!a.name) - Number(!b.name)); // A batch's own come last.
  if (wanted) latest.unshift(await get(path`/v1/models/${wanted}`));
  return latest.filter((model) => assetsOf(model).length > 0);
}

/** @type {(name: string) => Promise<Api["Portfolio"] | undefined>} */
async function storedPortfolio(name) {
  try {
    return await get(path`/v1/portfolios/${name}`);
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return undefined;
    throw error;
  }
}

/** @type {FetchedPage} */
export async function portfolioPage(ref, query) {
  const [stored, models] = await Promise.all([storedPortfolio(ref), usableModels(query.get("model"))]);
  const name = stored?.name ?? ref, held = Object.keys(stored?.positions ?? {});
  /** @type {(model: Api["Model"]) => boolean} */
  const covers = (model) => new Set([...assetsOf(model), ...held]).size === assetsOf(model).length;
  const choice = select(models.map((m) => [m.id, `${modelName(m)}: ${describeSpec(m.spec)}`]),
    query.get("model") ?? (models.find((m) => covers(m) && isUsual(m)) ?? models.find(covers))?.id);
  /** @type {() => Api["Model"] | undefined} */
  const chosen = () => models[choice.selectedIndex];
  /** @type {() => string[]} */
  const offered = () => [chosen()].flatMap((model) => (model ? assetsOf(model) : []));

  const meaning = note(), known = h("datalist", { id: "assets" });
  const editor = positionEditor(stored ?? {}, offered().length ? offered().slice(0, 10) : [""], known);
  const state = h("span", { role: "status" }), trouble = h("div", "stack"), summary = new Slot(), details = new Slot();
  /** @type {(p: Api["Portfolio"] | undefined) => void} */
  const showState = (p) => void fill(state, p ? `Version ${p.version}, stored ${time(p.created_at)}` : "Not stored yet");

  /** @type {() => void} */
  function measure() {
    const model = chosen();
    if (!model) return void summary.load(() => empty("No model has named assets yet. ", link("#/", "Fit one from a file"), " to see this portfolio's risk."));
    const panels = exposure(model, editor.read(), offered());
    summary.load(panels.summary);
    details.load(panels.details);
  }
  /** @type {(reason: string) => void} */
  function withdraw(reason) {
    fill(known, offered().map((value) => h("option", { value })));
    const data = chosen()?.data;
    fill(meaning, data?.units === "absolute" ? h("strong", "", "This model is of price differences, so amounts are quantities, such as barrels. ") : "Amounts are in one currency. ",
      `A short position is negative, and a row without an amount is left out. The horizon counts ${periodName(data?.frequency)}s.`);
    summary.load(() => empty(reason));
    details.clear();
  }
  /** @type {() => Promise<void>} */
  async function save() {
    if (!positions.reportValidity()) return;
    const request = editor.read();
    showState(await change("PUT", path`/v1/portfolios/${name}`, Number.isNaN(request.limit?.amount) ? { ...request, limit: undefined } : request));
    measure();
  }

  const positions = form({ submit: "Show the risk", action: measure, above: editor.element, beside: actionButton("Save", trouble, save) });
  // Figures never stand beside positions that they are not of.
  positions.oninput = () => (fill(trouble), fill(state, "Changed, and not stored"), withdraw("The positions have changed. Choose Show the risk."));
  choice.onchange = () => (withdraw("Enter positions, then choose Show the risk."), positions.requestSubmit());
  showState(stored);
  withdraw("Enter positions, then choose Show the risk.");
  if (stored || models.length === 0) measure();
  return [
    heading(name, state, models.length > 0 && field("Model", choice)),
    columns(card("Positions", positions, trouble, meaning, known), card("Risk and limit", summary.element)),
    details.element,
  ];
}

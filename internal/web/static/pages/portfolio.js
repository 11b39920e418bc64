// A portfolio: its positions beside their risk.

import { change, get, isNotFound, path } from "../api.js";
import { fill, h } from "../dom.js";
import { isRelative, stepName, time } from "../format.js";
import { field, form, select } from "../forms.js";
import { describeSpec, modelName } from "../names.js";
import { Slot, actionButton, card, columns, empty, heading, link, note, stack } from "../widgets.js";
import { exposure } from "./exposure.js";
import { positionEditor } from "./positions.js";

/** The most rows that a new portfolio starts with. */
const mostBlanks = 10;

/** @type {(model: Model | undefined) => string[]} */
const assetsOf = (model) => model?.assets ?? (model?.data.name ? [model.data.name] : []);

// Lists the models with named assets: the one asked for, then the latest version of each recent one.
/** @type {(wanted: string | null) => Promise<Model[]>} */
async function usableModels(wanted) {
  /** @type {Api["ModelPage"]} */
  const { models } = await get("/v1/models", { limit: 200 });
  /** @type {(model: Model) => boolean} */
  const isLatest = (model) => !model.name || models.find((other) => other.name === model.name) === model;
  const usable = models.filter((model) => model.id !== wanted && isLatest(model));
  usable.sort((a, b) => Number(!a.name) - Number(!b.name)); // A batch's own come last.
  if (wanted) usable.unshift(await get(path`/v1/models/${wanted}`));
  return usable.filter((model) => assetsOf(model).length > 0);
}

// Picks the first model that has all the held assets. It prefers one of daily relative returns: under others
// the same positions and limit would be read as quantities, or over weeks or bars.
/** @type {(models: Model[], held: string[]) => Model | undefined} */
function defaultModel(models, held) {
  const covering = models.filter((model) => {
    const assets = new Set(assetsOf(model));
    return held.every((asset) => assets.has(asset));
  });
  return covering.find(({ data }) => isRelative(data.units) && stepName(data) === "day") ?? covering[0];
}

/** @type {(name: string) => Promise<Api["Portfolio"] | undefined>} */
async function storedPortfolio(name) {
  try {
    return await get(path`/v1/portfolios/${name}`);
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

/** @type {(stored: Api["Portfolio"] | undefined) => string} */
const describeVersion = (stored) =>
  stored ? `Version ${stored.version}, stored ${time(stored.created_at)}` : "Not stored yet";

// Says what the amounts and the horizon mean under a model.
/** @type {(model: Model | undefined) => Child} */
const conventions = (model) => [
  model?.data.units === "absolute"
    ? h("strong", "", "This model is of price differences, so amounts are quantities, such as barrels. ")
    : "Amounts are in one currency. ",
  "A short position is negative, and a row without an amount is left out. ",
  `The horizon counts ${stepName(model?.data)}s.`,
];

/** @type {FetchedPage} */
export async function portfolioPage(ref, query) {
  const wanted = query.get("model");
  const [stored, models] = await Promise.all([storedPortfolio(ref), usableModels(wanted)]);
  const name = stored?.name ?? ref;
  const modelMenu = select(models.map((m) => [m.id, `${modelName(m)}: ${describeSpec(m.spec)}`]),
    wanted ?? defaultModel(models, Object.keys(stored?.positions ?? {}))?.id);
  /** @type {() => Model | undefined} */
  const chosenModel = () => models[modelMenu.selectedIndex];

  const suggestions = h("datalist", { id: "assets" });
  const blanks = assetsOf(chosenModel()).slice(0, mostBlanks);
  const editor = positionEditor(stored ?? {}, blanks.length > 0 ? blanks : [""], suggestions);
  const state = h("span", { role: "status" }, describeVersion(stored));
  const help = note();
  const saveErrors = stack();
  const summary = new Slot();
  const details = new Slot();
  const positions = form({
    submit: "Show the risk",
    action: showRisk,
    above: editor.element,
    beside: actionButton("Save", saveErrors, save),
  });

  function showRisk() {
    const model = chosenModel();
    if (!model) {
      clearRisk("No model has named assets yet. ", link("#/", "Fit one from a file"), " to see this portfolio's risk.");
      return;
    }
    const panels = exposure(model, editor.read(), assetsOf(model));
    summary.load(panels.summary);
    details.load(panels.details);
  }

  // Takes the figures away, so that they never stand beside positions or a model that they are not of.
  /** @type {(...reason: Child[]) => void} */
  function clearRisk(...reason) {
    summary.load(() => empty(reason));
    details.clear();
  }

  function showModel() {
    fill(suggestions, assetsOf(chosenModel()).map((value) => h("option", { value })));
    fill(help, conventions(chosenModel()));
    clearRisk("Enter positions, then choose Show the risk.");
  }

  async function save() {
    if (!positions.reportValidity()) return;
    const request = editor.read();
    if (Number.isNaN(request.limit?.amount)) request.limit = undefined;
    fill(state, describeVersion(await change("PUT", path`/v1/portfolios/${name}`, request)));
    showRisk();
  }

  positions.oninput = () => {
    fill(saveErrors);
    fill(state, "Changed, and not stored");
    clearRisk("The positions have changed. Choose Show the risk.");
  };
  modelMenu.onchange = () => {
    showModel();
    positions.requestSubmit();
  };
  showModel();
  if (stored || models.length === 0) showRisk();
  return [
    heading(name, state, models.length > 0 && field("Model", modelMenu)),
    columns(card("Positions", positions, saveErrors, help, suggestions), card("Risk and limit", summary.element)),
    details.element,
  ];
}

// The model that a portfolio is valued on.

import { get, getIfThere, path } from "../api.js";
import { date, joined, stepName } from "../format.js";
import { describeSeries, describeSpec, modelName } from "../names.js";

/**
 * @typedef {object} Offer A model in the menu.
 * @property {string} ref what a portfolio keeps of it: its name, to follow its versions, or else this version alone
 * @property {Model} model
 */

/** @type {(model: Model | undefined) => string[]} */
export const assetsOf = (model) => model?.assets ?? (model?.data.name ? [model.data.name] : []);

/** @type {(model: Model) => Api["PositionUnits"]} */
export const unitsOf = (model) => (model.data.units === "absolute" ? "quantity" : "money");

/** @type {(offer: Offer) => string} */
export const describeOffer = ({ ref, model }) => joined(", ",
  `${modelName(model)}${ref === model.name ? " and later" : ""}: ${describeSeries(model)}`,
  describeSpec(model.spec),
  model.data.last_date && `to ${date(model.data.last_date)}`);

/** @type {Record<Api["PositionUnits"], string>} */
const unitPhrases = { money: "money", quantity: "quantities, such as barrels" };

// Says why a model would misread amounts in these units, if it would.
/** @type {(units: Api["PositionUnits"] | undefined, model: Model) => string} */
export function unitsMismatch(units, model) {
  if (!units || units === unitsOf(model)) return "";
  return `The amounts are ${unitPhrases[units]}, but ${modelName(model)} would read them as ` +
    `${unitPhrases[unitsOf(model)]}. Choose another model, or change the amounts and their Units.`;
}

// Says whether a model has all the assets of a portfolio, and reads its amounts as they are meant.
/** @type {(model: Model, stored: Api["Portfolio"] | undefined) => boolean} */
function suits(model, stored) {
  const assets = new Set(assetsOf(model));
  if (unitsMismatch(stored?.units, model)) return false;
  return Object.keys(stored?.positions ?? {}).every((asset) => assets.has(asset));
}

// Offers the latest version of each recent model that has named assets. The list has no fit of a batch.
/** @returns {Promise<Offer[]>} */
async function latestModels() {
  /** @type {Api["ModelPage"]} */
  const { models } = await get("/v1/models", { limit: 200 });
  /** @type {(model: Model) => boolean} */
  const isLatest = (model) => !model.name || models.find((other) => other.name === model.name) === model;
  return models
    .filter((model) => isLatest(model) && assetsOf(model).length > 0)
    .map((model) => ({ ref: model.name ?? model.id, model }));
}

// Finds the model that a portfolio keeps, unless it is gone. A name is followed only to versions that read the
// positions as the one did that it was stored under: a later one may be of other units, assets or steps.
/** @type {(stored: Api["Portfolio"], ref: string) => Promise<Offer | undefined>} */
async function ownModel(stored, ref) {
  /** @type {Model | undefined} */
  const latest = await getIfThere(path`/v1/models/${ref}`);
  if (latest?.name !== ref) return latest && { ref, model: latest };
  /** @type {Api["ModelPage"]} */
  const { models: versions } = await get("/v1/models", { name: ref, limit: 200 });
  const original = versions.find((model) => Date.parse(model.created_at) <= Date.parse(stored.created_at)) ?? latest;
  const model = versions.find((model) => suits(model, stored) && stepName(model.data) === stepName(original.data));
  return model && { ref: model.id === latest.id ? ref : model.id, model };
}

// Picks a model for a portfolio that keeps none: of those that suit it, the one with the latest data. It prefers daily
// returns, since under others the same positions and limit would be read as quantities, or over weeks or bars.
/** @type {(offers: Offer[], stored: Api["Portfolio"] | undefined) => Offer | undefined} */
function likeliest(offers, stored) {
  /** @type {(offer: Offer) => string} */
  const lastDate = ({ model }) => model.data.last_date ?? "";
  const suited = offers.filter(({ model }) => suits(model, stored));
  if (stored) suited.sort((a, b) => lastDate(b).localeCompare(lastDate(a)));
  return suited.find(({ model }) => unitsOf(model) === "money" && stepName(model.data) === "day") ?? suited[0];
}

/**
 * Lists the models to offer, and picks the one to open under.
 * @param {Api["Portfolio"] | undefined} stored
 * @param {string | null | undefined} wanted the id of a model that the address or a draft names
 * @returns {Promise<{offers: Offer[], own?: Offer, first?: Offer}>} own is the portfolio's own model
 */
export async function offerModels(stored, wanted) {
  const [latest, own] = await Promise.all([latestModels(), stored?.model ? ownModel(stored, stored.model) : undefined]);
  const offers = own ? [own, ...latest.filter(({ ref }) => ref !== own.ref)] : latest;
  if (!wanted) return { offers, own, first: stored?.model ? own : likeliest(offers, stored) };
  const listed = offers.find(({ model }) => model.id === wanted);
  if (listed) return { offers, own, first: listed };
  /** @type {Model | undefined} */
  const model = await getIfThere(path`/v1/models/${wanted}`);
  const first = model && { ref: model.id, model };
  return { offers: first ? [first, ...offers] : offers, own, first };
}

// Says how the chosen model stands to the portfolio's own, unless it is that one.
/** @type {(stored: Api["Portfolio"] | undefined, own: Offer | undefined, chosen: Offer | undefined) => string} */
export function remarkOnModel(stored, own, chosen) {
  if (!stored || (chosen && chosen.ref === stored.model)) return "";
  if (!stored.model) return chosen ? `This portfolio keeps no model. Save it to keep ${modelName(chosen.model)}.` : "";
  if (!own) return `This portfolio's model, ${stored.model}, is gone or no longer suits its positions.`;
  if (chosen?.model.id !== own.model.id) {
    return `This portfolio's own model is ${modelName(own.model)}. Save would put the one chosen here in its place.`;
  }
  if (own.ref === stored.model) return "";
  return `The latest version of ${stored.model} has other units, assets or steps, so this is ${modelName(own.model)}.`;
}

// Finds the latest batch's model of its own day, if that suits. It stands in while no model is chosen, so that a desk
// that has only run batches sees its limit checked. It is no choice of the menu, and Save does not keep it.
/** @type {(stored: Api["Portfolio"]) => Promise<Model | undefined>} */
export async function standInModel(stored) {
  /** @type {Api["BatchPage"]} */
  const { batches } = await get("/v1/batches");
  const [latest] = batches.toSorted((a, b) => b.as_of.localeCompare(a.as_of));
  if (!latest) return undefined;
  /** @type {Api["Batch"]} */
  const { manifest, date: day } = await get(path`/v1/batches/${latest.id}`);
  const id = manifest.models.find((fit) => fit.as_of === day)?.id;
  /** @type {Model | undefined} */
  const model = id ? await getIfThere(path`/v1/models/${id}`) : undefined;
  return model && suits(model, stored) ? model : undefined;
}

/** @type {(standIn: Model) => string} */
export const remarkOnStandIn = (standIn) =>
  `This portfolio keeps no model, so it is shown under that of the latest batch: ${describeSpec(standIn.spec)}, ` +
  `to ${date(standIn.data.last_date ?? "")}.`;

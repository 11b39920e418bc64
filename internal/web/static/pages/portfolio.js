// A portfolio: its positions beside their risk.

import { get, getIfThere, path, thisVisit } from "../api.js";
import { fill, h } from "../dom.js";
import { editsSetAside, watchEdits } from "../edits.js";
import { stepName, time } from "../format.js";
import { field, form, select } from "../forms.js";
import { Slot, card, columns, empty, heading, link, note, notice, stack } from "../widgets.js";
import { exposure } from "./exposure.js";
import { asTyped, positionEditor } from "./positions.js";
import { Saver } from "./saving.js";
import {
  assetsOf, describeOffer, offerModels, remarkOnModel, remarkOnStandIn, standInModel, unitsMismatch, unitsOf,
} from "./valuation.js";

/** @typedef {import("./valuation.js").Offer} Offer */

/**
 * @typedef {object} Draft Edits that are not stored.
 * @property {import("./positions.js").Typed} typed
 * @property {string} [model] the id of the chosen model
 * @property {number} [version] the one that was edited, unless the portfolio is new
 */

/** The most rows that a new portfolio starts with. */
const mostBlanks = 10;

/** @type {(stored: Api["Portfolio"] | undefined) => string} */
const describeVersion = (stored) =>
  stored ? `Version ${stored.version}, stored ${time(stored.created_at)}` : "Not stored yet";

// Says what the amounts and the horizon mean under a model.
/** @type {(model: Model | undefined) => Child} */
const conventions = (model) => [
  model && unitsOf(model) === "quantity"
    ? h("strong", "", "This model is of price differences, so amounts are quantities, such as barrels. ")
    : "Amounts are in one currency. ",
  "Write them as 1,500,000, 1.5m or 250k. A short position is negative, and a row without an amount is left out. ",
  `The horizon counts ${stepName(model?.data)}s.`,
];

// Reads the version that a reference names, and the latest of that name. A new portfolio has neither.
/** @type {(ref: string, name: string) => Promise<{stored?: Api["Portfolio"], latest?: Api["Portfolio"]}>} */
async function versionsOf(ref, name) {
  /** @type {Api["Portfolio"] | undefined} */
  const latest = await getIfThere(path`/v1/portfolios/${name}`);
  return { latest, stored: ref === name ? latest : await get(path`/v1/portfolios/${ref}`) };
}

// Asks before new assets are stored with no model to check their spelling against.
/** @type {(edited: Api["PortfolioRequest"], stored: Api["Portfolio"] | undefined) => boolean} */
function mayStoreUnchecked(edited, stored) {
  const added = Object.keys(edited.positions).filter((asset) => !Object.hasOwn(stored?.positions ?? {}, asset));
  return added.length === 0 ||
    confirm(`No model is chosen, so nothing checks the spelling of ${added.join(", ")}. Store it all the same?`);
}

// The page shows the limit's confidence and horizon. While those stand, a portfolio keeps any others of its own.
/** @type {(edited: Api["PortfolioRequest"], stored: Api["Portfolio"] | undefined) => Api["PortfolioRequest"]} */
function withOwnMeasure(edited, stored) {
  if (!stored?.limit || !edited.limit) return edited;
  return {
    ...edited,
    confidence: (edited.confidence === stored.limit.confidence && stored.confidence) || edited.confidence,
    horizon: (edited.horizon === stored.limit.horizon && stored.horizon) || edited.horizon,
  };
}

/** @type {FetchedPage} */
export async function portfolioPage(ref, query) {
  const visit = thisVisit();
  const [name] = ref.split("@");
  const address = path`#/portfolios/${name}`;
  const subject = `the portfolio ${name}`;
  /** @type {Draft | undefined} */
  const draft = editsSetAside(subject);
  let { stored, latest } = await versionsOf(ref, name);
  let { offers, own, first } = await offerModels(stored, draft?.model ?? query.get("model"));
  const standIn = stored && !stored.model && !first ? await standInModel(stored) : undefined;
  visit.throwIfAborted();

  const modelMenu = select(
    [...offers.map((offer) => /** @type {const} */ ([offer.ref, describeOffer(offer)])), ["", "None"]],
    first?.ref ?? "");
  /** @type {() => Offer | undefined} */
  const chosen = () => offers[modelMenu.selectedIndex];
  const suggestions = h("datalist", { id: "assets" });
  const blanks = first ? assetsOf(first.model).slice(0, mostBlanks) : [""];
  const typed = draft?.typed ?? asTyped({ units: first && unitsOf(first.model), ...stored }, blanks);
  const editor = positionEditor(typed, suggestions);
  const saver = new Saver(name, draft ? draft.version : stored?.version, prepareSave);
  const positions = form({ submit: "Show the risk", action: showRisk, above: editor.element, beside: saver.button });
  const state = h("span", { role: "status" });
  const remarks = stack();
  const help = note();
  const summary = new Slot();
  const details = new Slot();

  const contents = () => JSON.stringify([modelMenu.value, editor.typed()]);
  let unedited = draft ? "" : contents();
  const isEdited = () => contents() !== unedited;

  function showState() {
    const remark = standIn && !chosen() ? remarkOnStandIn(standIn) : remarkOnModel(stored, own, chosen());
    fill(state, isEdited() ? "Changed, and not stored" : describeVersion(stored));
    fill(remarks,
      latest && latest.version !== stored?.version &&
        notice("yellow", h("p", "", "This is an earlier version. ", link(address, `Open version ${latest.version}`))),
      !!remark && notice("yellow", remark));
  }

  // Takes the figures away, so that they never stand beside positions or a model that they are not of.
  /** @type {(...reason: Child[]) => void} */
  function clearRisk(...reason) {
    summary.load(() => reason);
    details.clear();
  }

  function showRisk() {
    const model = chosen()?.model ?? standIn;
    if (!model) {
      clearRisk(
        empty("Choose a model with these assets, or ", link("#/", "fit one from a file"), ", to see their risk."));
      return;
    }
    const portfolio = editor.read();
    const mismatch = unitsMismatch(portfolio.units, model);
    if (mismatch) {
      clearRisk(notice("red", mismatch));
      return;
    }
    const panels = exposure(model, portfolio, assetsOf(model));
    summary.load(panels.summary);
    details.load(panels.details);
  }

  function showModel() {
    fill(suggestions, assetsOf(chosen()?.model).map((value) => h("option", { value })));
    fill(help, conventions(chosen()?.model));
    clearRisk(empty("Enter positions, then choose Show the risk."));
    showState();
  }

  /** @returns {import("./saving.js").Submission | undefined} */
  function prepareSave() {
    if (!positions.reportValidity()) return undefined;
    const offer = chosen();
    const request = withOwnMeasure({ ...editor.read(), model: offer?.ref }, stored);
    const mismatch = offer && unitsMismatch(request.units, offer.model);
    if (mismatch) throw new Error(mismatch);
    if (!offer && !mayStoreUnchecked(request, stored)) return undefined;
    const sent = contents(); // The reader may type on while the answer is awaited.
    /** @type {(version: Api["Portfolio"]) => void} */
    function onStored(version) {
      if (visit.aborted) return;
      stored = version;
      latest = version;
      own = offer;
      unedited = sent;
      history.replaceState(history.state, "", address); // Else a reload could show an earlier version or model.
      showState();
      if (!isEdited()) showRisk();
    }
    return { request, onStored };
  }

  positions.oninput = () => {
    fill(saver.errors);
    showState();
    clearRisk(empty("The positions have changed. Choose Show the risk."));
  };
  modelMenu.onchange = () => {
    const model = chosen()?.model;
    if (model && !stored?.units) editor.units.value = unitsOf(model);
    fill(saver.errors);
    showModel();
    positions.requestSubmit();
  };
  watchEdits(subject, isEdited, () => ({ typed: editor.typed(), model: chosen()?.model.id, version: saver.version }));
  showModel();
  if (draft) clearRisk(empty("These are your edits from before the sign-in. Choose Show the risk, or Save."));
  else if (stored || !first) showRisk();
  return [
    heading(name, state, offers.length > 0 && field("Model", modelMenu, ["model"])),
    remarks,
    columns(card("Positions", positions, saver.errors, help, suggestions), card("Risk and limit", summary.element)),
    details.element,
  ];
}

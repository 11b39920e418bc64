// The Save of a portfolio, which never undoes a newer version unasked.

import { getIfThere, isSuperseded, path, replace } from "../api.js";
import { fill, h } from "../dom.js";
import { forgetEdits } from "../edits.js";
import { inFull, level, missing, time } from "../format.js";
import { table } from "../table.js";
import { actionButton, button, notice, row, stack } from "../widgets.js";

/** @typedef {{request: Api["PortfolioRequest"], onStored: (stored: Api["Portfolio"]) => void}} Submission */

export class Saver {
  errors = stack();
  button = actionButton("Save", this.errors, () => this.#saveAfter(this.version));
  #name;
  #prepare;

  /**
   * @param {string} name the portfolio's
   * @param {number | undefined} version the one that is being edited, unless the portfolio is new
   * @param {() => Submission | undefined} prepare gives nothing if the edits are not to be stored
   */
  constructor(name, version, prepare) {
    this.version = version;
    this.#name = name;
    this.#prepare = prepare;
  }

  /** @param {number | undefined} version */
  async #saveAfter(version) {
    const submission = this.#prepare();
    if (!submission) return;
    const route = path`/v1/portfolios/${this.#name}`;
    /** @type {Api["Portfolio"]} */
    let stored;
    try {
      stored = await replace(route, submission.request, version);
    } catch (error) {
      if (!isSuperseded(error)) throw error;
      fill(this.errors, this.#conflict(await getIfThere(route), submission.request));
      return;
    }
    this.version = stored.version;
    submission.onStored(stored);
  }

  /**
   * Tells what was stored in the meantime, and lets the reader settle it.
   * @param {Api["Portfolio"] | undefined} newer
   * @param {Api["PortfolioRequest"]} edited
   */
  #conflict(newer, edited) {
    const overwrite = actionButton("Store mine all the same", this.errors, () => this.#saveAfter(newer?.version));
    if (!newer) return notice("red", h("p", "", "Not stored: this portfolio has been deleted."), overwrite);
    return notice("red",
      h("p", "", `Not stored: version ${newer.version}, of ${time(newer.created_at)}, is newer than what you edited.`),
      differences(newer, edited),
      row(button(`Discard mine, and open version ${newer.version}`, () => this.#openLatest()), overwrite));
  }

  #openLatest() {
    forgetEdits();
    history.replaceState(history.state, "", path`#/portfolios/${this.#name}`);
    location.reload();
  }
}

// Lists what a portfolio holds, as a text for each label.
/** @type {(portfolio: Partial<Api["PortfolioRequest"]>) => Map<string, string>} */
function itemsOf({ positions = {}, asset_classes: classes = {}, limit, model, units, confidence, horizon }) {
  const classOf = new Map(Object.entries(classes));
  const items = new Map([
    ["Model", model ?? missing],
    ["Units", units ?? missing],
    ["VaR limit", inFull(limit?.amount)],
    ["Confidence", level(limit?.confidence ?? confidence ?? 0.99)],
    ["Horizon", inFull(limit?.horizon ?? horizon ?? 1)],
  ]);
  for (const [asset, amount] of Object.entries(positions)) {
    items.set(`Position in ${asset}`, `${inFull(amount)} (${classOf.get(asset) ?? "other"})`);
  }
  return items;
}

/** @type {(newer: Api["Portfolio"], edited: Api["PortfolioRequest"]) => Child} */
function differences(newer, edited) {
  const theirs = itemsOf(newer);
  const mine = itemsOf(edited);
  const items = new Set([...theirs.keys(), ...mine.keys()]);
  const differing = [...items].filter((item) => theirs.get(item) !== mine.get(item));
  return differing.length > 0 && table("Differences", differing, [
    { title: "", cell: (item) => item },
    { title: `Version ${newer.version}`, kind: "number", cell: (item) => theirs.get(item) ?? missing },
    { title: "Yours", kind: "number", cell: (item) => mine.get(item) ?? missing },
  ]);
}

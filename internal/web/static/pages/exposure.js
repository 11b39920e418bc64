// The risk of positions under a model.

import { compute, path } from "../api.js";
import { curlJSON, showCommands } from "../curl.js";
import { h } from "../dom.js";
import { date, level, money, share, signedMoney, stepName } from "../format.js";
import { field, form, numberInput, selectName } from "../forms.js";
import { methodName, methods } from "../names.js";
import { explainBeside } from "../refusals.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, bar, card, columns, later, note, tiles } from "../widgets.js";

/** @typedef {(more: Api["VarRequest"]) => Promise<Api["Risk"]>} Measure Asks for the positions' risk, with changes. */
/** @typedef {(asset: string, amount: number) => Promise<Child>} TryTrade Shows the risk after a trade. */

/** The use of a limit from which it shows as nearly spent. */
const nearLimit = 0.8;

/** @type {(used: number) => Tone} */
function toneOf(used) {
  if (used > 1) return "red";
  return used >= nearLimit ? "yellow" : "green";
}

/** @type {(used: number) => Child} */
const limitUse = (used) => [share(used), " ", used > 1 && badge("red", "Breached")];

// Picks the amounts of money from some figures.
/** @type {(figures: {var_amount?: number, cvar_amount?: number}) => {var: number, cvar: number}} */
const amountsOf = (figures) => ({ var: figures.var_amount ?? NaN, cvar: figures.cvar_amount ?? NaN });

/**
 * Gives the two parts of a portfolio's risk. Load the summary first: the details wait for it.
 * @param {Model} model
 * @param {Api["PortfolioRequest"]} portfolio whose limit has the amount NaN if there is none
 * @param {string[]} assets those that can be traded
 * @returns {{summary: () => Promise<Child>, details: () => Promise<Child>}}
 */
export function exposure(model, { positions, asset_classes, limit }, assets) {
  const route = path`/v1/models/${model.id}/var`;
  const allowed = limit?.amount || undefined;
  const request = { positions, confidence: [limit?.confidence ?? 0.99], horizon: limit?.horizon ?? 1 };
  /** @type {Measure} */
  const measure = (more) => compute(route, { ...request, ...more });
  /** @type {Promise<Api["Risk"]>} */
  let total;

  async function summary() {
    total = measure({});
    const risk = await total;
    const [result] = risk.results;
    const label = `${level(result.confidence)} ${result.horizon}-${stepName(model.data)}`;
    return [
      tiles(
        [`VaR, ${label}`, money(result.var_amount), methodName(risk.method)],
        [`CVaR, ${label}`, money(result.cvar_amount), risk.as_of && `as of ${date(risk.as_of)}`]),
      allowed ? limitPanel(amountsOf(result).var, allowed) : note("This portfolio has no limit."),
      warnings(risk.warnings),
      showCommands([curlJSON(route, request)], false),
    ];
  }

  /** @type {TryTrade} */
  async function tryTrade(asset, amount) {
    const before = await total;
    // A model of one series takes no trade, only the position after it.
    const risk = await measure(model.assets
      ? { trade: { [asset]: amount } }
      : { positions: { [asset]: Object.values(positions)[0] + amount } });
    const { after, change } = effectOfTrade(before.results[0], risk.results[0]);
    return [
      tiles(
        ["VaR after", money(after.var), signedMoney(change.var)],
        ["CVaR after", money(after.cvar), signedMoney(change.cvar)]),
      allowed !== undefined && tiles(["Use of the limit after", limitUse(after.var / allowed)]),
      warnings(risk.warnings, before.warnings),
    ];
  }

  async function contributions() {
    const risk = await measure({ asset_classes, contributions: ["component", "incremental", "stand_alone"] });
    return contributionTable(risk.results[0], positions);
  }

  const details = () => [
    model.assets && card("Contributions", later(contributions)),
    columns(card("VaR by method", later(() => byMethod(measure, request.horizon))), whatIf(tryTrade, assets)),
  ];
  return { summary, details: () => total.then(details, () => null) }; // The summary shows the failure.
}

/** @type {(amount: number, allowed: number) => Child} */
function limitPanel(amount, allowed) {
  const used = amount / allowed;
  return [tiles(["Use of the limit", limitUse(used), `of ${money(allowed)}`]), bar(used, toneOf(used))];
}

/**
 * Gives the amounts after a trade and their change: the API's own, or else the difference of two results.
 * @param {Api["RiskResult"]} before
 * @param {Api["RiskResult"]} result
 */
function effectOfTrade(before, result) {
  if (result.trade) return { after: amountsOf(result.trade.after), change: amountsOf(result.trade.change) };
  const old = amountsOf(before);
  const after = amountsOf(result);
  return { after, change: { var: after.var - old.var, cvar: after.cvar - old.cvar } };
}

/** @type {(result: Api["RiskResult"], positions: Api["Positions"]) => Child} */
function contributionTable(result, positions) {
  /** @type {(part: Api["Contribution"]) => number} */
  const shareOf = (part) => (part.component?.var ?? NaN) / result.var;
  const parts = (result.contributions ?? []).toSorted((a, b) => shareOf(b) - shareOf(a));
  return [
    table("Contributions", parts, [
      { title: "Asset", cell: (part) => part.asset },
      { title: "Position", kind: "number", cell: (part) => money(positions[part.asset ?? ""]) },
      { title: "Part of the VaR", kind: "number", cell: (part) => money(part.component?.var_amount) },
      { title: "Share", kind: "number", cell: (part) => share(result.var ? shareOf(part) : null) },
      { title: "", cell: (part) => bar(shareOf(part), shareOf(part) < 0 ? "green" : "") },
      { title: "Part of the CVaR", kind: "number", cell: (part) => money(part.component?.cvar_amount) },
      { title: "VaR saved if closed", kind: "number", cell: (part) => money(part.incremental?.var_amount) },
      { title: "VaR alone", kind: "number", cell: (part) => money(part.stand_alone?.var_amount) },
    ]),
    note("The parts add up to the total, and a negative one is a hedge. ",
      `Diversification saves ${money(result.diversification?.var_amount)} of VaR.`),
  ];
}

// Makes a table of the VaR by every method, with the warnings and refusals of each below it.
/** @type {(measure: Measure, horizon: number) => Promise<Child>} */
async function byMethod(measure, horizon) {
  const outcomes = await Promise.all(methods.map(async ({ name: method, label, onePeriod }) => {
    const scaled = onePeriod && horizon > 1;
    const name = scaled ? `${label} × √${horizon}` : label;
    try {
      const risk = await measure({ method, sqrt_time: scaled || undefined });
      return { name, result: risk.results[0], remarks: risk.warnings.map((w) => w.message) };
    } catch (error) {
      return { name, remarks: [explainBeside("method", error)] };
    }
  }));
  const answered = outcomes.filter(({ result }) => result);
  // What every method says is the model's, and stands in the summary.
  /** @type {(text: string) => boolean} */
  const saidByAll = (text) => answered.length > 0 && answered.every(({ remarks }) => remarks.includes(text));
  return [
    table("VaR by method", outcomes, [
      { title: "Method", cell: ({ name }) => name },
      { title: "VaR", kind: "number", cell: ({ result }) => money(result?.var_amount) },
      { title: "CVaR", kind: "number", cell: ({ result }) => money(result?.cvar_amount) },
    ]),
    outcomes.map(({ name, remarks }) =>
      remarks.map((text) => !saidByAll(text) && note(h("strong", "", `${name}: `), text))),
  ];
}

/** @type {(tryTrade: TryTrade, assets: string[]) => HTMLElement} */
function whatIf(tryTrade, assets) {
  const asset = selectName(assets);
  const amount = numberInput(undefined, { required: true });
  const effect = new Slot();
  const trade = form({
    submit: "Try the trade",
    fields: [field("Asset", asset), field("Buy (negative to sell)", amount, ["trade"])],
    action: () => effect.load(() => tryTrade(asset.value, amount.valueAsNumber)),
  });
  trade.oninput = () => effect.clear();
  return card("What if", trade, effect.element, note("Nothing is stored."));
}

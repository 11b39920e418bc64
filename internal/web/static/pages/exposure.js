// The risk of positions under a model.

import { compute, path } from "../api.js";
import { curlJSON, showCommands } from "../curl.js";
import { h } from "../dom.js";
import { level, methodNames, money, periodName, share, signedMoney, when } from "../format.js";
import { field, form, numberInput, optionsOf, selectName } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, bar, card, columns, later, messageOf, note, tiles } from "../widgets.js";

/** @typedef {Pick<Api["Figures"], "var_amount" | "cvar_amount">} Amounts */
/** @typedef {(asset: string, amount: number) => Promise<{after: Amounts, change: Amounts, remarks: Child}>} TryTrade */

/** The use of a limit from which it shows as nearly spent. */
const nearLimit = 0.8;

/** @type {(used: number) => Tone} */
const toneOf = (used) => (used > 1 ? "red" : used >= nearLimit ? "yellow" : "green");

/** @type {(used: number) => Child} */
const limitUse = (used) => [share(used), " ", used > 1 && badge("red", "Breached")];

/**
 * @param {Api["Model"]} model
 * @param {Api["PortfolioRequest"]} portfolio whose limit has the amount NaN if there is none
 * @param {string[]} assets those that can be traded
 * @returns {{summary: () => Promise<Child>, details: () => Promise<Child>}}
 */
export function exposure(model, { positions, asset_classes, limit }, assets) {
  const route = path`/v1/models/${model.id}/var`, allowed = limit?.amount || undefined;
  /** @type {Api["VarRequest"]} */
  const request = { positions, confidence: [limit?.confidence ?? 0.99], horizon: limit?.horizon ?? 1 };
  /** @type {(more: Api["VarRequest"]) => Promise<Api["Risk"]>} */
  const measure = (more) => compute(route, { ...request, ...more });
  /** @type {Promise<Api["Risk"]>} */
  let total;
  /** @type {TryTrade} */
  async function tryTrade(asset, amount) {
    const [before] = (await total).results;
    // A model of one series takes no trade, only the position after it.
    const risk = await measure(model.assets ? { trade: { [asset]: amount } } : { positions: { [asset]: Object.values(positions)[0] + amount } });
    const after = risk.results[0].trade?.after ?? risk.results[0], change = risk.results[0].trade?.change ??
      { var_amount: (after.var_amount ?? NaN) - (before.var_amount ?? NaN), cvar_amount: (after.cvar_amount ?? NaN) - (before.cvar_amount ?? NaN) };
    return { after, change, remarks: warnings(risk.warnings, (await total).warnings) };
  }
  return {
    async summary() {
      const risk = await (total = measure({})), [result] = risk.results;
      const label = `${level(result.confidence)} ${result.horizon}-${periodName(model.data.frequency)}`, used = allowed && (result.var_amount ?? NaN) / allowed;
      return [
        tiles([`VaR, ${label}`, money(result.var_amount), methodNames[risk.method]], [`CVaR, ${label}`, money(result.cvar_amount), risk.as_of && `as of ${when(risk.as_of)}`]),
        used === undefined ? note("This portfolio has no limit.") :
          [tiles(["Use of the limit", limitUse(used), `of ${money(allowed)}`]), bar(used, toneOf(used))],
        warnings(risk.warnings),
        showCommands([curlJSON(route, request)], false),
      ];
    },
    details: () => total.then(() => [
      model.assets && card("Contributions", later(async () => contributions(await measure({ asset_classes, contributions: ["component", "incremental", "stand_alone"] }), positions))),
      columns(card("VaR by method", later(() => byMethod(measure, request.horizon ?? 1))), whatIf(tryTrade, assets, allowed)),
    ], () => null), // The summary shows the failure.
  };
}

/** @type {(risk: Api["Risk"], positions: Api["Positions"]) => Child} */
function contributions({ results: [result] }, positions) {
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
    note(`The parts add up to the total, and a negative one is a hedge. Diversification saves ${money(result.diversification?.var_amount)} of VaR.`),
  ];
}

/** @type {(measure: (more: Api["VarRequest"]) => Promise<Api["Risk"]>, horizon: number) => Promise<Child>} */
async function byMethod(measure, horizon) {
  const outcomes = await Promise.all(optionsOf(methodNames).map(([method, label]) => {
    // These two hold for one period only.
    const scaled = horizon > 1 && (method === "parametric" || method === "cornish_fisher"), name = scaled ? `${label} × √${horizon}` : label;
    return measure({ method, sqrt_time: scaled || undefined }).then(
      (risk) => ({ name, result: risk.results[0], remarks: risk.warnings.map((w) => w.message) }),
      (error) => ({ name, result: undefined, remarks: [messageOf(error).replace(/^method: /, "")] }));
  }));
  // What every method says is the model's, and stands in the summary.
  const given = outcomes.filter((outcome) => outcome.result);
  const remarks = outcomes.flatMap(({ name, remarks }) =>
    remarks.filter((text) => !given.length || !given.every((other) => other.remarks.includes(text))).map((text) => note(h("strong", "", `${name}: `), text)));
  return [
    table("VaR by method", outcomes, [
      { title: "Method", cell: ({ name }) => name },
      { title: "VaR", kind: "number", cell: ({ result }) => money(result?.var_amount) },
      { title: "CVaR", kind: "number", cell: ({ result }) => money(result?.cvar_amount) },
    ]),
    remarks,
  ];
}

/** @type {(tryTrade: TryTrade, assets: string[], allowed: number | undefined) => HTMLElement} */
function whatIf(tryTrade, assets, allowed) {
  const asset = selectName(assets), amount = numberInput(undefined, { required: true }), effect = new Slot();
  const trade = form({
    submit: "Try the trade",
    fields: [field("Asset", asset), field("Buy (negative to sell)", amount)],
    action: () => effect.load(async () => {
      const { after, change, remarks } = await tryTrade(asset.value, amount.valueAsNumber);
      return [
        tiles(["VaR after", money(after.var_amount), signedMoney(change.var_amount ?? NaN)], ["CVaR after", money(after.cvar_amount), signedMoney(change.cvar_amount ?? NaN)]),
        allowed !== undefined && tiles(["Use of the limit after", limitUse((after.var_amount ?? NaN) / allowed)]),
        remarks,
      ];
    }),
  });
  trade.oninput = () => effect.clear();
  return card("What if", trade, effect.element, note("Nothing is stored."));
}

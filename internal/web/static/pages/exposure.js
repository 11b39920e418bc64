// The risk of positions under a model.

import { amountOf, isLinear, linearAmountBeside, linearNote, markedAmount } from "../amounts.js";
import { compute, path } from "../api.js";
import { curlJSON, showCommands } from "../curl.js";
import { h } from "../dom.js";
import { date, joined, level, money, share, signedMoney, stepName } from "../format.js";
import { field, form, selectName } from "../forms.js";
import { methodName, methods, modelName } from "../names.js";
import { NumberInput } from "../numbers.js";
import { explainBeside } from "../refusals.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, bar, card, columns, later, note, tiles } from "../widgets.js";

/** @typedef {import("../amounts.js").RiskMeasure} RiskMeasure */
/** @typedef {(more: Api["VarRequest"]) => Promise<Api["Risk"]>} Measure Asks for the positions' risk, with changes. */
/** @typedef {(asset: string, amount: number) => Promise<Child>} TryTrade Shows the risk after a trade. */

/** The use of a limit from which it shows as nearly spent. */
const nearLimit = 0.8;

// Leaves out the warning of a breach, which the limit's panel tells.
/** @type {(risk: Api["Risk"]) => Api["Warning"][]} */
const warningsOf = (risk) => risk.warnings.filter(({ code }) => code !== "limit_breach");

/**
 * Gives the two parts of a portfolio's risk. Load the summary first: the details wait for it.
 * @param {Model} model
 * @param {Api["PortfolioRequest"]} portfolio
 * @param {string[]} assets those that can be traded
 * @returns {{summary: () => Promise<Child>, details: () => Promise<Child>}}
 */
export function exposure(model, { positions, asset_classes, limit, confidence = 0.99, horizon = 1 }, assets) {
  const route = path`/v1/models/${model.id}/var`;
  const request = { positions, confidence: [confidence], horizon };
  /** @type {Measure} */
  const measure = (more) => compute(route, { ...request, ...more });
  /** @type {Promise<Api["Risk"]>} */
  let total;

  async function summary() {
    total = measure({ limit });
    const risk = await total;
    const [result] = risk.results;
    const label = `${level(result.confidence)} ${result.horizon}-${stepName(model.data)}`;
    const basis = joined(", ", modelName(model), risk.as_of && `as of ${date(risk.as_of)}`);
    return [
      tiles(
        [`VaR, ${label}`, markedAmount(result, "var"), [methodName(risk.method), linearAmountBeside(result, "var")]],
        [`CVaR, ${label}`, markedAmount(result, "cvar"), [basis, linearAmountBeside(result, "cvar")]]),
      risk.limit ? limitPanel("Use of the limit", risk.limit) : note("This portfolio has no limit."),
      warnings(warningsOf(risk)),
      linearNote(result),
      showCommands([curlJSON(route, { ...request, limit })], false),
    ];
  }

  // Asks just what entering the position would ask, so that the two cannot differ.
  /** @type {TryTrade} */
  async function tryTrade(asset, amount) {
    const before = await total;
    const held = new Map(Object.entries(positions)).get(asset) ?? 0;
    const after = await measure({ positions: { ...positions, [asset]: held + amount }, limit });
    const [result] = after.results;
    return [
      tiles(
        ["VaR after", markedAmount(result, "var"), describeChange(before.results[0], result, "var")],
        ["CVaR after", markedAmount(result, "cvar"), describeChange(before.results[0], result, "cvar")]),
      after.limit && limitPanel("Use of the limit after", after.limit),
      warnings(warningsOf(after), before.warnings),
      linearNote(result),
    ];
  }

  async function contributions() {
    const risk = await measure({ asset_classes, contributions: ["component", "incremental", "stand_alone"] });
    return contributionTable(risk.results[0], positions);
  }

  const details = () => [
    model.assets && card("Contributions", later(contributions)),
    columns(card("VaR by method", later(() => byMethod(measure, horizon))), whatIf(tryTrade, assets)),
  ];
  return { summary, details: () => total.then(details, () => null) }; // The summary shows the failure.
}

// Shows the use of a limit by the VaR that is shown. The linear amount can breach it too, as it does in the API.
/** @type {(title: string, limit: Api["LimitUse"]) => Child} */
function limitPanel(title, { amount, breached, utilization: linear, utilization_exact: exact }) {
  const used = exact ?? linear;
  const detail = joined("; ", `of ${money(amount)}`, breached && used <= 1 && `${share(linear)} by the linear amount`);
  const tone = used >= nearLimit ? "yellow" : "green";
  return [
    tiles([title, [share(used), " ", breached && badge("red", "Breached")], detail]),
    bar(used, breached ? "red" : tone),
  ];
}

// Tells how an amount has changed. If only one of the two is exact, the linear ones are compared, and named.
/** @type {(before: Api["RiskResult"], after: Api["RiskResult"], measure: RiskMeasure) => string} */
function describeChange(before, after, measure) {
  if (isLinear(before, measure) === isLinear(after, measure)) {
    return signedMoney((amountOf(after, measure) ?? NaN) - (amountOf(before, measure) ?? NaN));
  }
  const [from, to] = [before, after].map((result) => money(result[`${measure}_amount`]));
  return `in linear amounts, from ${from} to ${to}`;
}

/** @type {(result: Api["RiskResult"], positions: Api["Positions"]) => Child} */
function contributionTable(result, positions) {
  /** @type {(part: Api["Contribution"]) => number} */
  const varOf = (part) => amountOf(part.component, "var") ?? 0;
  const parts = (result.contributions ?? []).toSorted((a, b) => varOf(b) - varOf(a));
  const total = parts.reduce((sum, part) => sum + varOf(part), 0);
  return [
    table("Contributions", parts, [
      { title: "Asset", cell: (part) => part.asset },
      { title: "Position", kind: "number", cell: (part) => money(positions[part.asset ?? ""]) },
      { title: "Part of the VaR", kind: "number", cell: (part) => markedAmount(part.component, "var") },
      { title: "Share", kind: "number", cell: (part) => share(total ? varOf(part) / total : null) },
      { title: "", cell: (part) => bar(total && varOf(part) / total, varOf(part) < 0 ? "green" : "") },
      { title: "Part of the CVaR", kind: "number", cell: (part) => markedAmount(part.component, "cvar") },
      { title: "VaR saved if closed", kind: "number", cell: (part) => markedAmount(part.incremental, "var") },
      { title: "VaR alone", kind: "number", cell: (part) => markedAmount(part.stand_alone, "var") },
    ]),
    note("The parts add up to the total, and a negative one is a hedge. ",
      `Diversification saves ${markedAmount(result.diversification, "var")} of VaR.`),
    linearNote(...parts.map((part) => part.component)),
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
      { title: "VaR", kind: "number", cell: ({ result }) => markedAmount(result, "var") },
      { title: "CVaR", kind: "number", cell: ({ result }) => markedAmount(result, "cvar") },
    ]),
    linearNote(...outcomes.map(({ result }) => result)),
    outcomes.map(({ name, remarks }) =>
      remarks.map((text) => !saidByAll(text) && note(h("strong", "", `${name}: `), text))),
  ];
}

/** @type {(tryTrade: TryTrade, assets: string[]) => HTMLElement} */
function whatIf(tryTrade, assets) {
  const asset = selectName(assets);
  const amount = new NumberInput(undefined, { required: true });
  const effect = new Slot();
  const trade = form({
    submit: "Try the trade",
    fields: [field("Asset", asset), field("Buy (negative to sell)", amount, ["trade"])],
    action: () => effect.load(() => tryTrade(asset.value, amount.value)),
  });
  trade.oninput = () => effect.clear();
  return card("What if", trade, effect.element, note("Nothing is stored."));
}

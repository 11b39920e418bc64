// The card with a model's value at risk, for one series or for equal weights of several.

import { amountOf, linearAmountBeside, linearNote, markedAmount } from "../amounts.js";
import { compute, path } from "../api.js";
import { curlJSON, fitCommands, showCommands } from "../curl.js";
import { count, date, figure, isRelative, joined, level, money, scaleOf, stepName } from "../format.js";
import { field, form, horizonInput, selectConfidence } from "../forms.js";
import { methodName, regressorsOf } from "../names.js";
import { NumberInput } from "../numbers.js";
import { warnings } from "../warnings.js";
import { Slot, card, empty, note, tiles } from "../widgets.js";

/** @type {(model: Model) => HTMLElement} */
export function riskCard(model) {
  const { units, next_regressors: known } = model.data;
  const inMoney = isRelative(units);
  const confidence = selectConfidence([0.99, 0.975, 0.95]);
  const horizon = horizonInput(1);
  const value = new NumberInput(1e6, { required: true });
  const regressors = regressorsOf(model.spec).map((name) =>
    ({ name, input: new NumberInput(known?.[name], { required: true }) }));
  const slot = new Slot();

  async function measure() {
    if (regressors.some(({ input }) => input.text === "")) {
      return empty("This model's VaR depends on its regressors. Enter their values to come.");
    }
    const steps = horizon.value;
    const toCome = regressors.map(({ name, input }) => [name, Array(steps).fill(input.value)]);
    /** @type {Api["VarRequest"]} */
    const request = {
      confidence: [Number(confidence.value)],
      horizon: steps,
      value: inMoney ? value.value : undefined,
      weights: model.assets && equalWeights(model.assets, units),
      regressors: toCome.length > 0 ? Object.fromEntries(toCome) : undefined,
    };
    /** @type {Api["Risk"]} */
    const risk = await compute(path`/v1/models/${model.id}/var`, request);
    const tail = level(1 - risk.results[0].confidence);
    return [
      riskTiles(model, risk),
      linearNote(risk.results[0]),
      note(`The loss of ${holdingName(model, request.value)} should pass the VaR in ${tail} of cases. `,
        "The CVaR is its mean when it does.",
        regressors.map(({ name, input }) => ` ${name} is held at ${figure(input.value)}.`)),
      !units && note("The units of these returns were not stated, so there are no amounts of money."),
      warnings(risk.warnings, model.warnings),
      commands(model, request),
    ];
  }

  slot.load(measure);
  return card("Value at risk", slot.element, form({
    submit: "Update",
    action: () => slot.load(measure),
    fields: [
      field("Confidence", confidence, ["confidence"]),
      field(`Horizon in ${stepName(model.data)}s`, horizon, ["horizon"]),
      inMoney && field("Holding (negative if short)", value, ["value"]),
      regressors.map(({ name, input }) => field(`${name} to come`, input, ["regressors", name])),
    ],
  }));
}

// Gives each asset an equal share, or one unit if the returns are differences of prices.
/** @type {(assets: string[], units: Api["Units"] | undefined) => Api["Weights"]} */
const equalWeights = (assets, units) =>
  Object.fromEntries(assets.map((asset) => [asset, units === "absolute" ? 1 : 1 / assets.length]));

/** @type {(model: Model, value?: number) => string} */
function holdingName({ assets, data }, value = 0) {
  if (data.units === "absolute") return `one unit${assets ? " of each asset" : ""}, held long,`;
  return `${assets ? "an equally weighted" : "a"} ${value < 0 ? "short" : "long"} holding`;
}

/** @type {(model: Model, risk: Api["Risk"]) => HTMLElement} */
function riskTiles(model, risk) {
  const [result] = risk.results;
  const scale = scaleOf(model.data.units);
  /** @type {(name: string, measure: import("../amounts.js").RiskMeasure) => Tile} */
  function tile(name, measure) {
    const title = `${name}, ${level(result.confidence)} ${result.horizon}-${stepName(model.data)}`;
    const amount = amountOf(result, measure);
    if (amount === undefined || !risk.value) return [title, scale.format(result[measure]), scale.name];
    const held = Math.abs(risk.value);
    const part = `${scaleOf("fraction").format(amount / held)} of ${money(held)}`;
    return [title, markedAmount(result, measure), [part, linearAmountBeside(result, measure)]];
  }
  const asOf = risk.as_of ? date(risk.as_of) : `return ${count(risk.nobs)}`;
  return tiles(
    tile("VaR", "var"),
    tile("CVaR", "cvar"),
    ["As of", asOf, joined(", ", methodName(risk.method), result.for_date && `up to ${date(result.for_date)}`)]);
}

// Shows the call for the VaR of this very version, after those that made the model if it was fitted here.
/** @type {(model: Model, request: Api["VarRequest"]) => HTMLElement} */
function commands(model, request) {
  const fit = fitCommands.get(model.id);
  return showCommands([...(fit ?? []), curlJSON(path`/v1/models/${model.id}/var`, request)], !!fit);
}

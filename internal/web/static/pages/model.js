// A model: its risk first, then the evidence for it.

import { compute, get, path, withQuery } from "../api.js";
import { curlJSON, recipes, showCommands } from "../curl.js";
import { h } from "../dom.js";
import { count, counted, describeSpec, figure, fixed, level, methodNames, modelName, money, pValue, period, periodName, regressorsOf, scaleOf, share, time, when, words } from "../format.js";
import { field, form, numberInput, select } from "../forms.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, columns, empty, facts, heading, link, note, tiles } from "../widgets.js";
import { jointPanels } from "./joint.js";
import { fitState, modelList } from "./models.js";
import { singlePanels } from "./single.js";

/** @type {FetchedPage} */
export async function modelPage(ref) {
  /** @type {Api["Model"]} */
  const model = await get(path`/v1/models/${ref}`);
  const source = model.data.datasets?.[0];
  const backtest = withQuery("#/backtests", { dataset: source?.id, column: source?.columns[0], return_type: model.data.return_type });
  const panels = model.assets ? jointPanels(model, model.assets) : singlePanels(model);
  return [
    heading(modelName(model),
      `${describeSpec(model.spec)} · ${model.assets ? `${counted(model.assets.length, "asset")} · ` : ""}` +
      `${counted(model.nobs, "return")}, ${period(model.data.first_date, model.data.last_date)}`,
      source && h("a", { className: "button", href: backtest }, "Backtest this data"),
      (model.assets || !!model.data.name) && h("a", { className: "button", href: withQuery("#/portfolios", { model: model.id }) }, "Build a portfolio")),
    warnings(model.warnings),
    riskCard(model),
    panels.risk,
    columns(card("Parameters", parameterTable(model), model.inference !== "none" && note(`Standard errors: ${words(model.inference)}.`)), fitCard(model)),
    model.regimes && regimeCard(model, model.regimes),
    panels.evidence,
    card("Versions", model.name ? modelList(model.name, empty("None is left.")) :
      note("A model without a name has no list of versions. ", !!model.parent_id && link(path`#/models/${model.parent_id}`, "See the one before it."))),
  ];
}

/** @type {(model: Api["Model"]) => HTMLElement} */
function riskCard(model) {
  const { units, frequency, next_regressors: known } = model.data, scale = scaleOf(units), step = periodName(frequency);
  const inMoney = units === "percent" || units === "fraction", perUnit = units === "absolute";
  const confidence = select([0.99, 0.975, 0.95].map((c) => [String(c), level(c)]));
  const horizon = numberInput(1, { min: "1", max: "250", step: "1", required: true }), value = numberInput(1e6, { required: true });
  const toCome = regressorsOf(model.spec).map((name) => ({ name, input: numberInput(known?.[name], { required: true }) }));
  const slot = new Slot(), recipe = recipes.get(model.id);

  /** @type {() => Promise<void>} */
  const load = () => slot.load(async () => {
    if (toCome.some(({ input }) => input.value === "")) return empty("This model's VaR depends on its regressors. Enter their values to come.");
    /** @type {Api["VarRequest"]} */
    const request = {
      confidence: [Number(confidence.value)], horizon: horizon.valueAsNumber, value: inMoney ? value.valueAsNumber : undefined,
      weights: model.assets && Object.fromEntries(model.assets.map((asset, _, all) => [asset, perUnit ? 1 : 1 / all.length])),
      regressors: toCome.length ? Object.fromEntries(toCome.map(({ name, input }) => [name, Array(horizon.valueAsNumber).fill(input.valueAsNumber)])) : undefined,
    };
    /** @type {Api["Risk"]} */
    const risk = await compute(path`/v1/models/${model.id}/var`, request);
    const [result] = risk.results, label = `${level(result.confidence)} ${result.horizon}-${step}`, side = (request.value ?? 0) < 0 ? "short" : "long";
    const holding = perUnit ? `one unit${model.assets ? " of each asset" : ""}, held long,` : `${model.assets ? "an equally weighted" : "a"} ${side} holding`;
    /** @type {(amount: number | undefined, rate: number) => [string, string]} */
    const shown = (amount, rate) => (amount === undefined ? [scale.show(rate), scale.name] : [money(amount), `${scale.show(rate)} of ${money(Math.abs(risk.value ?? NaN))}`]);
    return [
      tiles([`VaR, ${label}`, ...shown(result.var_amount, result.var)], [`CVaR, ${label}`, ...shown(result.cvar_amount, result.cvar)],
        ["As of", risk.as_of ? when(risk.as_of) : `return ${count(risk.nobs)}`, `${methodNames[risk.method]}${result.for_date ? `, up to ${when(result.for_date)}` : ""}`]),
      note(`The loss of ${holding} should pass the VaR in ${level(1 - result.confidence)} of cases. The CVaR is its mean when it does.`,
        toCome.map(({ name, input }) => ` ${name} is held at ${figure(input.valueAsNumber)}.`)),
      !units && note("The units of these returns were not stated, so there are no amounts of money."),
      warnings(risk.warnings, model.warnings),
      showCommands([...(recipe ?? []), curlJSON(path`/v1/models/${recipe && model.name ? model.name : model.id}/var`, request)], !!recipe),
    ];
  });
  load();
  return card("Value at risk", slot.element, form({
    submit: "Update",
    action: load,
    fields: [
      field("Confidence", confidence), field(`Horizon in ${step}s`, horizon), inMoney && field("Holding (negative if short)", value),
      toCome.map(({ name, input }) => field(`${name} to come`, input)),
    ],
  }));
}

/** @type {(model: Api["Model"], regimes: Api["Regime"][]) => HTMLElement} */
function regimeCard(model, regimes) {
  const step = periodName(model.data.frequency);
  return card("Regimes", table("Regimes", regimes, [
    { title: "Regime", cell: (regime) => count(regimes.indexOf(regime) + 1) },
    { title: `Probability, next ${step}`, kind: "number", cell: (regime) => share(regime.probability) },
    { title: "Volatility if so", kind: "number", cell: (regime) => scaleOf(model.data.units).show(regime.volatility) },
    { title: `Mean stay in ${step}s`, kind: "number", cell: (regime) => figure(regime.duration) },
    { title: "Long-run share", kind: "number", cell: (regime) => share(regime.share) },
  ]));
}

/** @type {(fit: Api["Fit"]) => HTMLElement} */
function parameterTable(fit) {
  if (Object.keys(fit.params).length === 0) return empty("This model has no parameters of its own.");
  return table("Parameters", Object.keys(fit.params), [
    { title: "Name", cell: (name) => [name, " ", fit.param_status[name] !== "estimated" && badge(fit.param_status[name] === "at_bound" ? "yellow" : "", words(fit.param_status[name]))] },
    { title: "Estimate", kind: "number", cell: (name) => figure(fit.params[name]) },
    { title: "Std. error", kind: "number", cell: (name) => figure(fit.std_errors[name]) },
    { title: "t", kind: "number", cell: (name) => fixed(fit.t_statistics[name]) },
    { title: "p-value", kind: "number", cell: (name) => pValue(fit.p_values[name]) },
  ]);
}

/** @type {(model: Api["Model"]) => HTMLElement} */
function fitCard(model) {
  const step = periodName(model.data.frequency), { dropped, filled, return_type: kind, intraday, last_break: lastBreak } = model.data;
  const lasting = !model.assets ? "Persistence" : model.spec.volatility ? "Persistence of correlations" : "Persistence of covariances";
  return card("Fit", facts(
    ["State", fitState(model)],
    [lasting, figure(model.persistence) + (!model.half_life ? "" : `; half of a shock is gone in ${fixed(model.half_life)} ${step}s`)],
    ["Long-run volatility", model.long_run_volatility != null && `${scaleOf(model.data.units).show(model.long_run_volatility)} a ${step}`],
    ["Log-likelihood", model.loglik != null && `${fixed(model.loglik)}; AIC ${fixed(model.aic)}, BIC ${fixed(model.bic)}`],
    ["Estimated on", (model.nobs_estimated < model.nobs ? "the first " : "") + counted(model.nobs_estimated, kind === "difference" ? "price difference" : `${kind} return`) +
      (lastBreak ? ", since the last variance break" : "")],
    ["Sessions", intraday && [`${intraday.open} to ${intraday.close} ${intraday.time_zone ?? ""}`.trim(), intraday.interval && `bars of ${intraday.interval} minutes`,
      intraday.overnight === "keep" ? "with the night" : "without the night"].filter(Boolean).join(", ")],
    ["Gaps", dropped + filled > 0 && `${count(dropped)} dropped, ${count(filled)} filled`],
    ["Stored", `${time(model.created_at)} by riskd ${model.build.version}`],
    ["Id", model.id]));
}

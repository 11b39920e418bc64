// A model: its risk first, then the evidence for it.

import { get, path, withQuery } from "../api.js";
import { h } from "../dom.js";
import {
  count, counted, figure, fixed, joined, pValue, period, scaleOf, share, stepName, time, words,
} from "../format.js";
import { describeSeries, describeSpec, modelName } from "../names.js";
import { table } from "../table.js";
import { warnings } from "../warnings.js";
import { badge, card, columns, empty, facts, heading, link, note } from "../widgets.js";
import { jointPanels } from "./joint.js";
import { riskCard } from "./modelrisk.js";
import { fitState, modelList } from "./models.js";
import { singlePanels } from "./single.js";

/** @type {FetchedPage} */
export async function modelPage(ref) {
  /** @type {Model} */
  const model = await get(path`/v1/models/${ref}`);
  const panels = model.assets ? jointPanels(model, model.assets) : singlePanels(model);
  return [
    modelHeading(model),
    warnings(model.warnings),
    riskCard(model),
    panels.risk,
    columns(parameterCard(model), fitCard(model)),
    model.regimes && regimeCard(model, model.regimes),
    panels.evidence,
    card("Versions", versions(model)),
  ];
}

/** @type {(model: Model) => HTMLElement} */
function modelHeading(model) {
  const { assets, data } = model;
  const source = data.datasets?.[0];
  const subtitle = joined(" · ",
    joined(" in ", describeSeries(model), source?.name && `${source.name}@${source.version}`),
    describeSpec(model.spec),
    `${counted(model.nobs, "return")}, ${period(data)}`);
  /** @type {(label: string, address: string, query: Query) => HTMLElement} */
  const goTo = (label, address, query) => h("a", { className: "button", href: withQuery(address, query) }, label);
  return heading(modelName(model), subtitle,
    source && goTo("Backtest this data", "#/backtests",
      { dataset: source.id, column: source.columns[0], return_type: data.return_type }),
    (assets || !!data.name) && goTo("Build a portfolio", "#/portfolios", { model: model.id }));
}

/** @type {(model: Model) => HTMLElement} */
function versions({ name, parent_id: parent }) {
  if (name) return modelList(name, empty("None is left."));
  return note("A model without a name has no list of versions. ",
    !!parent && link(path`#/models/${parent}`, "See the one before it."));
}

/** @type {(model: Model, regimes: Api["Regime"][]) => HTMLElement} */
function regimeCard({ data }, regimes) {
  const step = stepName(data);
  return card("Regimes", table("Regimes", regimes, [
    { title: "Regime", cell: (regime) => count(regimes.indexOf(regime) + 1) },
    { title: `Probability, next ${step}`, kind: "number", cell: (regime) => share(regime.probability) },
    { title: "Volatility if so", kind: "number", cell: (regime) => scaleOf(data.units).format(regime.volatility) },
    { title: `Mean stay in ${step}s`, kind: "number", cell: (regime) => figure(regime.duration) },
    { title: "Long-run share", kind: "number", cell: (regime) => share(regime.share) },
  ]));
}

/** @type {(status: Api["ParamStatus"]) => Child} */
const statusBadge = (status) => status !== "estimated" && badge(status === "at_bound" ? "yellow" : "", words(status));

/** @type {(fit: Api["Fit"]) => HTMLElement} */
function parameterCard(fit) {
  const names = Object.keys(fit.params);
  return card("Parameters",
    names.length === 0 ? empty("This model has no parameters of its own.") : table("Parameters", names, [
      { title: "Name", cell: (name) => [name, " ", statusBadge(fit.param_status[name])] },
      { title: "Estimate", kind: "number", cell: (name) => figure(fit.params[name]) },
      { title: "Std. error", kind: "number", cell: (name) => figure(fit.std_errors[name]) },
      { title: "t", kind: "number", cell: (name) => fixed(fit.t_statistics[name]) },
      { title: "p-value", kind: "number", cell: (name) => pValue(fit.p_values[name]) },
    ]),
    fit.inference !== "none" && note(`Standard errors: ${words(fit.inference)}.`));
}

/** @type {(model: Model) => string} */
function persistenceName({ assets, spec }) {
  if (!assets) return "Persistence";
  return spec.volatility ? "Persistence of correlations" : "Persistence of covariances";
}

// Says which returns the parameters were estimated on. A model that was rolled forward has seen more.
/** @type {(model: Model) => string} */
function describeSample({ nobs, nobs_estimated: estimated, data }) {
  const noun = data.return_type === "difference" ? "price difference" : `${data.return_type} return`;
  return joined("",
    estimated < nobs && "the first ", counted(estimated, noun), data.last_break && ", since the last variance break");
}

/** @type {(model: Model) => HTMLElement} */
function fitCard(model) {
  const { half_life: halfLife, long_run_volatility: longRun, loglik, aic, bic } = model;
  const { dropped, filled, intraday, units } = model.data;
  const step = stepName(model.data);
  return card("Fit", facts(
    ["State", fitState(model)],
    [persistenceName(model), joined("; ",
      figure(model.persistence), !!halfLife && `half of a shock is gone in ${fixed(halfLife)} ${step}s`)],
    ["Long-run volatility", longRun != null && `${scaleOf(units).format(longRun)} a ${step}`],
    ["Log-likelihood", loglik != null && `${fixed(loglik)}; AIC ${fixed(aic)}, BIC ${fixed(bic)}`],
    ["Estimated on", describeSample(model)],
    ["Sessions", intraday && joined(", ",
      joined(" ", `${intraday.open} to ${intraday.close}`, intraday.time_zone),
      !!intraday.interval && `bars of ${intraday.interval} minutes`,
      intraday.overnight === "keep" ? "with the night" : "without the night")],
    ["Gaps", dropped + filled > 0 && `${count(dropped)} dropped, ${count(filled)} filled`],
    ["Stored", `${time(model.created_at)} by riskd ${model.build.version}`],
    ["Id", model.id]));
}

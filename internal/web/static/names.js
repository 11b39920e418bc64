// The dashboard's words for models and methods, and their menus. The server's catalog says which there are.
// The tables here only improve on the words that follow from a name, so a new model or method needs no entry.

import catalog from "./catalog.js";
import { counted, joined, sentence, words } from "./format.js";
import { optionsOf } from "./forms.js";

/** @type {Partial<Record<Api["Method"], string>>} */
const methodNames = { monte_carlo: "Monte Carlo", evt: "Extreme value", cornish_fisher: "Cornish-Fisher" };

/** @type {(method: Api["Method"]) => string} */
export const methodName = (method) => methodNames[method] ?? sentence(words(method));

export const methods = catalog.methods.map((method) => ({ ...method, label: methodName(method.name) }));

// A null keeps out of the menus a type that is of little use without a further choice, such as its order.
/** @type {Partial<Record<Api["VolatilityType"], string | null>>} */
const varianceLabels = {
  component: "Component GARCH", msgarch: "Two regimes", arch: null, constant: null, rolling: null, harch: null,
};

/** @type {[Api["VolatilityType"], string][]} */
export const varianceMenu = catalog.variances
  .filter((type) => varianceLabels[type] !== null)
  .map((type) => [type, varianceLabels[type] ?? type.toUpperCase()]);

/** @type {Record<Api["Distribution"], string>} */
const distributionNames = { t: "Student t", skewt: "skewed t", normal: "normal", ged: "GED", al: "asymmetric Laplace" };

export const distributionMenu = optionsOf(distributionNames);

/** @type {[Api["ReturnType"], string][]} */
export const returnTypeMenu = optionsOf({ log: "Log", simple: "Simple", difference: "Price differences" });

// The types that are described without their orders.
/** @type {Partial<Record<Api["VolatilityType"], string>>} */
const variancePhrases = { constant: "constant variance", ewma: "EWMA", component: "component GARCH" };

// Gives a phrase such as "GJR(1,1,1)".
/** @type {(volatility?: Api["VolatilitySpec"]) => string | undefined} */
function describeVariance({ type, arch, asym, garch, spans, window, regimes, logs } = {}) {
  if (!type) return undefined;
  const orders = spans ?? [arch, asym || undefined, garch].filter((order) => order !== undefined);
  if (window) return `${type} variance of ${window}`;
  if (regimes) return `${regimes}-regime GARCH(${orders})`;
  return variancePhrases[type] ?? `${logs ? "log " : ""}${type.toUpperCase()}(${orders})`;
}

// Gives a phrase such as "diagonal BEKK(2,1)". The scalar form and orders of 1 go without saying.
/** @type {(covariance?: Api["CovarianceSpec"]) => string | undefined} */
function describeCovariance({ type, form, arch, asym, garch } = {}) {
  if (!type) return undefined;
  const orders = [arch, asym, garch].filter((order) => order !== undefined);
  const name = joined(" ", form !== "scalar" && form, type.toUpperCase().replace("CHOLESKY_", "Cholesky "));
  return orders.every((order) => order === 1) ? name : `${name}(${orders})`;
}

// Gives a prefix such as "ARMA(1,0)-" for a mean that has lags.
/** @type {(mean?: Api["MeanSpec"]) => string} */
function describeLags({ type, ar = 0, ma = 0 } = {}) {
  if (!ar && !ma) return "";
  return type === "vector_ar" ? `VAR(${ar})-` : `ARMA(${ar},${ma})-`;
}

// Lists the regressors of a model's own choosing, whose values to come it cannot forecast.
/** @type {(spec: Api["Spec"]) => string[]} */
export function regressorsOf(spec) {
  const equations = [spec, ...(spec.margins ?? [])].flatMap(({ mean, volatility }) => [mean, volatility]);
  return [...new Set(equations.flatMap((equation) => equation?.regressors ?? []))];
}

// Lists those of them whose next values the model's data do not give.
/** @type {(model: Model) => string[]} */
export const unknownRegressors = ({ spec, data }) =>
  regressorsOf(spec).filter((name) => data.next_regressors?.[name] === undefined);

// Names every choice that shapes the model, so that two different ones do not read the same.
/** @type {(spec: Api["Spec"] | undefined) => string} */
export function describeSpec(spec) {
  if (!spec) return "Historical simulation";
  const { volatility, covariance, mean } = spec;
  const distribution = covariance?.distribution ?? spec.distribution;
  const regressors = regressorsOf(spec);
  const held = Object.keys({ ...spec.fixed, ...covariance?.fixed });
  const regressorPhrase = regressors.length > 2
    ? counted(regressors.length, "regressor")
    : `with ${regressors.join(" and ")}`;
  return sentence(joined(", ",
    describeLags(mean) + joined(" on ", describeCovariance(covariance), describeVariance(volatility)),
    distribution && distributionNames[distribution],
    mean?.type === "zero" && "zero mean",
    mean?.in_mean && `${mean.in_mean} in the mean`,
    volatility?.targeting && "variance targeting",
    spec.seasonality && "time of day",
    regressors.length > 0 && regressorPhrase,
    held.length > 0 && `${held.length > 2 ? counted(held.length, "parameter") : held.join(" and ")} fixed`,
    !!spec.margins?.length && counted(spec.margins.length, "other margin"),
  ));
}

// Lists the series of a model. One that was sent without a name has none.
/** @type {(model: Model) => string[]} */
export const seriesOf = ({ assets, data }) =>
  assets ?? (data.name ? [data.name] : data.datasets?.[0].columns.slice(0, 1) ?? []);

// Says what a model is of: a few series by their names, and more by their number.
/** @type {(model: Model) => string} */
export function describeSeries(model) {
  const series = seriesOf(model);
  return series.length > 3 ? counted(series.length, "asset") : series.join(", ");
}

/** @type {(model: Api["Identity"]) => string} */
export const modelName = (model) => (model.name ? `${model.name}@${model.version}` : `unnamed ${model.id.slice(-8)}`);

// Figures and names as text. Numbers have a point and commas in every locale, as in the API and its files.

const missing = "–";

/** @type {(options: Intl.NumberFormatOptions) => (value: number | null | undefined) => string} */
function numbers(options) {
  const format = new Intl.NumberFormat("en-US", { ...options, signDisplay: options.signDisplay ?? "negative" });
  return (value) => (value == null ? missing : format.format(value).replace("-", "−"));
}

export const count = numbers({ maximumFractionDigits: 0 });
export const fixed = numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const share = numbers({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const level = numbers({ style: "percent", maximumFractionDigits: 6 });
const plain = numbers({ maximumSignificantDigits: 8 });
const threeDigits = numbers({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const fourDigits = numbers({ minimumSignificantDigits: 4, maximumSignificantDigits: 4 });

/** @type {(value: number | null | undefined) => string} */
export function figure(value) {
  if (!value) return value === 0 ? "0" : missing;
  if (Math.abs(value) < 1e-4) return value.toExponential(3).replaceAll("-", "−");
  return Math.abs(value) < 1e4 ? fourDigits(value) : count(value);
}

/** @type {(value: number | null | undefined) => string} */
export const money = (value) => (value && Math.abs(value) < 100 ? (Math.abs(value) < 1 ? figure : fixed)(value) : count(value));

/** @type {(value: number) => string} */
export const signedMoney = (value) => (value > 0 ? "+" : "") + money(value);

/** @type {(p: number | null | undefined) => string} */
export const pValue = (p) => (p == null ? missing : p < 0.001 ? "< 0.001" : p.toFixed(3));

/** @type {(n: number, noun: string, plural?: string) => string} */
export const counted = (n, noun, plural = `${noun}s`) => `${count(n)} ${n === 1 ? noun : plural}`;

/** @type {(instant: string | undefined) => string} */
export const time = (instant) => (instant ? `${new Date(instant).toISOString().slice(0, 16).replace("T", " ")} UTC` : missing);

/**
 * A date of the data, which may have a time of day.
 * @type {(date: string) => string}
 */
export const when = (date) => date.replace("T", " ").replace(/(\d\d:\d\d):00(?!\.)/, "$1").replace("Z", " UTC");

/** @type {(first: string | undefined, last: string | undefined) => string} */
export const period = (first, last) => (first && last ? `${when(first)} to ${when(last)}` : "no dates");

/** @type {(code: string) => string} */
export const words = (code) => code.replaceAll("_", " ");

/** @type {(text: string) => string} */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(name: string) => Scale} */
export const plainScale = (name) => ({ name, show: figure, tick: plain });

/**
 * Fractions are shown as percent too. Returns of unknown units are shown as they are.
 * @param {Api["Units"] | undefined} units
 * @returns {Scale}
 */
export function scaleOf(units) {
  if (units !== "percent" && units !== "fraction") return plainScale(units ? "price units" : "units of the returns");
  const factor = units === "fraction" ? 100 : 1;
  return { name: "%", show: (value) => (value == null ? missing : `${threeDigits(value * factor)}%`), tick: (value) => `${plain(value * factor)}%` };
}

/** @type {(frequency: Api["Frequency"] | undefined) => string} */
export function periodName(frequency) {
  /** @type {Partial<Record<Api["Frequency"], string>>} */
  const names = { intraday: "bar", daily: "day", calendar_daily: "day", weekly: "week", monthly: "month", quarterly: "quarter", yearly: "year" };
  return (frequency && names[frequency]) ?? "period";
}

/** @type {Record<Api["Method"], string>} */
export const methodNames = {
  parametric: "Parametric", monte_carlo: "Monte Carlo", filtered_historical: "Filtered historical",
  historical: "Historical", evt: "Extreme value", cornish_fisher: "Cornish-Fisher",
};

/** @type {Record<Api["Distribution"], string>} */
export const distributionNames = { t: "Student t", skewt: "skewed t", normal: "normal", ged: "GED", al: "asymmetric Laplace" };

/** @type {(volatility: Api["VolatilitySpec"] | undefined) => string | undefined} */
function describeVariance(volatility) {
  if (!volatility?.type) return undefined;
  const { type, arch, asym, garch, spans, window, regimes, logs } = volatility;
  const orders = spans ?? [arch, asym || undefined, garch].filter((order) => order !== undefined);
  switch (type) {
    case "constant": return "constant variance";
    case "rolling": return `rolling variance of ${window}`;
    case "ewma": return "EWMA";
    case "component": return "component GARCH";
    case "msgarch": return `${regimes}-regime GARCH(${orders})`;
    default: return `${logs ? "log " : ""}${type.toUpperCase()}(${orders})`;
  }
}

/**
 * The regressors of a model's own choosing, whose values to come it cannot forecast.
 * @type {(spec: Api["Spec"]) => string[]}
 */
export const regressorsOf = (spec) =>
  [...new Set([spec, ...(spec.margins ?? [])].flatMap(({ mean, volatility }) => [...(mean?.regressors ?? []), ...(volatility?.regressors ?? [])]))];

/**
 * Names every choice that shapes the model, so that two different ones do not read the same.
 * @type {(spec: Api["Spec"] | undefined) => string}
 */
export function describeSpec(spec) {
  if (!spec) return "Historical simulation";
  const { volatility, covariance, mean } = spec;
  const arma = mean?.ar || mean?.ma ? `${mean.type === "vector_ar" ? `VAR(${mean.ar})` : `ARMA(${mean.ar ?? 0},${mean.ma ?? 0})`}-` : "";
  const orders = [covariance?.arch, covariance?.asym, covariance?.garch].filter((order) => order !== undefined);
  const joint = covariance?.type && (covariance.form && covariance.form !== "scalar" ? `${covariance.form} ` : "") +
    covariance.type.toUpperCase().replace("CHOLESKY_", "Cholesky ") + (orders.some((order) => order !== 1) ? `(${orders})` : "");
  const law = covariance?.distribution ?? spec.distribution, regressors = regressorsOf(spec), fixedNames = Object.keys({ ...spec.fixed, ...covariance?.fixed });
  return sentence([
    arma + [joint, describeVariance(volatility)].filter(Boolean).join(" on "),
    law && distributionNames[law],
    mean?.type === "zero" && "zero mean",
    mean?.in_mean && `${mean.in_mean} in the mean`,
    volatility?.targeting && "variance targeting",
    spec.seasonality && "time of day",
    regressors.length > 0 && (regressors.length > 2 ? counted(regressors.length, "regressor") : `with ${regressors.join(" and ")}`),
    fixedNames.length > 0 && `${fixedNames.length > 2 ? counted(fixedNames.length, "parameter") : fixedNames.join(" and ")} fixed`,
    spec.margins?.length && counted(spec.margins.length, "other margin"),
  ].filter(Boolean).join(", "));
}

/** @type {(model: Api["Identity"]) => string} */
export const modelName = (model) => (model.name ? `${model.name}@${model.version}` : `unnamed ${model.id.slice(-8)}`);

// Figures and dates as text. Numbers have a point and commas in every locale, as in the API and its files.

export const missing = "–";

/** @type {(options: Intl.NumberFormatOptions) => (value: Figure) => string} */
function numberFormat(options) {
  const format = new Intl.NumberFormat("en-US", { ...options, signDisplay: "negative" });
  return (value) => (value == null ? missing : format.format(value).replace("-", "−"));
}

export const count = numberFormat({ maximumFractionDigits: 0 });
export const fixed = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const share = numberFormat({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const level = numberFormat({ style: "percent", maximumFractionDigits: 6 });
/** Writes every digit of a number, so that the text reads back as the same number. */
export const inFull = numberFormat({ maximumSignificantDigits: 17 });
const plain = numberFormat({ maximumSignificantDigits: 8 });
const threeDigits = numberFormat({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const fourDigits = numberFormat({ minimumSignificantDigits: 4, maximumSignificantDigits: 4 });

// Writes a number of any size with at least four significant digits.
/** @type {(value: Figure) => string} */
export function figure(value) {
  if (value === 0) return "0";
  if (!value) return missing;
  if (Math.abs(value) < 1e-4) return value.toExponential(3).replaceAll("-", "−");
  return Math.abs(value) < 1e4 ? fourDigits(value) : count(value);
}

// Writes an amount, with decimals only below 100.
/** @type {(value: Figure) => string} */
export function money(value) {
  if (!value || Math.abs(value) >= 100) return count(value);
  return Math.abs(value) < 1 ? figure(value) : fixed(value);
}

/** @type {(value: number) => string} */
export const signedMoney = (value) => (value > 0 ? "+" : "") + money(value);

/** @type {(p: Figure) => string} */
export function pValue(p) {
  if (p == null) return missing;
  return p < 0.001 ? "< 0.001" : p.toFixed(3);
}

/** @type {(n: number, noun: string, plural?: string) => string} */
export const counted = (n, noun, plural = `${noun}s`) => `${count(n)} ${n === 1 ? noun : plural}`;

// Joins the parts that are given.
/** @type {(separator: string, ...parts: (string | 0 | false | null | undefined)[]) => string} */
export const joined = (separator, ...parts) => parts.filter(Boolean).join(separator);

// Writes an instant, such as when something was stored, to the minute.
/** @type {(instant: string | undefined) => string} */
export const time = (instant) =>
  instant ? `${new Date(instant).toISOString().slice(0, 16).replace("T", " ")} UTC` : missing;

// Writes a date of the data, which may have a time of day.
/** @type {(text: string) => string} */
export const date = (text) => text.replace("T", " ").replace(/(\d\d:\d\d):00(?!\.)/, "$1").replace("Z", " UTC");

/** @type {(data: {first_date?: string, last_date?: string}) => string} */
export const period = ({ first_date: first, last_date: last }) =>
  first && last ? `${date(first)} to ${date(last)}` : "no dates";

/** @type {(code: string) => string} */
export const words = (code) => code.replaceAll("_", " ");

/** @type {(text: string) => string} */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// Says whether returns in these units are shares of a value, and so give amounts of money.
/** @type {(units: Api["Units"] | undefined) => boolean} */
export const isRelative = (units) => units === "percent" || units === "fraction";

/** @type {(name: string) => Scale} */
export const plainScale = (name) => ({ name, format: figure, tick: plain });

// Gives the scale of returns. Fractions are shown as percent too, and returns of unknown units as they are.
/** @type {(units: Api["Units"] | undefined) => Scale} */
export function scaleOf(units) {
  if (!isRelative(units)) return plainScale(units ? "price units" : "units of the returns");
  const factor = units === "fraction" ? 100 : 1;
  return {
    name: "%",
    format: (value) => (value == null ? missing : `${threeDigits(value * factor)}%`),
    tick: (value) => `${plain(value * factor)}%`,
  };
}

/** @type {Partial<Record<Api["Frequency"], string>>} */
const stepNames = {
  intraday: "bar", daily: "day", calendar_daily: "day", weekly: "week", monthly: "month", quarterly: "quarter",
  yearly: "year",
};

// Names the time that one return of the data covers.
/** @type {(data: {frequency?: Api["Frequency"]} | undefined) => string} */
export const stepName = (data) => (data?.frequency && stepNames[data.frequency]) ?? "period";

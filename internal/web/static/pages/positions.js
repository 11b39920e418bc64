// The editor of a portfolio's positions and limit.

import { h } from "../dom.js";
import { inFull } from "../format.js";
import { field, horizonInput, optionsOf, select } from "../forms.js";
import { NumberInput } from "../numbers.js";
import { setsInputs } from "../refusals.js";
import { table, tableRow } from "../table.js";
import { button, row } from "../widgets.js";

const classNames = new Map([
  ["other", "Other"], ["equity", "Equity"], ["interest_rate", "Interest rate"], ["credit", "Credit"], ["debt", "Debt"],
  ["fx", "FX"], ["commodity", "Commodity"],
]);

/** @type {[Api["PositionUnits"], string][]} */
const unitsMenu = optionsOf({ money: "Money", quantity: "Quantities" });

/** @typedef {{asset: string, amount: string, assetClass: string}} TypedLine */

/**
 * @typedef {object} Typed What the editor's controls hold, whether or not it can be read.
 * @property {TypedLine[]} lines
 * @property {Api["PositionUnits"]} units
 * @property {string} limit
 * @property {string} percent the confidence
 * @property {string} horizon
 */

/**
 * @typedef {object} Line The controls of one position.
 * @property {HTMLInputElement} asset
 * @property {NumberInput} amount
 * @property {HTMLSelectElement} assetClass
 */

/**
 * @typedef {object} Editor
 * @property {Child} element
 * @property {{value: Api["PositionUnits"]}} units
 * @property {() => Typed} typed
 * @property {() => Api["PortfolioRequest"]} read throws unless the controls make a portfolio
 */

// Drops the error of a change between fraction and percent: 0.07 × 100 is not 7 in binary.
/** @type {(x: number) => number} */
const rounded = (x) => Number(x.toPrecision(12));

/** @type {(asset: string) => TypedLine} */
const blankLine = (asset) => ({ asset, amount: "", assetClass: "other" });

/**
 * Writes a portfolio as it would be typed.
 * @param {Partial<Api["PortfolioRequest"]>} stored
 * @param {string[]} blanks the assets that a new portfolio offers
 * @returns {Typed}
 */
export function asTyped({ positions, asset_classes: classes = {}, units, limit, confidence, horizon }, blanks) {
  const classOf = new Map(Object.entries(classes));
  const lines = Object.entries(positions ?? {}).map(([asset, amount]) =>
    ({ asset, amount: inFull(amount), assetClass: classOf.get(asset) ?? "other" }));
  return {
    lines: positions ? lines : blanks.map(blankLine),
    units: units ?? "money",
    limit: limit ? inFull(limit.amount) : "",
    percent: inFull(rounded((limit?.confidence ?? confidence ?? 0.99) * 100)),
    horizon: inFull(limit?.horizon ?? horizon ?? 1),
  };
}

/** @type {(typed: TypedLine, suggestions: HTMLDataListElement) => Line} */
function lineOf(typed, suggestions) {
  const asset = h("input", { type: "text", value: typed.asset, ariaLabel: "Asset" });
  asset.setAttribute("list", suggestions.id);
  const amount = new NumberInput(undefined);
  amount.text = typed.amount;
  amount.input.ariaLabel = "Amount";
  const classes = new Set([...classNames.keys(), typed.assetClass]); // It may be a class of the user's own.
  const assetClass = select([...classes].map((name) => [name, classNames.get(name) ?? name]), typed.assetClass);
  assetClass.ariaLabel = "Class";
  return { asset, amount, assetClass };
}

// Picks the lines that have an amount, and throws unless they make a portfolio.
/** @type {(lines: Line[]) => Line[]} */
function heldLines(lines) {
  const held = lines.filter((line) => !Number.isNaN(line.amount.value));
  const names = new Set();
  for (const { asset } of held) {
    if (asset.value === "") throw new Error("An amount has no asset. Name it, or remove its row.");
    if (names.has(asset.value)) throw new Error(`${asset.value} is listed twice. Give it one row.`);
    names.add(asset.value);
  }
  if (held.length === 0) throw new Error("Enter the amount of at least one position.");
  return held;
}

// Makes the table of positions, whose buttons add to lines and take from them.
/** @type {(lines: Line[], suggestions: HTMLDataListElement) => Child} */
function lineTable(lines, suggestions) {
  const body = h("tbody", "");
  /** @type {Column<Line>[]} */
  const columns = [
    { title: "Asset", cell: (line) => line.asset },
    { title: "Amount", cell: (line) => line.amount.element },
    { title: "Class", cell: (line) => line.assetClass },
    { title: "", cell: (line) => button("Remove", () => remove(line)) },
  ];
  const add = button("Add a position", () => {
    const line = lineOf(blankLine(""), suggestions);
    lines.push(line);
    body.append(tableRow(columns, line));
    line.asset.focus();
  });
  /** @type {(line: Line) => void} */
  function remove(line) {
    lines.splice(lines.indexOf(line), 1);
    line.asset.closest("tr")?.remove();
    add.focus({ preventScroll: true });
    add.dispatchEvent(new Event("input", { bubbles: true })); // The form hears of it as of any edit.
  }
  return [setsInputs(table("Positions", lines, columns, body), "Positions", ["positions"]), row(add)];
}

/**
 * @param {Typed} typed what the controls hold at first
 * @param {HTMLDataListElement} suggestions the assets to suggest
 * @returns {Editor}
 */
export function positionEditor(typed, suggestions) {
  const lines = typed.lines.map((line) => lineOf(line, suggestions));
  const units = select(unitsMenu, typed.units);
  const limit = new NumberInput(undefined, { refuse: (amount) => amount <= 0 && "Must be above 0" });
  limit.input.placeholder = "None";
  limit.text = typed.limit;
  const percent = new NumberInput(undefined,
    { required: true, width: 5, refuse: (level) => (level <= 50 || level >= 100) && "Between 50 and 100" });
  percent.text = typed.percent;
  const horizon = horizonInput(1);
  horizon.text = typed.horizon;

  return {
    element: [
      lineTable(lines, suggestions),
      row(
        field("Units", units, ["units"]),
        field("VaR limit", limit, ["limit", "amount"]),
        field("Confidence, %", percent, ["limit", "confidence"], ["confidence"]),
        field("Horizon", horizon, ["limit", "horizon"], ["horizon"])),
    ],
    units,
    typed: () => ({
      lines: lines
        .map((line) => ({ asset: line.asset.value, amount: line.amount.text, assetClass: line.assetClass.value }))
        .filter((line) => line.asset || line.amount),
      units: units.value,
      limit: limit.text,
      percent: percent.text,
      horizon: horizon.text,
    }),
    read() {
      const held = heldLines(lines);
      const measure = { confidence: rounded(percent.value / 100), horizon: horizon.value };
      return {
        positions: Object.fromEntries(held.map((line) => [line.asset.value, line.amount.value])),
        asset_classes: Object.fromEntries(held.map((line) => [line.asset.value, line.assetClass.value])),
        units: units.value,
        limit: Number.isNaN(limit.value) ? undefined : { amount: limit.value, ...measure },
        ...measure,
      };
    },
  };
}

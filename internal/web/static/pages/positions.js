// The editor of a portfolio's positions and limit.

import { h } from "../dom.js";
import { field, horizonInput, numberInput, optionsOf, select } from "../forms.js";
import { setsInputs } from "../refusals.js";
import { table, tableRow } from "../table.js";
import { button, row } from "../widgets.js";

/** @type {[Api["AssetClass"], string][]} */
const classMenu = optionsOf({
  other: "Other", equity: "Equity", interest_rate: "Interest rate", credit: "Credit", fx: "FX", commodity: "Commodity",
});

/**
 * @typedef {object} Line The controls of one position.
 * @property {HTMLInputElement} asset
 * @property {HTMLInputElement} amount
 * @property {HTMLElement & {value: Api["AssetClass"]}} assetClass
 */

// Drops the error of a change between fraction and percent: 0.07 × 100 is not 7 in binary.
/** @type {(x: number) => number} */
const rounded = (x) => Number(x.toPrecision(12));

// Picks the lines that have an amount, and throws unless they make a portfolio.
/** @type {(lines: Line[]) => Line[]} */
function heldLines(lines) {
  const held = lines.filter((line) => line.amount.value !== "");
  const names = new Set();
  for (const { asset } of held) {
    if (asset.value === "") throw new Error("An amount has no asset. Name it, or remove its row.");
    if (names.has(asset.value)) throw new Error(`${asset.value} is listed twice. Give it one row.`);
    names.add(asset.value);
  }
  if (held.length === 0) throw new Error("Enter the amount of at least one position.");
  return held;
}

/**
 * Makes the editor, and the function that reads it. That gives a limit the amount NaN if none is entered.
 * @param {Partial<Api["PortfolioRequest"]>} stored
 * @param {string[]} blanks the assets that a new portfolio offers
 * @param {HTMLDataListElement} suggestions the assets to suggest
 * @returns {{element: Child, read: () => Api["PortfolioRequest"]}}
 */
export function positionEditor({ positions, asset_classes: classes = {}, limit }, blanks, suggestions) {
  /** @type {(name: string, amount?: number) => Line} */
  function lineOf(name, amount) {
    const asset = h("input", { type: "text", value: name, ariaLabel: "Asset" });
    asset.setAttribute("list", suggestions.id);
    const assetClass = select(classMenu, classes[name]);
    assetClass.ariaLabel = "Class";
    return { asset, amount: numberInput(amount, { ariaLabel: "Amount" }), assetClass };
  }
  const lines = (positions ? Object.keys(positions) : blanks).map((name) => lineOf(name, positions?.[name]));
  const body = h("tbody", "");
  /** @type {Column<Line>[]} */
  const columns = [
    { title: "Asset", cell: (line) => line.asset },
    { title: "Amount", cell: (line) => line.amount },
    { title: "Class", cell: (line) => line.assetClass },
    { title: "", cell: (line) => button("Remove", () => remove(line)) },
  ];
  const add = button("Add a position", () => {
    const line = lineOf("");
    lines.push(line);
    body.append(tableRow(columns, line));
    line.asset.focus();
  });
  /** @type {(line: Line) => void} */
  function remove(line) {
    lines.splice(lines.indexOf(line), 1);
    line.asset.closest("tr")?.remove();
    add.focus();
    add.dispatchEvent(new Event("input", { bubbles: true })); // The form hears of it as of any edit.
  }
  const amount = numberInput(limit?.amount, { min: "0", placeholder: "None" });
  const percent = numberInput(rounded((limit?.confidence ?? 0.99) * 100), { min: "50", max: "100", required: true });
  const horizon = horizonInput(limit?.horizon ?? 1);

  return {
    element: [
      setsInputs(table("Positions", lines, columns, body), "Positions", ["positions"]),
      row(add),
      // Confidence and horizon go in the limit when it is saved, and beside the positions when their risk is asked for.
      row(
        field("VaR limit", amount, ["limit", "amount"]),
        field("Confidence, %", percent, ["limit", "confidence"], ["confidence"]),
        field("Horizon", horizon, ["limit", "horizon"], ["horizon"])),
    ],
    read() {
      const held = heldLines(lines);
      return {
        positions: Object.fromEntries(held.map((line) => [line.asset.value, line.amount.valueAsNumber])),
        asset_classes: Object.fromEntries(held.map((line) => [line.asset.value, line.assetClass.value])),
        limit: {
          amount: amount.valueAsNumber,
          confidence: rounded(percent.valueAsNumber / 100),
          horizon: horizon.valueAsNumber,
        },
      };
    },
  };
}

// The editor of a portfolio's positions and limit.

import { h } from "../dom.js";
import { field, numberInput, optionsOf, select } from "../forms.js";
import { table, tableRow } from "../table.js";
import { row } from "../widgets.js";

/** @type {[Api["AssetClass"], string][]} */
const classes = optionsOf({ other: "Other", equity: "Equity", interest_rate: "Interest rate", credit: "Credit", fx: "FX", commodity: "Commodity" });

/** @typedef {{asset: HTMLInputElement, amount: HTMLInputElement, kind: {value: Api["AssetClass"]} & HTMLElement}} Line */

/**
 * @param {Partial<Api["PortfolioRequest"]>} stored
 * @param {string[]} blanks the assets that a new portfolio offers
 * @param {HTMLDataListElement} known the assets to suggest
 * @returns {{element: Child, read: () => Api["PortfolioRequest"]}}
 */
export function positionEditor({ positions, asset_classes: kinds = {}, limit }, blanks, known) {
  /** @type {(name: string, amount?: number) => Line} */
  function lineOf(name, amount) {
    const asset = h("input", { type: "text", value: name, ariaLabel: "Asset" });
    asset.setAttribute("list", known.id);
    return { asset, amount: numberInput(amount, { ariaLabel: "Amount" }), kind: Object.assign(select(classes, kinds[name]), { ariaLabel: "Class" }) };
  }
  const lines = positions ? Object.entries(positions).map(([name, amount]) => lineOf(name, amount)) : blanks.map((name) => lineOf(name));
  const body = h("tbody", "");
  /** @type {Column<Line>[]} */
  const columns = [
    { title: "Asset", cell: (line) => line.asset },
    { title: "Amount", cell: (line) => line.amount },
    { title: "Class", cell: (line) => line.kind },
    { title: "", cell: (line) => h("button", { type: "button", onclick: () => remove(line) }, "Remove") },
  ];
  const add = h("button", { type: "button" }, "Add a position");
  add.onclick = () => {
    const line = lineOf("");
    lines.push(line);
    body.append(tableRow(columns, line));
    line.asset.focus();
  };
  /** @type {(line: Line) => void} */
  function remove(line) {
    lines.splice(lines.indexOf(line), 1);
    line.asset.closest("tr")?.remove();
    add.focus();
    add.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const amount = numberInput(limit?.amount, { min: "0", placeholder: "None" });
  // Rounded, since 0.07 × 100 is not 7 in binary.
  const confidence = numberInput(Number(((limit?.confidence ?? 0.99) * 100).toPrecision(12)), { min: "50", max: "100", required: true });
  const horizon = numberInput(limit?.horizon ?? 1, { min: "1", max: "250", step: "1", required: true });

  return {
    element: [
      table("Positions", lines, columns, body), row(add),
      row(field("VaR limit", amount), field("Confidence, %", confidence), field("Horizon", horizon)),
    ],
    read() {
      const held = lines.filter((line) => line.amount.value !== ""), names = new Set();
      for (const { asset } of held) {
        if (asset.value === "") throw new Error("An amount has no asset. Name it, or remove its row.");
        if (names.has(asset.value)) throw new Error(`${asset.value} is listed twice. Give it one row.`);
        names.add(asset.value);
      }
      if (held.length === 0) throw new Error("Enter the amount of at least one position.");
      return {
        positions: Object.fromEntries(held.map((line) => [line.asset.value, line.amount.valueAsNumber])),
        asset_classes: Object.fromEntries(held.map((line) => [line.asset.value, line.kind.value])),
        limit: { amount: amount.valueAsNumber, confidence: Number((confidence.valueAsNumber / 100).toPrecision(12)), horizon: horizon.valueAsNumber },
      };
    },
  };
}

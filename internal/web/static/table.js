// Tables, whole or by pages.

import { fill, h } from "./dom.js";
import { actionButton, later } from "./widgets.js";

/**
 * @template Row
 * @param {readonly (Column<Row> | false)[]} columns
 * @param {Row} row
 * @returns {HTMLElement}
 */
export const tableRow = (columns, row) => h("tr", "", columns.map((c) => c && h("td", c.kind ?? "", c.cell(row))));

/**
 * The frame takes the focus, so that the keyboard can scroll it.
 * @template Row
 * @param {string} label
 * @param {readonly Row[]} rows
 * @param {readonly (Column<Row> | false)[]} columns
 * @param {HTMLElement} [body] for a caller that changes the rows later
 * @returns {HTMLElement}
 */
export function table(label, rows, columns, body = h("tbody", "")) {
  const titles = columns.map((c) => c && h("th", { scope: "col", className: c.kind ?? "" }, c.title));
  return h("div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: label },
    h("table", "", h("thead", "", h("tr", "", titles)), fill(body, rows.map((row) => tableRow(columns, row)))));
}

/**
 * @template Row
 * @param {string} label
 * @param {(cursor: string | undefined) => Promise<[rows: Row[], next: string | undefined]>} read
 * @param {readonly (Column<Row> | false)[]} columns
 * @param {Child} ifEmpty
 * @returns {HTMLElement}
 */
export const pagedTable = (label, read, columns, ifEmpty) => later(async () => {
  let [rows, next] = await read(undefined);
  if (rows.length === 0) return ifEmpty;
  const body = h("tbody", ""), trouble = h("div", "stack");
  const more = h("div", { hidden: !next }, actionButton("Show more", trouble, async () => {
    [rows, next] = await read(next);
    body.append(...rows.map((row) => tableRow(columns, row)));
    more.hidden = !next;
  }));
  return [table(label, rows, columns, body), more, trouble];
});

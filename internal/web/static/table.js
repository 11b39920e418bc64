// Tables, at once or by pages. A column that is false is left out.

import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { actionButton, later, stack } from "./widgets.js";

/** @type {<Row>(columns: readonly (Column<Row> | false)[], row: Row) => HTMLElement} */
export const tableRow = (columns, row) => h("tr", "", columns.map((c) => c && h("td", c.kind ?? "", c.cell(row))));

/**
 * Makes a table in a frame that takes the focus, so that the keyboard can scroll it.
 * @template Row
 * @param {string} label
 * @param {readonly Row[]} rows
 * @param {readonly (Column<Row> | false)[]} columns
 * @param {HTMLElement} [body] for a caller that changes the rows later
 * @returns {HTMLElement}
 */
export function table(label, rows, columns, body = h("tbody", "")) {
  const titles = columns.map((c) => c && h("th", { scope: "col", className: c.kind ?? "" }, c.title));
  fill(body, rows.map((row) => tableRow(columns, row)));
  return h("div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: label },
    h("table", "", h("thead", "", h("tr", "", titles)), body));
}

/**
 * Makes a table of one of the API's lists, with a button for its next page.
 * @template {keyof Listed} List
 * @param {string} label
 * @param {{route: string, list: List, query?: Query}} source list is the member of a page that has the rows
 * @param {readonly Column<Listed[List][number]>[]} columns
 * @param {Child} ifEmpty
 * @returns {HTMLElement}
 */
export const pagedTable = (label, { route, list, query }, columns, ifEmpty) => later(async () => {
  /** @type {Record<List, Listed[List][number][]> & {next_cursor?: string}} */
  let page = await get(route, query);
  if (page[list].length === 0) return ifEmpty;
  const body = h("tbody", "");
  const errors = stack();
  const more = h("div", { hidden: !page.next_cursor }, actionButton("Show more", errors, async () => {
    page = await get(route, { ...query, cursor: page.next_cursor });
    body.append(...page[list].map((row) => tableRow(columns, row)));
    more.hidden = !page.next_cursor;
  }));
  return [table(label, page[list], columns, body), more, errors];
});

// The list of portfolios, and the form that names a new one.

import { path, withQuery } from "../api.js";
import { h } from "../dom.js";
import { count, level, missing, money, time } from "../format.js";
import { field, form } from "../forms.js";
import { pagedTable } from "../table.js";
import { card, empty, heading, link } from "../widgets.js";

/** @type {(portfolio: Listed["portfolios"][number]) => string} */
const describeLimit = ({ limit }) =>
  limit ? `${money(limit.amount)} (${level(limit.confidence)}, horizon ${limit.horizon})` : "none";

/** @type {(portfolio: Listed["portfolios"][number], amount: number) => string} */
const inUnits = ({ units }, amount) => money(amount) + (units === "quantity" ? " units" : "");

/** @type {Page} */
export function portfoliosPage(_, query) {
  const name = h("input", {
    type: "text", required: true, maxLength: 128, pattern: "(?!\\s*\\.{0,2}\\s*$)[^@]+", title: "Any text without an @",
  });
  // A portfolio that keeps no model opens under the one from whose page the reader came.
  /** @type {(name: string, own?: string) => string} */
  const address = (name, own) =>
    withQuery(path`#/portfolios/${name}`, { model: own ? undefined : query.get("model") ?? undefined });
  return [
    heading("Portfolios", "Named positions, each with its VaR limit."),
    card("New portfolio", form({
      submit: "Create",
      fields: field("Name", name),
      action: () => location.assign(address(name.value.trim())),
    })),
    card("Stored portfolios", pagedTable("Portfolios", { route: "/v1/portfolios", list: "portfolios" }, [
      { title: "Portfolio", cell: (p) => link(address(p.name, p.model), p.name) },
      { title: "Version", kind: "number", cell: (p) => count(p.version) },
      { title: "Positions", kind: "number", cell: (p) => count(p.position_count) },
      { title: "Net value", kind: "number", cell: (p) => inUnits(p, p.net_value) },
      { title: "Gross value", kind: "number", cell: (p) => inUnits(p, p.gross_value) },
      { title: "VaR limit", kind: "number", cell: describeLimit },
      { title: "Model", cell: (p) => p.model ?? missing },
      { title: "Stored", cell: (p) => time(p.created_at) },
    ], empty("None yet. Give one a name above."))),
  ];
}

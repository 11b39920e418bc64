// The list of portfolios, and the form that names a new one.

import { path, withQuery } from "../api.js";
import { count, level, money, time } from "../format.js";
import { field, form, nameInput } from "../forms.js";
import { pagedTable } from "../table.js";
import { card, empty, heading, link } from "../widgets.js";

/** @type {(portfolio: Listed["portfolios"][number]) => string} */
const describeLimit = ({ limit }) =>
  limit ? `${money(limit.amount)} (${level(limit.confidence)}, horizon ${limit.horizon})` : "none";

/** @type {Page} */
export function portfoliosPage(_, query) {
  const name = nameInput("");
  // A portfolio opens under the model from whose page the reader came.
  /** @type {(name: string) => string} */
  const address = (name) => withQuery(path`#/portfolios/${name}`, { model: query.get("model") ?? undefined });
  return [
    heading("Portfolios", "Named positions, each with its VaR limit."),
    card("New portfolio", form({
      submit: "Create",
      fields: field("Name", name),
      action: () => location.assign(address(name.value)),
    })),
    card("Stored portfolios", pagedTable("Portfolios", { route: "/v1/portfolios", list: "portfolios" }, [
      { title: "Portfolio", cell: (p) => link(address(p.name), p.name) },
      { title: "Version", kind: "number", cell: (p) => count(p.version) },
      { title: "Positions", kind: "number", cell: (p) => count(p.position_count) },
      { title: "Net value", kind: "number", cell: (p) => money(p.net_value) },
      { title: "Gross value", kind: "number", cell: (p) => money(p.gross_value) },
      { title: "VaR limit", kind: "number", cell: describeLimit },
      { title: "Stored", cell: (p) => time(p.created_at) },
    ], empty("None yet. Give one a name above."))),
  ];
}

// Breaches of VaR and of limits.

import { path, withQuery } from "../api.js";
import { h } from "../dom.js";
import { count, date, level, missing, money, scaleOf, time, words } from "../format.js";
import { pagedTable, table } from "../table.js";
import { badge, downloads, empty, heading, link, note, untitledCard } from "../widgets.js";
import { modelLink } from "./models.js";

/** @typedef {(event: Api["Event"]) => Child} EventCell */

// Writes a figure of an event. A portfolio's figures are money, and a model's are returns.
/** @type {(data: Api["EventData"], value: number | undefined) => string} */
const amount = (data, value) => (data.portfolio || data.batch_id ? money(value) : scaleOf(data.units).format(value));

/** @type {Partial<Record<Api["FindingRule"], string>>} */
const ruleNames = {
  hypothetical: "hypothetical P&L",
  actual: "actual P&L",
  var_limit: "VaR limit",
  fund_absolute: "fund's absolute limit",
  fund_relative: "fund's relative limit",
  desk_99: "desk's breaches at 99%",
  desk_97_5: "desk's breaches at 97.5%",
};

/** @type {(rule: Api["FindingRule"]) => string} */
export const ruleName = (rule) => ruleNames[rule] ?? words(rule);

/** @type {EventCell} */
function dayOf({ data }) {
  if (data.date) return date(data.date);
  return data.index === undefined ? missing : `Return ${count(data.index + 1)}`;
}

/** @type {EventCell} */
const kindOf = ({ type, data: { rule } }) => [
  badge("red", type === "var_breach" ? "VaR breach" : "Limit breach"), " ",
  !!rule && rule !== "var_limit" && h("span", "note", ruleName(rule)),
];

// Links to what made the figure: the batch, or those versions of the portfolio and the model.
/** @type {EventCell} */
function subjectOf({ subject, data: { portfolio, model, batch_id: batch } }) {
  const ref = portfolio && `${portfolio.name}@${portfolio.version}`;
  if (batch) return link(path`#/batches/${batch}`, ref ?? subject);
  return ref ? link(withQuery(path`#/portfolios/${ref}`, { model: model?.id }), ref) : subject;
}

/** @type {EventCell} */
const finderOf = ({ data }) =>
  data.batch_id ? link(path`#/batches/${data.batch_id}`, "a batch") : data.model && modelLink(data.model);

// A desk's rule counts breaches, in place of a VaR.
/** @type {EventCell} */
const varOf = ({ data }) => (data.breaches ? `${data.breaches} breaches` : amount(data, data.var));

/** @type {EventCell} */
const limitOf = ({ data }) => (data.breaches ? `${data.limit} breaches` : amount(data, data.limit));

/** @type {Column<Api["Event"]>[]} */
const eventColumns = [
  { title: "Date", cell: dayOf },
  { title: "Event", cell: kindOf },
  { title: "Of", cell: subjectOf },
  { title: "Loss", kind: "number", cell: ({ data }) => amount(data, data.loss) },
  { title: "VaR", kind: "number", cell: varOf },
  { title: "Limit", kind: "number", cell: limitOf },
  // A batch takes daily data alone, but a model may be of weeks or bars.
  { title: "At", cell: ({ data }) => `${level(data.confidence)}, ${data.horizon}-${data.batch_id ? "day" : "period"}` },
  { title: "Found by", cell: finderOf },
];

/** @type {(events: Api["Event"][]) => HTMLElement} */
export const eventTable = (events) => table("Breaches", events, eventColumns);

/** @type {Page} */
export const breachesPage = () => [
  heading("Breaches", "Losses past their VaR, and VaRs past their limit, newest first.",
    downloads(["Download the latest 500 (CSV)", "/v1/events?format=csv&limit=500", "breaches.csv"])),
  untitledCard(
    pagedTable("Breaches", { route: "/v1/events", list: "events" },
      [...eventColumns, { title: "Recorded", cell: (event) => time(event.created_at) }],
      empty("None so far. riskd looks for them in each batch, and whenever a model gets new observations.")),
    note("A portfolio's figures are amounts of money, and a model's are returns. ",
      "A period is one step of the model's data.")),
];

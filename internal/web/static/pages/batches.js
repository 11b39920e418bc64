// Regulatory batches and their files.

import { change, get, path, withQuery } from "../api.js";
import { h } from "../dom.js";
import { count, counted, fixed, joined, money, period, sentence, share, time } from "../format.js";
import { form } from "../forms.js";
import { pagedTable, table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, downloads, empty, facts, heading, link, note, tiles, untitledCard } from "../widgets.js";
import { ruleName } from "./breaches.js";
import { zoneBadge } from "./verdicts.js";

/** @type {Record<Api["BatchBasis"], string>} */
const basisNames = {
  larger: "the larger of the model's and the historical figure",
  model: "the model's figure",
  historical: "the historical figure",
};

const zones = /** @type {const} */ (["green", "yellow", "red"]);

/** @type {(status: Api["BatchStatus"]) => HTMLElement} */
const statusBadge = (status) => badge(status === "complete" ? "green" : "red", sentence(status));

/** @type {(counts: Api["BatchZones"]) => Child} */
const zoneCounts = (counts) =>
  zones.map((zone) => counts[zone] > 0 && [badge(zone, `${count(counts[zone])} ${zone}`), " "]);

/** @type {Page} */
export const batchesPage = () => [
  heading("Batches", "The regulatory figures of many portfolios on one day."),
  untitledCard(pagedTable("Batches", { route: "/v1/batches", list: "batches" }, [
    { title: "As of", cell: (b) => link(path`#/batches/${b.id}`, b.as_of) },
    { title: "Status", cell: (b) => statusBadge(b.status) },
    { title: "Portfolios", kind: "number", cell: (b) => count(b.portfolio_count) },
    { title: "Failed", kind: "number", cell: (b) => count(b.failed_count) },
    { title: "Zones", cell: (b) => zoneCounts(b.zones) },
    { title: "Findings", kind: "number", cell: (b) => count(b.finding_count) },
    { title: "Finished", cell: (b) => time(b.finished_at) },
  ], empty("No batches yet. A nightly script starts one with ", h("code", "", "riskd batch"),
    ", or you can ", link("docs#/batches/createBatch", "run the API's example"), "."))),
];

/** @type {FetchedPage} */
export async function batchPage(id) {
  const route = path`/v1/batches/${id}`;
  /** @type {Api["Batch"]} */
  const b = await get(route);
  /** @type {(label: string, query: Query) => Download} */
  const exported = (label, query) => [label, withQuery(`${route}/export`, query), `batch.${query.format}`];
  const subtitle = joined(" · ", `Finished ${time(b.finished_at)}`, b.date !== b.as_of && `the data end on ${b.date}`);
  return [
    heading(`Batch as of ${b.as_of}`, subtitle),
    warnings(b.warnings),
    card("Summary", tiles(
      ["Status", statusBadge(b.status), b.failed.length > 0 && `${count(b.failed.length)} failed`],
      ["Portfolios", count(b.portfolio_count)],
      ["Backtest zones", zoneCounts(b.zones)],
      ["Breaches of VaR and limits", count(b.finding_count)])),
    b.failed.length > 0 && card("Failed portfolios", table("Failed portfolios", b.failed, [
      { title: "Portfolio", cell: (failure) => failure.name },
      { title: "Reason", kind: "prose", cell: (failure) => failure.message },
    ])),
    card("Downloads", downloads(
      exported("Workbook (xlsx)", { format: "xlsx" }),
      exported("COREP C 24.00 (CSV)", { format: "csv", layout: "corep" }),
      exported("FFIEC 102 (CSV)", { format: "csv", layout: "ffiec" }),
      exported("Figures (CSV)", { format: "csv" }),
      exported("Everything (JSON)", { format: "json" }),
      ["Model review (HTML)", `${route}/review`, "review.html"])),
    card("Portfolios", resultTable(route), note(
      "VaR is at 99% and expected shortfall (ES) at 97.5%, in the money of the positions. ",
      `The basis is ${basisNames[b.settings.basis]}, and the 10-day VaR is √10 times the 1-day.`)),
    card("Provenance", provenance(b.manifest), verification(route)),
  ];
}

/** @type {(route: string) => HTMLElement} */
function resultTable(route) {
  // A portfolio that failed has no report, and so empty cells.
  /** @type {(title: string, cell: (report: Api["BatchReport"]) => Child) => Column<Api["BatchResult"]>} */
  const figure = (title, cell) => ({ title, kind: "number", cell: ({ report }) => report && cell(report) });
  return pagedTable("Portfolios", { route: `${route}/results`, list: "results" }, [
    { title: "Portfolio", cell: (result) => result.name },
    { title: "Zone", cell: ({ report }) => (report ? zoneBadge(report.backtest.zone) : badge("red", "Failed")) },
    { title: "Findings", cell: ({ report }) => report?.findings?.map(findingBadge) },
    figure("Breaches", (r) => count(r.backtest.breaches)),
    figure("1-day VaR", (r) => money(r.total.var_1d.used)),
    figure("10-day VaR", (r) => money(r.total.var_10d.used)),
    figure("10-day stressed VaR", (r) => money(r.total.stressed_var_10d)),
    figure("Liquidity-adj. ES", (r) => money(r.total.es_liquidity_adjusted.used)),
    figure("Multiplier", (r) => fixed(r.total.capital.multiplier)),
    figure("Capital charge", (r) => money(r.total.capital.charge)),
    figure("Limit used", limitUse),
    { title: "Notes", cell: ({ report }) => foldedNotes([...(report?.findings ?? []), ...(report?.warnings ?? [])]) },
  ], empty("This batch has no results."));
}

/** @type {(finding: {rule: Api["FindingRule"]}) => Child} */
const findingBadge = ({ rule }) => h("div", "", badge("red", sentence(ruleName(rule))));

/** @type {(report: Api["BatchReport"]) => Child} */
function limitUse({ var_limit: check }) {
  const used = share(check && check.value / check.limit);
  return check?.breached ? badge("red", used) : used;
}

/** @type {(all: {message: string}[]) => Child} */
const foldedNotes = (all) => all.length > 0 && h("details", "",
  h("summary", "", counted(all.length, "note")),
  all.map(({ message }) => h("p", "note prose", sentence(message))));

// Lists the data, models and build that a batch was computed from.
/** @type {(manifest: Api["Batch"]["manifest"]) => HTMLElement} */
const provenance = ({ data, models, input_sha256, build, seed }) => facts(
  ["Data", `${counted(data.asset_count, "asset")}, ${period(data)}`],
  ["Models", models.map(({ id, description, as_of, failure }) => h("div", "", id
    ? link(path`#/models/${id}`, `${description}, to ${as_of}`)
    : `To ${as_of}: ${failure?.message ?? "not stored"}`))],
  ["Input's SHA-256", input_sha256],
  ["Build", `${build.version}, seed ${seed}`]);

// Makes the button that recomputes a batch, and the place for its outcome.
/** @type {(route: string) => Child} */
function verification(route) {
  const slot = new Slot();
  async function verify() {
    /** @type {Api["BatchVerification"]} */
    const found = await change("POST", `${route}/verify`);
    return h("div", { className: `notice ${found.matches ? "green" : "red"}`, role: "status" },
      `${found.matches ? "Every figure matches" : "The figures differ"}: ${count(found.identical)} identical, ` +
        `${count(found.within_rounding)} within rounding, ${count(found.different)} different.`,
      found.differences?.map((d) => note(`${d.portfolio} ${d.figure}: stored ${d.stored}, now ${d.recomputed}`)));
  }
  return [form({ submit: "Recompute and compare", action: () => slot.load(verify) }), slot.element];
}

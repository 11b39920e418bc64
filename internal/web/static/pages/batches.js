// Regulatory batches and their files.

import { change, get, path, withQuery } from "../api.js";
import { h } from "../dom.js";
import { count, counted, fixed, money, period, sentence, share, time } from "../format.js";
import { form } from "../forms.js";
import { pagedTable, table } from "../table.js";
import { warnings } from "../warnings.js";
import { Slot, badge, card, downloads, empty, facts, heading, link, note, tiles } from "../widgets.js";
import { zoneBadge } from "./backtest.js";
import { ruleName } from "./breaches.js";

/** @type {Record<Api["BatchBasis"], string>} */
const bases = { larger: "the larger of the model's and the historical figure", model: "the model's figure", historical: "the historical figure" };

/** @type {(status: Api["BatchStatus"]) => HTMLElement} */
const statusBadge = (status) => badge(status === "complete" ? "green" : "red", sentence(status));

/** @type {(zones: Api["BatchZones"]) => Child} */
const zoneCounts = (zones) => /** @type {const} */ (["green", "yellow", "red"]).map((zone) => zones[zone] > 0 && [badge(zone, `${count(zones[zone])} ${zone}`), " "]);

/** @type {Page} */
export const batchesPage = () => [
  heading("Batches", "The regulatory figures of many portfolios on one day."),
  h("section", "card", pagedTable("Batches", async (cursor) => {
    /** @type {Api["BatchPage"]} */
    const page = await get("/v1/batches", { cursor });
    return [page.batches, page.next_cursor];
  }, [
    { title: "As of", cell: (b) => link(path`#/batches/${b.id}`, b.as_of) },
    { title: "Status", cell: (b) => statusBadge(b.status) },
    { title: "Portfolios", kind: "number", cell: (b) => count(b.portfolio_count) },
    { title: "Failed", kind: "number", cell: (b) => count(b.failed_count) },
    { title: "Zones", cell: (b) => zoneCounts(b.zones) },
    { title: "Findings", kind: "number", cell: (b) => count(b.finding_count) },
    { title: "Finished", cell: (b) => time(b.finished_at) },
  ], empty("No batches yet. A nightly script starts one with ", h("code", "", "riskd batch"), ", or you can ", link("docs#/batches/createBatch", "run the API's example"), "."))),
];

/** @type {FetchedPage} */
export async function batchPage(id) {
  const route = path`/v1/batches/${id}`;
  /** @type {Api["Batch"]} */
  const b = await get(route);
  /** @type {(label: string, query: Query) => [string, string, string]} */
  const file = (label, query) => [label, withQuery(`${route}/export`, query), `batch.${query.format}`];
  return [
    heading(`Batch as of ${b.as_of}`, `Finished ${time(b.finished_at)}${b.date === b.as_of ? "" : ` · the data end on ${b.date}`}`),
    warnings(b.warnings),
    card("Summary", tiles(["Status", statusBadge(b.status), b.failed.length > 0 && `${count(b.failed.length)} failed`], ["Portfolios", count(b.portfolio_count)],
      ["Backtest zones", zoneCounts(b.zones)], ["Breaches of VaR and limits", count(b.finding_count)])),
    b.failed.length > 0 && card("Failed portfolios", table("Failed portfolios", b.failed, [
      { title: "Portfolio", cell: (failure) => failure.name },
      { title: "Reason", kind: "prose", cell: (failure) => failure.message },
    ])),
    card("Downloads", downloads(
      file("Workbook (xlsx)", { format: "xlsx" }), file("COREP C 24.00 (CSV)", { format: "csv", layout: "corep" }),
      file("FFIEC 102 (CSV)", { format: "csv", layout: "ffiec" }), file("Figures (CSV)", { format: "csv" }),
      file("Everything (JSON)", { format: "json" }), ["Model review (HTML)", `${route}/review`, "review.html"])),
    card("Portfolios", resultTable(route), note("VaR is at 99% and expected shortfall (ES) at 97.5%, in the money of the positions. ",
      `The basis is ${bases[b.settings.basis]}, and the 10-day VaR is √10 times the 1-day.`)),
    card("Provenance", facts(
      ["Data", `${counted(b.manifest.data.asset_count, "asset")}, ${period(b.manifest.data.first_date, b.manifest.data.last_date)}`],
      ["Models", b.manifest.models.map((m) => h("div", "", m.id ? link(path`#/models/${m.id}`, `${m.description}, to ${m.as_of}`) : `To ${m.as_of}: ${m.failure?.message ?? "not stored"}`))],
      ["Input's SHA-256", b.manifest.input_sha256],
      ["Build", `${b.manifest.build.version}, seed ${b.manifest.seed}`]), verification(route)),
  ];
}

/** @type {(route: string) => HTMLElement} */
function resultTable(route) {
  /** @type {(title: string, show: (report: Api["BatchReport"]) => Child) => Column<Api["BatchResult"]>} */
  const figure = (title, show) => ({ title, kind: "number", cell: ({ report }) => report && show(report) });
  return pagedTable("Portfolios", async (cursor) => {
    /** @type {Api["BatchResultPage"]} */
    const page = await get(`${route}/results`, { cursor });
    return [page.results, page.next_cursor];
  }, [
    { title: "Portfolio", cell: (result) => result.name },
    { title: "Zone", cell: ({ report }) => (report ? zoneBadge(report.backtest.zone) : badge("red", "Failed")) },
    { title: "Findings", cell: ({ report }) => report?.findings?.map(({ rule }) => h("div", "", badge("red", sentence(ruleName(rule))))) },
    figure("Breaches", (r) => count(r.backtest.breaches)),
    figure("1-day VaR", (r) => money(r.total.var_1d.used)),
    figure("10-day VaR", (r) => money(r.total.var_10d.used)),
    figure("10-day stressed VaR", (r) => money(r.total.stressed_var_10d)),
    figure("Liquidity-adj. ES", (r) => money(r.total.es_liquidity_adjusted.used)),
    figure("Multiplier", (r) => fixed(r.total.capital.multiplier)),
    figure("Capital charge", (r) => money(r.total.capital.charge)),
    figure("Limit used", ({ var_limit: limit }) => (limit?.breached ? badge("red", share(limit.value / limit.limit)) : share(limit && limit.value / limit.limit))),
    { title: "Notes", cell: ({ report }) => remarks([...(report?.findings ?? []), ...(report?.warnings ?? [])]) },
  ], empty("This batch has no results."));
}

/** @type {(all: {message: string}[]) => Child} */
const remarks = (all) => all.length > 0 && h("details", "", h("summary", "", counted(all.length, "note")), all.map(({ message }) => h("p", "note prose", sentence(message))));

/** @type {(route: string) => Child} */
function verification(route) {
  const slot = new Slot();
  /** @type {() => Promise<Child>} */
  async function verify() {
    /** @type {Api["BatchVerification"]} */
    const found = await change("POST", `${route}/verify`);
    return h("div", { className: `notice ${found.matches ? "green" : "red"}`, role: "status" },
      `${found.matches ? "Every figure matches" : "The figures differ"}: ${count(found.identical)} identical, ${count(found.within_rounding)} within rounding, ${count(found.different)} different.`,
      found.differences?.map((d) => note(`${d.portfolio} ${d.figure}: stored ${d.stored}, now ${d.recomputed}`)));
  }
  return [form({ submit: "Recompute and compare", action: () => slot.load(verify) }), slot.element];
}

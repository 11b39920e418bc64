// Jobs, with their progress as it happens.

import { change, get, path, thisVisit } from "../api.js";
import { fill, h } from "../dom.js";
import { count, fixed, sentence, time } from "../format.js";
import { table } from "../table.js";
import { actionButton, badge, empty, failure, heading, link, note } from "../widgets.js";

const mostShown = 100;
/** Milliseconds between looks. One list serves for all jobs, where a stream each would use up a browser's six connections. */
const busyInterval = 700, idleInterval = 4000;

/** @type {Record<Api["JobStatus"], Tone>} */
const tones = { queued: "", running: "yellow", succeeded: "green", failed: "red", canceled: "" };

/** @type {(job: Api["Job"]) => Child} */
function progress({ status, progress: { stage, stages, name, done, total }, problem }) {
  if (status === "failed") return problem?.detail;
  if (status !== "running") return status === "queued" && "Waiting for a worker";
  return [
    h("progress", total ? { max: total, value: done, ariaLabel: "Progress" } : { ariaLabel: "Progress" }),
    total > 0 && `${count(done)} of ${count(total)} ${name ?? ""}${stages > 1 ? ` (stage ${stage} of ${stages})` : ""}`,
  ];
}

/** @type {(job: Api["Job"]) => Promise<void>} */
async function openResult(job) {
  /** @type {{id?: string, model?: Api["Identity"], batch?: string}} */
  const result = await get(path`/v1/jobs/${job.id}/result`);
  const model = job.kind === "fit" ? result.id : result.model?.id;
  if (model) location.hash = path`#/models/${model}`;
  else throw new Error(`This job stored no model. Its result is at /v1/jobs/${job.id}/result.`);
}

/** @type {Page} */
export function jobsPage() {
  const visit = thisVisit(), body = h("tbody", ""), trouble = h("div", "stack"), connection = h("div", "stack");
  const none = empty("No jobs yet. Backtests, batches and other long work appear here. ", link("#/backtests", "Start a backtest"), ".");

  /** @type {(job: Api["Job"]) => Child} */
  function action(job) {
    if (!job.finished_at) return actionButton("Cancel", trouble, async () => update(await change("POST", path`/v1/jobs/${job.id}/cancel`)));
    if (job.status !== "succeeded") return null;
    if (job.kind === "backtest") return link(path`#/backtests/${job.id}`, "Open the backtest");
    if (job.kind === "batch") return link(path`#/batches/${job.id}`, "Open the batch");
    return (job.kind === "fit" || job.kind === "selection") && actionButton("Open the model", trouble, () => openResult(job));
  }
  /** @type {Column<Api["Job"]>[]} */
  const columns = [
    { title: "Job", cell: (job) => `${sentence(job.kind)} ${job.id.slice(-8)}` },
    { title: "Status", cell: (job) => badge(tones[job.status], sentence(job.status)) },
    { title: "Action", cell: action },
    { title: "Progress", kind: "prose", cell: progress },
    { title: "Submitted", cell: (job) => time(job.created_at) },
    { title: "Took", kind: "number", cell: (job) => job.started_at && job.finished_at && `${fixed((Date.parse(job.finished_at) - Date.parse(job.started_at)) / 1000)} s` },
  ];
  const list = table("Jobs", [], columns, body), cut = note(`These are the latest ${mostShown}.`);
  list.hidden = none.hidden = cut.hidden = true;

  /** @type {Map<string, {job: Api["Job"], row: HTMLTableRowElement}>} */
  const shown = new Map();
  /**
   * Changes a row in place, so that its Cancel button keeps the focus and cannot vanish under a click.
   * @type {(job: Api["Job"]) => HTMLTableRowElement}
   */
  function update(job) {
    const last = shown.get(job.id), row = last?.row ?? h("tr", "", columns.map((c) => h("td", c.kind ?? "")));
    if (last && last.job.revision >= job.revision) return row;
    columns.forEach((c, i) => (c.cell === action && last && !job.finished_at) || fill(row.cells[i], c.cell(job)));
    shown.set(job.id, { job, row });
    return row;
  }

  /** @type {() => Promise<void>} */
  async function look() {
    let interval = idleInterval;
    try {
      /** @type {Api["JobPage"]} */
      const { jobs, next_cursor } = await get("/v1/jobs", { limit: mostShown });
      const rows = jobs.map(update);
      for (const [id, { row }] of shown) if (!rows.includes(row)) (row.remove(), shown.delete(id));
      rows.forEach((row, i) => body.rows[i] === row || body.insertBefore(row, body.rows[i] ?? null));
      [list.hidden, none.hidden, cut.hidden] = [jobs.length === 0, jobs.length > 0, !next_cursor];
      if (jobs.some((job) => !job.finished_at)) interval = busyInterval;
      fill(connection);
    } catch (error) {
      fill(connection, failure(error));
    }
    // A frame comes only while the tab is in view.
    setTimeout(() => requestAnimationFrame(() => visit.aborted || look()), interval);
  }
  look();
  return [heading("Jobs", "Long work on any replica, newest first. This page keeps itself current."), connection, trouble, h("section", "card", list, none, cut)];
}

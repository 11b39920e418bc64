// Jobs, with their progress as it happens.

import { change, get, path, thisVisit } from "../api.js";
import { fill, h } from "../dom.js";
import { count, fixed, sentence, time } from "../format.js";
import { table } from "../table.js";
import {
  actionButton, badge, empty, failure, heading, later, link, note, stack, subline, untitledCard,
} from "../widgets.js";

const mostShown = 100;
// Milliseconds between polls. One list serves for all jobs, where a stream each would use up a browser's six
// connections.
const busyInterval = 700;
const idleInterval = 4000;

/** @type {Record<Api["JobStatus"], Tone>} */
const tones = { queued: "", running: "yellow", succeeded: "green", failed: "red", canceled: "" };

// Gives the status of a job. A batch or a verification that has run to its end is judged by what it found.
/** @type {(job: Job) => Child} */
function outcome({ id, kind, status }) {
  const plain = badge(tones[status], sentence(status));
  if (status !== "succeeded") return plain;
  const route = path`/v1/jobs/${id}/result`;
  switch (kind) {
    case "batch": return later(async () => batchFault(await get(route)) ?? plain);
    case "verification": return later(async () => verificationFault(await get(route)) ?? plain);
    default: return plain;
  }
}

/** @type {(batch: Api["Batch"]) => Child} */
function batchFault({ status, failed, portfolio_count: portfolios }) {
  if (status === "complete") return null;
  return [badge("red", sentence(status)), subline(`${count(failed.length)} of ${count(portfolios)} failed`)];
}

/** @type {(verification: Api["BatchVerification"]) => Child} */
function verificationFault({ matches, batch_id: batch }) {
  if (matches) return null;
  return [badge("red", "Differences found"), subline(link(path`#/batches/${batch}`, "See the batch"))];
}

/** @type {(job: Job) => Child} */
function progress({ status, progress: { stage, stages, name, done, total }, problem }) {
  if (status === "failed") return problem?.detail;
  if (status === "queued") return "Waiting for a worker";
  if (status !== "running") return null;
  const ofStages = stages > 1 ? ` (stage ${stage} of ${stages})` : "";
  return [
    h("progress", total ? { max: total, value: done, ariaLabel: "Progress" } : { ariaLabel: "Progress" }),
    total > 0 && `${count(done)} of ${count(total)} ${name ?? ""}${ofStages}`,
  ];
}

/** @type {(job: Job) => Child} */
const duration = ({ started_at: start, finished_at: end }) =>
  start && end && `${fixed((Date.parse(end) - Date.parse(start)) / 1000)} s`;

// Goes to the model that a fit or a selection stored.
/** @type {(job: Job) => Promise<void>} */
async function openModel(job) {
  /** @type {{id?: string, model?: Api["Identity"]}} */
  const result = await get(path`/v1/jobs/${job.id}/result`);
  const model = job.kind === "fit" ? result.id : result.model?.id;
  if (!model) throw new Error(`This job stored no model. Its result is at /v1/jobs/${job.id}/result.`);
  location.hash = path`#/models/${model}`;
}

// Makes a table whose rows change in place, so that a Cancel button keeps the focus and cannot vanish under a click.
/** @type {(errors: HTMLElement) => {element: HTMLElement, show: (jobs: Job[]) => void}} */
function jobTable(errors) {
  const body = h("tbody", "");
  /** @type {Map<string, {job: Job, row: HTMLTableRowElement}>} */
  const shown = new Map();
  /** @type {Column<Job>[]} */
  const columns = [
    { title: "Job", cell: (job) => `${sentence(job.kind)} ${job.id.slice(-8)}` },
    { title: "Status", cell: outcome },
    { title: "Action", cell: action },
    { title: "Progress", kind: "prose", cell: progress },
    { title: "Submitted", cell: (job) => time(job.created_at) },
    { title: "Took", kind: "number", cell: duration },
  ];

  /** @type {(job: Job) => Child} */
  function action(job) {
    const cancel = async () => update(await change("POST", path`/v1/jobs/${job.id}/cancel`));
    if (!job.finished_at) return actionButton("Cancel", errors, cancel);
    if (job.status !== "succeeded") return null;
    switch (job.kind) {
      case "backtest": return link(path`#/backtests/${job.id}`, "Open the backtest");
      case "batch": return link(path`#/batches/${job.id}`, "Open the batch");
      case "fit": case "selection": return actionButton("Open the model", errors, () => openModel(job));
      default: return null;
    }
  }

  // Brings a job's row up to this revision, and returns it.
  /** @type {(job: Job) => HTMLTableRowElement} */
  function update(job) {
    const last = shown.get(job.id);
    if (last && last.job.revision >= job.revision) return last.row;
    const row = last?.row ?? h("tr", "", columns.map((column) => h("td", column.kind ?? "")));
    const keepsButton = last && !job.finished_at;
    columns.forEach((column, i) => {
      if (column.cell !== action || !keepsButton) fill(row.cells[i], column.cell(job));
    });
    shown.set(job.id, { job, row });
    return row;
  }

  /** @type {(jobs: Job[]) => void} */
  function show(jobs) {
    const rows = jobs.map(update);
    for (const [id, { row }] of shown) {
      if (rows.includes(row)) continue;
      row.remove();
      shown.delete(id);
    }
    rows.forEach((row, i) => {
      if (body.rows[i] !== row) body.insertBefore(row, body.rows[i] ?? null);
    });
  }
  return { element: table("Jobs", [], columns, body), show };
}

/** @type {Page} */
export function jobsPage() {
  const visit = thisVisit();
  const pollErrors = stack();
  const actionErrors = stack();
  const list = jobTable(actionErrors);
  const none = empty("No jobs yet. Backtests, batches and other long work appear here. ",
    link("#/backtests", "Start a backtest"), ".");
  const cut = note(`These are the latest ${mostShown}.`);
  for (const element of [list.element, none, cut]) element.hidden = true;

  async function poll() {
    if (visit.aborted) return;
    let interval = idleInterval;
    try {
      /** @type {Api["JobPage"]} */
      const { jobs, next_cursor } = await get("/v1/jobs", { limit: mostShown });
      list.show(jobs);
      list.element.hidden = jobs.length === 0;
      none.hidden = jobs.length > 0;
      cut.hidden = !next_cursor;
      if (jobs.some((job) => !job.finished_at)) interval = busyInterval;
      fill(pollErrors);
    } catch (error) {
      fill(pollErrors, failure(error));
    }
    setTimeout(() => requestAnimationFrame(poll), interval); // A frame comes only while the tab is in view.
  }
  poll();
  return [
    heading("Jobs", "Long work on any replica, newest first. This page keeps itself current."),
    pollErrors,
    actionErrors,
    untitledCard(list.element, none, cut),
  ];
}

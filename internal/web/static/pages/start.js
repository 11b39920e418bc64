// The first visit: from a file to a model.

import { change, get, withQuery } from "../api.js";
import { curlFile } from "../curl.js";
import { h } from "../dom.js";
import { counted, joined, period, time } from "../format.js";
import { field, form, nameInput, optionsOf, select } from "../forms.js";
import { datasetName } from "../naming.js";
import { Slot, button, card, failure, heading, later, link, note, row } from "../widgets.js";
import { eventTable } from "./breaches.js";
import { datasetCard } from "./dataset.js";
import { modelTable } from "./models.js";

/**
 * @typedef {object} Source A file of the reader's, or an example.
 * @property {string} name
 * @property {() => Promise<Blob> | Blob} content
 * @property {boolean} [isExample]
 */

// Makes the options for a file that riskd cannot read, or reads wrongly, by itself.
/** @type {(given: Query, open: boolean, again: (options: Query) => unknown) => HTMLElement} */
function readingOptions(given, open, again) {
  /** @type {(name: string, label: string, choices: Record<string, string>) => typeof sheet} */
  const menu = (name, label, choices) =>
    ({ name, label, control: select(optionsOf({ "": "Find out", ...choices }), String(given[name])) });
  /** @type {{name: string, label: string, control: HTMLInputElement | HTMLSelectElement}} */
  const sheet = {
    name: "sheet",
    label: "Sheet",
    control: h("input", { type: "text", size: 12, value: String(given.sheet ?? "") }),
  };
  const options = [
    menu("holds", "It holds", { prices: "Prices", returns: "Returns" }),
    menu("units", "Returns are in", { percent: "Percent", fraction: "Fractions", absolute: "Price differences" }),
    menu("date_order", "Dates", { dmy: "Day first", mdy: "Month first" }),
    menu("decimal", "Decimal mark", { point: "Point", comma: "Comma" }),
    sheet,
  ];
  return h("details", { open }, h("summary", "", "Read the file another way"), form({
    submit: "Read again",
    fields: options.map(({ name, label, control }) => field(label, control, [name])),
    action: () => again(Object.fromEntries(options.map(({ name, control }) => [name, control.value]))),
  }));
}

// Makes the place where a file is dropped or chosen, or an example taken.
/** @type {(upload: (source: Source) => unknown) => HTMLElement} */
function dropZone(upload) {
  /** @type {(file: File | undefined) => void} */
  function take(file) {
    if (file) upload({ name: file.name, content: () => file });
  }
  /** @type {(label: string, name: string) => HTMLElement} */
  function example(label, name) {
    const content = async () => (await fetch(`ui/examples/${name}`)).blob();
    return button(label, () => upload({ name, content, isExample: true }));
  }
  const picker = h("input", { type: "file", hidden: true });
  picker.onchange = () => {
    take(picker.files?.[0]);
    picker.value = ""; // Else the same file could not be chosen again.
  };
  const zone = h("section", { className: "card drop", ariaLabel: "Upload" },
    h("h2", "", "Drop a file of prices or returns here"),
    note("CSV, xlsx or JSON, with one column for each asset. Dates are optional. The file is stored as a dataset."),
    row(
      button("Choose a file", () => picker.click(), { className: "primary" }),
      picker,
      example("Simulated example", "simulated-prices.csv"),
      example("Three simulated assets", "simulated-market.csv")));
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    take(event.dataTransfer?.files[0]);
  };
  return zone;
}

// Asks whether a file is the next version of the dataset that has its name, or something else.
/** @type {(file: string, latest: Api["Dataset"], asVersion: () => unknown, as: (name: string) => unknown) => Child} */
function nameTaken(file, latest, asVersion, as) {
  const other = nameInput(`${latest.name}-2`);
  const size = joined(", ", counted(latest.column_count, "column"), counted(latest.rows, "row"), period(latest));
  return card(`There is already a dataset named ${latest.name}`,
    note(`${latest.name}@${latest.version} has ${size}, and was stored ${time(latest.created_at)}. `,
      `If ${file} becomes its next version, whatever asks for ${latest.name} will get this file.`),
    form({
      submit: "Store under this name",
      action: () => as(other.value),
      fields: field("Another name", other, ["name"]),
      beside: button(`Store as the next version of ${latest.name}`, asVersion),
    }));
}

/** @type {Page} */
export function startPage() {
  const outcome = new Slot();

  /** @type {(produce: () => Promise<Child>) => Promise<void>} */
  async function show(produce) {
    await outcome.load(produce);
    outcome.element.scrollIntoView({ block: "nearest" });
  }

  // Stores a file as a dataset, and tells what was understood of it or why it was refused.
  /** @type {(source: Source, name: string, options?: Query) => Promise<Child>} */
  async function store(source, name, options = {}) {
    const route = withQuery("/v1/datasets", { name, ...options });
    /** @type {(changed: Query) => Promise<void>} */
    const again = (changed) => show(() => store(source, name, changed));
    /** @type {(open: boolean) => HTMLElement} */
    const readAgain = (open) => readingOptions(options, open, again);
    try {
      /** @type {Api["Dataset"]} */
      const dataset = await change("POST", route, await source.content());
      return datasetCard(source.name, dataset, curlFile(route, source.name), readAgain);
    } catch (error) {
      const controls = readAgain(true);
      return card(`${source.name} was not read`, failure(error, () => again(options), controls), controls);
    }
  }

  // Stores a file under a name that is free, and asks first about one that is taken.
  /** @type {(source: Source, name?: string) => Promise<void>} */
  const upload = (source, name = datasetName(source.name)) => show(async () => {
    /** @type {Api["DatasetPage"]} */
    const { datasets: [latest] } = await get("/v1/datasets", { name, limit: 1 });
    if (!latest || source.isExample) return store(source, name);
    return nameTaken(source.name, latest, () => show(() => store(source, name)), (other) => upload(source, other));
  });

  return [
    heading("From a file to its value at risk",
      "riskd fits a GARCH model, and gives the next period's VaR, CVaR and volatility."),
    dropZone(upload),
    outcome.element,
    later(recentWork),
  ];
}

async function recentWork() {
  const latest = { limit: 5 };
  /** @type {[Api["EventPage"], Api["ModelPage"]]} */
  const [{ events }, { models }] = await Promise.all([get("/v1/events", latest), get("/v1/models", latest)]);
  return [
    events.length > 0 && card("Recent breaches", eventTable(events), link("#/breaches", "All breaches")),
    models.length > 0 && card("Latest models", modelTable(models), link("#/models", "All models")),
  ];
}

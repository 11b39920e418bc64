// The first visit: from a file to a model.

import { change, get, withQuery } from "../api.js";
import { curlFile } from "../curl.js";
import { h } from "../dom.js";
import { field, form, optionsOf, select } from "../forms.js";
import { Slot, button, card, failure, heading, later, link, note, row } from "../widgets.js";
import { eventTable } from "./breaches.js";
import { datasetCard } from "./dataset.js";
import { modelTable } from "./models.js";

/** @typedef {{name: string, content: () => Promise<Blob> | Blob}} Source A file of the reader's, or an example. */

// Makes a dataset's name of a file's: without extensions, and of the characters that a name can have.
/** @type {(file: string) => string} */
function datasetName(file) {
  const stem = file.replace(/(\.\w{1,4})+$/, "");
  return stem.replace(/[^A-Za-z0-9._-]+/g, "-").replace(/^[._-]+|-+$/g, "").slice(0, 100) || "upload";
}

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
  const example = (label, name) =>
    button(label, () => upload({ name, content: async () => (await fetch(`ui/examples/${name}`)).blob() }));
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

/** @type {Page} */
export function startPage() {
  const outcome = new Slot();

  // Stores a file as a dataset, and shows what was understood of it or why it was refused.
  /** @type {(source: Source, options?: Query) => Promise<void>} */
  async function upload(source, options = {}) {
    const { name, content } = source;
    const route = withQuery("/v1/datasets", { name: datasetName(name), ...options });
    /** @type {(open: boolean) => HTMLElement} */
    const readAgain = (open) => readingOptions(options, open, (changed) => upload(source, changed));
    await outcome.load(async () => {
      try {
        return datasetCard(name, await change("POST", route, await content()), curlFile(route, name), readAgain);
      } catch (error) {
        const controls = readAgain(true);
        return card(`${name} was not read`, failure(error, () => upload(source, options), controls), controls);
      }
    });
    outcome.element.scrollIntoView({ block: "nearest" });
  }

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

// The first visit: from a file to a model.

import { change, get, withQuery } from "../api.js";
import { curlFile } from "../curl.js";
import { h } from "../dom.js";
import { field, form, select } from "../forms.js";
import { Slot, card, failure, heading, later, link, note, row } from "../widgets.js";
import { eventTable } from "./breaches.js";
import { showDataset } from "./dataset.js";
import { modelTable } from "./models.js";

/** @type {(file: string) => string} */
const nameFrom = (file) => file.replace(/(\.\w{1,4})+$/, "").replace(/[^A-Za-z0-9._-]+/g, "-").replace(/^[._-]+|-+$/g, "").slice(0, 100) || "upload";

/**
 * The options for a file that riskd cannot read, or reads wrongly, by itself.
 * @type {(given: Query, open: boolean, again: (options: Query) => unknown) => HTMLElement}
 */
function readingOptions(given, open, again) {
  /** @type {(name: string, ...choices: [string, string][]) => HTMLSelectElement} */
  const option = (name, ...choices) => select([["", "Find out"], ...choices], String(given[name]));
  const holds = option("holds", ["prices", "Prices"], ["returns", "Returns"]);
  const units = option("units", ["percent", "Percent"], ["fraction", "Fractions"], ["absolute", "Price differences"]);
  const order = option("date_order", ["dmy", "Day first"], ["mdy", "Month first"]);
  const decimal = option("decimal", ["point", "Point"], ["comma", "Comma"]);
  const sheet = h("input", { type: "text", size: 12, value: String(given.sheet ?? "") });
  return h("details", { open }, h("summary", "", "Read the file another way"), form({
    submit: "Read again",
    fields: [field("It holds", holds), field("Returns are in", units), field("Dates", order), field("Decimal mark", decimal), field("Sheet", sheet)],
    action: () => again({ holds: holds.value, units: units.value, date_order: order.value, decimal: decimal.value, sheet: sheet.value }),
  }));
}

/** @type {Page} */
export function startPage() {
  const reading = new Slot();

  /** @type {(name: string, content: () => Promise<Blob> | Blob, options?: Query) => Promise<void>} */
  async function upload(name, content, options = {}) {
    await reading.load(async () => {
      const route = withQuery("/v1/datasets", { name: nameFrom(name), ...options });
      /** @type {(open: boolean) => HTMLElement} */
      const otherwise = (open) => readingOptions(options, open, (changed) => upload(name, content, changed));
      try {
        return showDataset(name, await change("POST", route, await content()), curlFile(route, name), otherwise);
      } catch (error) {
        return card(`${name} was not read`, failure(error, () => upload(name, content, options)), otherwise(true));
      }
    });
    reading.element.scrollIntoView({ block: "nearest" });
  }

  /** @type {(file: File | undefined) => unknown} */
  const take = (file) => file && upload(file.name, () => file);
  /** @type {(label: string, name: string) => HTMLElement} */
  const example = (label, name) => h("button", { type: "button", onclick: () => upload(name, async () => (await fetch(`ui/examples/${name}`)).blob()) }, label);
  const picker = h("input", { type: "file", hidden: true, onchange: () => (take(picker.files?.[0]), (picker.value = "")) });
  const drop = h("section", { className: "card drop", ariaLabel: "Upload" },
    h("h2", "", "Drop a file of prices or returns here"),
    note("CSV, xlsx or JSON, with one column for each asset. Dates are optional. The file is stored as a dataset."),
    row(h("button", { type: "button", className: "primary", onclick: () => picker.click() }, "Choose a file"), picker,
      example("Simulated example", "simulated-prices.csv"), example("Three simulated assets", "simulated-market.csv")));
  drop.ondragover = (event) => (event.preventDefault(), drop.classList.add("over"));
  drop.ondragleave = () => drop.classList.remove("over");
  drop.ondrop = (event) => (event.preventDefault(), drop.classList.remove("over"), take(event.dataTransfer?.files[0]));

  return [heading("From a file to its value at risk", "riskd fits a GARCH model, and gives the next period's VaR, CVaR and volatility."), drop, reading.element, later(recent)];
}

/** @type {() => Promise<Child>} */
async function recent() {
  /** @type {[Api["EventPage"], Api["ModelPage"]]} */
  const [{ events }, { models }] = await Promise.all([get("/v1/events", { limit: 5 }), get("/v1/models", { limit: 5 })]);
  return [
    events.length > 0 && card("Recent breaches", eventTable(events), link("#/breaches", "All breaches")),
    models.length > 0 && card("Latest models", modelTable(models), link("#/models", "All models")),
  ];
}

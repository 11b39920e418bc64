// Shows the page that the address names.

import { Problem, beginVisit, credential, get, setCredential } from "./api.js";
import { fill, h } from "./dom.js";
import { finishSignIn } from "./oidc.js";
import { backtestPage } from "./pages/backtest.js";
import { backtestsPage } from "./pages/backtests.js";
import { batchPage, batchesPage } from "./pages/batches.js";
import { breachesPage } from "./pages/breaches.js";
import { comparisonPage } from "./pages/comparison.js";
import { jobsPage } from "./pages/jobs.js";
import { modelPage } from "./pages/model.js";
import { modelsPage } from "./pages/models.js";
import { portfolioPage } from "./pages/portfolio.js";
import { portfoliosPage } from "./pages/portfolios.js";
import { signInPage } from "./pages/signin.js";
import { startPage } from "./pages/start.js";
import { empty, failure, heading, link, messageOf } from "./widgets.js";

/**
 * For each section its list, and the page of one entry.
 * @type {Map<string, [Page, Page?]>}
 */
const sections = new Map([
  ["", [startPage]],
  ["models", [modelsPage, modelPage]],
  ["portfolios", [portfoliosPage, portfolioPage]],
  ["backtests", [backtestsPage, (ref, query) => (ref === "compare" ? comparisonPage : backtestPage)(ref, query)]],
  ["jobs", [jobsPage]],
  ["batches", [batchesPage, batchPage]],
  ["breaches", [breachesPage]],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const callerPlace = /** @type {HTMLElement} */ (document.querySelector("#caller"));
let callerKnown = false;

/** @type {Page} */
const unknownPage = () => [heading("No such page", ""), empty(link("#/", "Go to the start"))];

/** @type {(content: Child) => void} */
function show(content) {
  fill(main, content);
  document.title = `${main.querySelector("h1")?.textContent ?? "Error"} · riskd`;
  scrollTo(0, 0);
  /** @type {HTMLElement} */ (main.querySelector("input[type=password]") ?? main).focus({ preventScroll: true });
}

/** @type {() => Promise<void>} */
async function showCaller() {
  /** @type {Api["Caller"]} */
  const caller = await get("/v1/caller");
  const signOut = h("button", { type: "button", onclick: () => (setCredential(""), location.reload()) }, "Sign out");
  fill(callerPlace, caller.id !== "anonymous" && [`${caller.name ?? caller.id} (${caller.scope})`, signOut]);
  callerKnown = true;
}

/** @type {() => Promise<void>} */
async function route() {
  const visit = beginVisit();
  const [address, query] = location.hash.slice(2).split("?");
  const [section, ref = ""] = address.split("/");
  for (const entry of document.querySelectorAll("nav a")) entry.ariaCurrent = entry.getAttribute("href") === `#/${section}` ? "page" : null;
  fill(main, h("p", { className: "loading", role: "status" }, "Working…"));
  let content;
  try {
    if (!callerKnown) await showCaller();
    content = await (sections.get(section)?.[ref ? 1 : 0] ?? unknownPage)(decodeURIComponent(ref), new URLSearchParams(query));
  } catch (error) {
    const gone = error instanceof Problem && error.status === 404;
    content = [heading(gone ? "Not found" : "This page cannot be shown", ""), failure(error, route), empty(link(`#/${section}`, "Back to the list"))];
  }
  if (!visit.aborted) show(content);
}

/** @type {(refusal: string) => void} */
function askForSignIn(refusal) {
  beginVisit();
  setCredential("");
  fill(callerPlace);
  callerKnown = false;
  show(signInPage(refusal, route));
}

addEventListener("hashchange", route);
addEventListener("unauthenticated", (event) => askForSignIn(credential() && event instanceof CustomEvent ? String(event.detail) : ""));
document.querySelector("#skip")?.addEventListener("click", () => main.focus());
finishSignIn().then(route, (error) => askForSignIn(messageOf(error)));

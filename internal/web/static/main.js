// Shows the page that the address names.

import { beginVisit, credential, get, isNotFound, setCredential } from "./api.js";
import { fill } from "./dom.js";
import { forgetEdits, mayDiscardEdits, setEditsAside } from "./edits.js";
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
import { explain } from "./refusals.js";
import { button, empty, failure, heading, link, loading } from "./widgets.js";

/** @type {Page} */
const backtestOrComparison = (ref, query) => (ref === "compare" ? comparisonPage : backtestPage)(ref, query);

// For each section its list, and the page of one entry.
/** @type {Map<string, {list: Page, entry?: Page}>} */
const sections = new Map([
  ["", { list: startPage }],
  ["models", { list: modelsPage, entry: modelPage }],
  ["portfolios", { list: portfoliosPage, entry: portfolioPage }],
  ["backtests", { list: backtestsPage, entry: backtestOrComparison }],
  ["jobs", { list: jobsPage }],
  ["batches", { list: batchesPage, entry: batchPage }],
  ["breaches", { list: breachesPage }],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const callerPlace = /** @type {HTMLElement} */ (document.querySelector("#caller"));
let callerKnown = false;

// The place of the shown page in the tab's history. Each entry keeps its own, so that a move can be undone.
let place = history.state?.place ?? 0;
let undoingMove = false;

/** @type {Page} */
const unknownPage = () => [heading("No such page", ""), empty(link("#/", "Go to the start"))];

/** @type {(content: Child) => void} */
function show(content) {
  fill(main, content);
  document.title = `${main.querySelector("h1")?.textContent ?? "Error"} · riskd`;
  scrollTo(0, 0);
  const first = /** @type {HTMLElement} */ (main.querySelector("input[type=password]") ?? main);
  first.focus({ preventScroll: true });
}

function signOut() {
  if (!mayDiscardEdits()) return;
  forgetEdits();
  setCredential("");
  location.reload();
}

async function showCaller() {
  /** @type {Api["Caller"]} */
  const { id, name, scope } = await get("/v1/caller");
  fill(callerPlace, id !== "anonymous" && [`${name ?? id} (${scope})`, button("Sign out", signOut)]);
  callerKnown = true;
}

// Shows the page of an address of the form #/section/ref?query.
async function route() {
  const visit = beginVisit();
  history.replaceState({ place }, "");
  const [address, query] = location.hash.slice(2).split("?");
  const [section, ref = ""] = address.split("/");
  for (const entry of document.querySelectorAll("nav a")) {
    entry.ariaCurrent = entry.getAttribute("href") === `#/${section}` ? "page" : null;
  }
  const page = sections.get(section)?.[ref ? "entry" : "list"] ?? unknownPage;
  fill(main, loading());
  let content;
  try {
    if (!callerKnown) await showCaller();
    content = await page(decodeURIComponent(ref), new URLSearchParams(query));
  } catch (error) {
    content = [
      heading(isNotFound(error) ? "Not found" : "This page cannot be shown", ""),
      failure(error, route),
      empty(link(`#/${section}`, "Back to the list")),
    ];
  }
  if (!visit.aborted) show(content);
}

// Follows a link, Back or Forward. The address has changed already, so a reader who keeps their edits is moved back.
function onMove() {
  const target = history.state?.place ?? place + 1;
  if (undoingMove) {
    undoingMove = false;
  } else if (mayDiscardEdits()) {
    place = target;
    route();
  } else if (target !== place) {
    undoingMove = true;
    history.replaceState({ place: target }, "");
    history.go(place - target);
  }
}

// Forgets the credential and asks for another. The reason is empty if there was none to refuse.
/** @type {(reason: string) => void} */
function askForSignIn(reason) {
  const hasEdits = setEditsAside();
  beginVisit();
  setCredential("");
  fill(callerPlace);
  callerKnown = false;
  show(signInPage(reason, hasEdits, route));
}

addEventListener("hashchange", onMove);
addEventListener("unauthenticated", (event) => {
  askForSignIn(credential() && event instanceof CustomEvent ? explain(event.detail) : "");
});
document.querySelector("#skip")?.addEventListener("click", () => main.focus());
finishSignIn().then(route, (error) => askForSignIn(explain(error)));

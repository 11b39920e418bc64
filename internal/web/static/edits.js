// Edits that are not stored. A page names its own here, so that none is lost without a question.

import { thisVisit } from "./api.js";

/** @type {{subject: string, isEdited: () => boolean, draft: () => object} | undefined} */
let watched;

/** @type {(subject: string) => string} */
const keyOf = (subject) => `riskd.draft.${subject}`;

/**
 * Watches the edits of this page until it is left. The page now holds any that were set aside.
 * @param {string} subject what is edited, such as "the portfolio rates"
 * @param {() => boolean} isEdited
 * @param {() => object} draft gives all that the page needs to take the edits up again
 */
export function watchEdits(subject, isEdited, draft) {
  watched = { subject, isEdited, draft };
  sessionStorage.removeItem(keyOf(subject));
  thisVisit().addEventListener("abort", forgetEdits);
}

export function forgetEdits() {
  watched = undefined;
}

// Asks the reader whether the edits may be discarded, if there are any.
/** @returns {boolean} */
export const mayDiscardEdits = () =>
  !watched?.isEdited() || confirm(`Discard your unsaved edits of ${watched.subject}?`);

// Keeps the edits in this tab, where they outlast a sign-in, even one at the issuer's site.
/** @returns {boolean} whether there were any */
export function setEditsAside() {
  if (!watched?.isEdited()) return false;
  sessionStorage.setItem(keyOf(watched.subject), JSON.stringify(watched.draft()));
  return true;
}

/** @type {<Draft>(subject: string) => Draft | undefined} */
export function editsSetAside(subject) {
  const text = sessionStorage.getItem(keyOf(subject));
  return text ? JSON.parse(text) : undefined;
}

addEventListener("beforeunload", (event) => {
  if (watched?.isEdited()) event.preventDefault();
});

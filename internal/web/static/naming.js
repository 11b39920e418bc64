// The names under which the dashboard stores a file and its models. A name is ASCII, and what is stored under a
// name that is taken becomes its next version, so different things must get different names.

const extensions = /(\.(csv|tsv|txt|dat|json|xlsx|xlsm|xls|parquet|gz|zip))+$/i;
// A model's name has a dataset's and a column's, and at most 128 characters.
const longestPart = 50;

// Gives up to seven letters and digits that stand for a text: its 32-bit FNV-1a hash.
/** @type {(text: string) => string} */
function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(36);
}

// Makes a name of any text. If that loses more than spaces, a fingerprint of the text follows.
/** @type {(text: string, ifNothingLeft: string) => string} */
function nameOf(text, ifNothingLeft) {
  const whole = text.normalize("NFC").replaceAll(" ", "-");
  const unaccented = whole.normalize("NFD").replace(/\p{Mark}/gu, "");
  const kept = unaccented.replace(/[^A-Za-z0-9._]+/g, "-").slice(0, longestPart).replace(/^[._-]+|-+$/g, "");
  return kept && kept === whole ? kept : `${kept || ifNothingLeft}-${fingerprint(whole)}`;
}

/** @type {(file: string) => string} */
export const datasetName = (file) => nameOf(file.replace(extensions, ""), "upload");

// Names a model of some of a dataset's columns.
/** @type {(dataset: string, columns: string[]) => string} */
export const nameWithColumns = (dataset, columns) => `${dataset}-${nameOf(columns.join("_"), "column")}`;

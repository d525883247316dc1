// The service words its messages for programs and the command line. These are the page's words for the same.

/** @type {Record<string, string>} */
const FIELDS = { regions: "rule", region: "rule", tolerance: "tune-up", simultaneous: "radios that send together", fcc_id: "FCC ID", reference: "report number", ic_id: "ISED ID", eirp: "EIRP", erp: "ERP" };
const NO_PLACE = new Set(["set", "request", "values", "cells", "columns", "facts", "documents", "pages", "value", "text", "location", "pointer"]);

/** @type {[RegExp, string][]} */
const PHRASES = [
  [/The list is empty\. Give 1 to \d+/g, "None is chosen. Choose at least one"],
  [/Supply what is lacking with --set, or type the figures as a request/g, "Supply what the document lacks, or key in the figures"],
  [/or type a request/g, "or key in the figures"],
  [/Type its figures as a request or a sheet/g, "Key in its figures"],
  [/or set '([^':]+):(\w+)=\.\.\.'/g, "or supply the $2 for the radio “$1”"],
  [/\bset (\w+)='([^']*)'/g, "supply a $1 such as $2"],
  [/\bSet (\w+)='([^']*)'/g, "Supply the $1 $2"],
  [/Take its location( and text)? from cells\.json/g, "Select it again"],
  [/Send `request` or `values`/g, "Change the keyed figures instead"],
  [/Send `values`/g, "Override the value for each mode"],
  [/Use `set`, or key it in/g, "Supply what the document lacks, or key in the figures"],
  [/See the review's `request`/g, "Select the figure again"],
  [/Key it in as a `request`/g, "Key in the figures"],
  [/; `rfexposure template` writes an example/g, ""],
  [/ To take it from them, send `seen`\./g, ""],
  [/, in `simultaneous`/g, ""],
  [/unless `correlation` is set/g, "unless you choose otherwise under “More”"],
];

/** @param {string} key */
const fieldName = (key) => FIELDS[key] ?? key.replaceAll(/[._]/g, " ");

/** @param {string} message */
export function inPageWords(message) {
  const reworded = PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), message);
  return reworded.replace(/`([a-z_]+)`/g, (_, key) => `“${fieldName(key)}”`);
}

/** "/set/gain" is "Gain". A place in a document, such as "C7", stays. @param {string} pointer */
export function placeInWords(pointer) {
  if (!/^(\/|[a-z_]+$)/.test(pointer)) return pointer;
  const parts = pointer.split("/").filter(Boolean);
  const names = parts.flatMap((part, place) => {
    if (/^\d+$/.test(part) || NO_PLACE.has(part)) return [];
    return /^\d+$/.test(parts[place + 1] ?? "") ? `${fieldName(part).replace(/s$/, "")} ${Number(parts[place + 1]) + 1}` : fieldName(part);
  });
  const text = names.join(", ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

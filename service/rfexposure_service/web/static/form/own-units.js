// A figure that was given with a unit of its own. Its column takes that unit, or else a bare number may not replace it.
import { UNITS } from "../units.js";
/** @import { Draft } from "./types.js" */
/** @typedef {Record<string, any> & {had?: Record<string, string>}} Holder */

const COLUMNS = /** @type {Record<string, string[]>} */ (UNITS);

/** As its column spells it, if that has it. @param {string | undefined} text @param {string} key */
function unitIn(text, key) {
  const unit = /[\d.]\s*([A-Za-zµμ%]+)\s*(?:$|±|\+)/.exec(text ?? "")?.[1];
  return COLUMNS[key].find((each) => each.toLowerCase() === unit?.toLowerCase()) ?? unit;
}

/** A band's name, such as U-NII-2A, has no unit, and a field strength has none of its column's. @param {Holder} holder @param {string} key */
const hasFigure = (holder, key) => /^[<\s+\-−–.\d]/.test(holder[key] ?? "") && !(key === "level" && holder.kind === "field_strength");

/** @param {Holder} holder A row, or the draft with its distance. */
export function rememberUnits(holder) {
  for (const key of Object.keys(COLUMNS).filter((each) => hasFigure(holder, each))) {
    const unit = unitIn(holder[key], key);
    if (unit) holder.had = { ...holder.had, [key]: unit };
  }
}

/** Choosing a column's unit says what its bare numbers are in. @param {Draft} draft @param {string} key */
export function forgetUnits(draft, key) {
  for (const holder of [draft, ...draft.rows]) delete holder.had?.[key];
}

/** Each column gets the unit that most of its figures have. @param {Draft} draft */
export function adoptUnits(draft) {
  const holders = [draft, ...draft.rows];
  holders.forEach(rememberUnits);
  draft.units = {};
  for (const [key, choices] of Object.entries(COLUMNS)) {
    const counts = choices.map((unit) => holders.filter((each) => each.had?.[key] === unit).length);
    if (Math.max(...counts)) draft.units[key] = choices[counts.indexOf(Math.max(...counts))];
  }
}

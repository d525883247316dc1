// A figure that was given with a unit of its own. Its column takes that unit, or else a bare number may not replace it.
import { button, fill, h } from "../dom.js";
import { isEmpty } from "../draft.js";
import { BARE, UNITS, withPoints } from "../units.js";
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

/**
 * A column has a new unit. Its bare numbers keep the old one if that was chosen for them, or if the new one is for a
 * row that is still to be filled in. Otherwise the unit is being corrected. Either way, `said` offers the other reading.
 * @param {Draft} draft @param {string} key @param {string} before @param {HTMLElement} said @param {() => void} redraw
 */
export function changeUnit(draft, key, before, said, redraw) {
  const now = draft.units?.[key];
  const holders = draft.rows.filter((each) => hasFigure(each, key) && BARE.test(withPoints(each[key].trim())));
  const numbers = holders.map((holder) => holder[key].trim());
  const keeps = before !== COLUMNS[key][0] || (key !== "distance" && draft.rows.some((row) => !isEmpty(row) && !row[key]?.trim()));
  /** @param {boolean} isKept */
  const apply = (isKept) => {
    for (const [place, holder] of holders.entries()) {
      if ([numbers[place], `${numbers[place]} ${before}`].includes(holder[key].trim())) holder[key] = isKept ? `${numbers[place]} ${before}` : numbers[place];
    }
    for (const row of draft.rows) delete row.had?.[key];
    fill(said, holders.length > 0 && [
      h("span", {}, `The numbers that you had typed there ${isKept ? `stay in ${before}` : `are now in ${now}`}.`),
      button(`No, they are in ${isKept ? now : before}`, () => apply(!isKept)),
    ]);
    redraw();
  };
  apply(keeps);
}

/** Each column gets the unit that most of its figures have, and the device's distance keeps its own. @param {Draft} draft */
export function adoptUnits(draft) {
  const holders = [draft, ...draft.rows];
  holders.forEach(rememberUnits);
  draft.units = {};
  for (const [key, choices] of Object.entries(COLUMNS)) {
    const counts = choices.map((unit) => holders.filter((each) => each.had?.[key] === unit).length);
    if (Math.max(...counts)) draft.units[key] = choices[counts.indexOf(Math.max(...counts))];
  }
  draft.deviceUnit = COLUMNS.distance.find((unit) => unit === draft.had?.distance) ?? COLUMNS.distance[0];
}

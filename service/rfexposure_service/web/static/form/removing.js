// Removing a row from the table of modes, with a way back.
import { button, h } from "../dom.js";
import { byTransmitter, completed, emptyRow, isEmpty, removeRow } from "../draft.js";
/** @import { Row } from "./types.js" */

/**
 * Returns the offer to put the row back, or null if it was empty.
 * @param {Row[]} rows @param {number} place @param {Record<string, string>} units @param {(row: Row) => void} onRestored
 */
export function removeWithOffer(rows, place, units, onRestored) {
  const [id] = [...byTransmitter(rows)].find(([, own]) => own.includes(rows[place])) ?? [];
  // With its units and its name, since the columns and the rows above may change meanwhile.
  const kept = { ...completed(rows[place], units), transmitter: id };
  removeRow(rows, place);
  if (!rows.length) rows.push(emptyRow());
  if (!id) return null;
  const putBack = () => {
    if (rows.every(isEmpty)) rows.length = 0;
    const next = rows[place];
    if (next?.transmitter?.trim() === id) next.isNew = false;
    // A row that continues the one above must not get another above it.
    rows.splice(next?.transmitter?.trim() ? place : rows.length, 0, kept);
    offer.remove();
    onRestored(kept);
  };
  const offer = h("div", { class: "bar", role: "status" }, h("span", {}, `Removed: ${[id, kept.name].filter(Boolean).join(", ")}.`), button("Put it back", putBack));
  return offer;
}

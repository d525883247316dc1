// What was read at each place of the original.
import { placeText } from "./dom.js";
import { placeKey } from "./original.js";

// Where one place holds several figures, the last of these shows.
const STATES = ["remark", "not_applied", "input", "agrees", "unchecked", "finding"];
export const STATE_WORDS = { input: "input", not_applied: "not applied", agrees: "✓ agrees", unchecked: "not checked", finding: "▲ finding" };

export function marksOf({ modes, findings, notes, result, error, changes }, cells) {
  const marks = new Map();
  function mark(location, state, title) {
    if (!location) return {};
    const key = placeKey(location);
    const found = marks.get(key) ?? { location, numbers: [] };
    if (STATES.indexOf(state) > STATES.indexOf(found.state)) Object.assign(found, { state, title });
    return marks.set(key, found).get(key);
  }
  for (const { name, state, sources } of modes.flatMap(({ figures }) => figures)) {
    for (const { location, text } of sources) mark(location, state, `${name} ${text}: ${STATE_WORDS[state]}`);
  }
  for (const { location, text, reason } of result?.audit?.unchecked_figures ?? []) mark(location, "unchecked", `${text}: not checked. ${reason}`);
  for (const { location, message } of notes) mark(location, "remark", message);
  for (const { location, message, number } of findings) mark(location, "finding", message).numbers?.push(number);
  for (const { pointer, detail } of error?.errors ?? []) {
    mark(cells.find(({ location }) => location.cell && placeText(location) === pointer)?.location, "finding", detail);
  }
  for (const { location, text } of changes.cells) Object.assign(mark(location, "remark", `Read as ${text}`), { isCorrected: true, correctedTo: text });
  for (const { location, role } of changes.columns) mark(location, "remark", `This column: ${role}`).isCorrected = true;
  return marks;
}

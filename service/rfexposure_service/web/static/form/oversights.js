// What the form says where a transmitter would quietly be in no sum, or the device's distance go unused.
import { byTransmitter, isEmpty } from "../draft.js";
/** @import { Draft } from "./types.js" */

/** @param {Draft} draft @returns {string[]} */
const transmitters = (draft) => [...byTransmitter(draft.rows).keys()];

/** @param {Draft} draft */
export function aboutLoners(draft) {
  const alone = transmitters(draft).filter((id) => !draft.groups.flat().includes(id));
  return alone.length ? `In no group, and so taken to send alone: ${alone.map((id) => `“${id}”`).join(", ")}.` : "";
}

/** Call it before a cell is edited, and its result after each keystroke. A renamed transmitter then stays in its groups. @param {Draft} draft */
export function renameFollower(draft) {
  const before = transmitters(draft);
  /** @type {string[][]} */
  const groups = structuredClone(draft.groups);
  return () => {
    const now = transmitters(draft);
    const [gone, come] = [before.filter((id) => !now.includes(id)), now.filter((id) => !before.includes(id))];
    const isRenamed = gone.length === 1 && come.length === 1;
    draft.groups = groups.map((group) => [...new Set(group.map((id) => (isRenamed && id === gone[0] ? come[0] : id)))]);
  };
}

/** Somebody has said which of the present transmitters send together. @param {Draft} draft */
export function noteDecided(draft) {
  draft.decidedFor = transmitters(draft).length;
}

/** Asks once about transmitters that were added since, and that are in no sum. Empty if there are none. @param {Draft} draft */
export function askAboutNewcomers(draft) {
  const hasNew = draft.decidedFor > 0 && transmitters(draft).length > draft.decidedFor;
  const said = draft.together === "none" ? "None of them is taken to send with another." : draft.together === "groups" && aboutLoners(draft);
  noteDecided(draft);
  return hasNew && said ? `You have added a transmitter since you said which send together. ${said}` : "";
}

/** @param {Draft} draft */
export function aboutDistance({ rows, distance }) {
  const filled = rows.filter((row) => !isEmpty(row));
  return distance?.trim() && filled.length && filled.every((row) => row.distance?.trim()) ? "Not used: every row has a distance of its own." : "";
}

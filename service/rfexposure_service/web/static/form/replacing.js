// Giving the form another device. What was typed and not sent is set aside for the tab, and can be taken up again.
import { button, fill, h } from "../dom.js";
import { isEmpty, loadDraft, saveDraft, toRequest } from "../draft.js";
/** @import { Draft } from "./types.js" */

const ASIDE = "unsent forms";

/** @returns {Draft[]} */
const setAside = () => JSON.parse(sessionStorage.getItem(ASIDE) ?? "[]");

/** @param {Draft[]} drafts */
function keep(drafts) {
  if (drafts.length) sessionStorage.setItem(ASIDE, JSON.stringify(drafts));
  else sessionStorage.removeItem(ASIDE);
}

/** A hash, since a form may hold pictures and the tab has little room. @param {Draft} draft */
function fingerprint(draft) {
  let hash = 0;
  for (const character of JSON.stringify(toRequest(draft).request)) hash = (Math.imul(hash, 31) + (character.codePointAt(0) ?? 0)) | 0;
  return hash;
}

/** As it is now, it can be had again: it is an example, or has been sent. @param {Draft} draft */
export const asKept = (draft) => Object.assign(draft, { kept: fingerprint(draft) });

/** @param {Draft} draft */
function isUnsent(draft) {
  const hasContent = !draft.rows.every(isEmpty) || [draft.reference, ...Object.values(draft.device), ...Object.values(draft.extra)].some(Boolean);
  return hasContent && draft.kept !== fingerprint(draft);
}

/** False if the tab has no room for the present form, and its user wants to keep it. @param {Draft} next @param {Draft[]} aside */
export function replaceDraft(next, aside = setAside()) {
  const [present, before] = [loadDraft(), setAside()];
  sessionStorage.removeItem("draft");
  try {
    keep(isUnsent(present) ? [...aside, present] : aside);
    saveDraft(next);
  } catch {
    const discards = window.confirm("This tab has no room to keep the form that you have not sent. Discard it?");
    keep(discards ? aside : before);
    saveDraft(discards ? next : present);
    return discards;
  }
  return true;
}

/** The list of forms that are set aside. @param {HTMLElement} element @param {() => void} onRestored */
export function showSetAside(element, onRestored) {
  const drafts = setAside();
  fill(element, drafts.map((draft) => {
    const others = drafts.filter((each) => each !== draft);
    const name = draft.device.name || draft.reference || draft.rows.map((row) => row.transmitter).find(Boolean) || "a device with no name";
    return h("div", { class: "bar" },
      h("span", {}, `Not sent, and set aside: ${name}.`),
      button("Take it up again", () => { if (replaceDraft(draft, others)) onRestored(); }),
      button("Discard it", () => { keep(others); showSetAside(element, onRestored); }),
    );
  }));
}

// How far a filing is checked, and reviewed. Each state has its own words, sign and border as well as its colour.
import { h, sign } from "./dom.js";

const CHECKING = {
  verified: ["●", "Verified"],
  findings: ["▲", "Findings"],
  "partly checked": ["◐", "Partly checked"],
  "nothing checked": ["○", "Nothing checked"],
  "not read": ["⊘", "Not read"],
  "set apart": ["–", "Not an exposure report"],
};
const DECISIONS = { cleared: ["✓", "Cleared"], queried: ["✉", "Queried"] };

const badge = (kind, [mark, text]) => h("span", { class: `badge ${kind.replace(" ", "-")}` }, sign(mark), text);

/** `row` is a row of the triage. */
export const stateOf = ({ audit, document_kind }) => (document_kind ? "set apart" : audit);

export function checking(row) {
  const { checked, unchecked, left_to_check } = row;
  const state = stateOf(row);
  return [
    state && badge(state, CHECKING[state]),
    checked + unchecked > 0 && [" ", h("span", { class: "coverage" }, `${checked} of ${checked + unchecked} figures checked`)],
    checked > 0 && left_to_check && [" ", h("span", { class: "coverage left-to-check" }, `Left: ${left_to_check}`)],
  ];
}

/** Until the filing is decided, since a note can undo what "Verified" suggests. */
export const noting = ({ notes, review }) => notes.length > 0 && !review?.decision && h("div", {}, badge("open notes", ["⚑", "Open notes"]));

/** Who has decided, taken or last changed it. */
export function reviewers(review) {
  const { decided_by, assignee_name, changed_by } = review ?? {};
  return [
    decided_by && `by ${decided_by}`,
    assignee_name && `Taken by ${assignee_name}`,
    changed_by && ![decided_by, assignee_name].includes(changed_by) && `Last change: ${changed_by}`,
  ].filter(Boolean).map((text) => h("div", { class: "muted" }, text));
}

export const DECISION_FILTERS = { "": "All", none: "Not decided", queried: "Queried", cleared: "Cleared" };
export const ASSIGNEE_FILTERS = { "": "Anybody's", me: "Mine", none: "Nobody's" };

export function reviewing(review, isKeyed) {
  return [
    review?.decision ? badge(review.decision, DECISIONS[review.decision]) : h("span", { class: "muted" }, "Not decided"),
    review?.is_corrected && [" ", badge("corrected", ["✎", isKeyed ? "Keyed in" : "Reading corrected"])],
  ];
}

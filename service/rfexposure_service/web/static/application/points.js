// An application's points, each decided like a finding, and the form for a reviewer's own query.
import { button, field, form, h, words } from "../dom.js";
import { lapsedSection, shortcut } from "../points.js";
import { threadOf } from "../team/teamwork.js";
import { inPageWords } from "../team/wording.js";
import { placeName } from "./wording.js";
/** @import { Desk, Place, Point } from "./types.js" */

const KINDS = { discrepancy: "Discrepancy", finding: "Finding", question: "Question", note: "Note", query: "Own query" };
/** @type {Record<string, string>} */
const TITLES = {
  no_exposure_report: "no exposure report",
  radio_not_assessed: "a radio is not assessed",
  power_understated: "the power is understated",
  gain_understated: "the gain is understated",
  distance_differs: "the distance differs",
  identifier_differs: "an identifier differs",
  sum_missing: "the sum is missing",
};
/** @type {Record<string, string>} */
const SUBJECTS = {
  no_exposure_report: "the exposure report",
  radio_not_assessed: "a radio with no row",
  power_understated: "the power",
  gain_understated: "the gain",
  distance_differs: "the distance",
  identifier_differs: "an identifier",
  sum_missing: "sending together",
};

/** A question accuses nobody, so it names only its subject. @param {Point} point */
function titleOf({ kind, code }) {
  if (kind === "query") return KINDS[kind];
  return `${KINDS[kind]}: ${(kind === "discrepancy" ? TITLES : SUBJECTS)[code] ?? words(code)}`;
}

/** @param {Desk} desk @param {Point} point */
function card(desk, point) {
  const { decision, number } = point;
  const isGrave = ["discrepancy", "finding"].includes(point.kind);
  const onkeydown = (/** @type {KeyboardEvent} */ { key }) => key === "Enter" && desk.saveComments();
  const comment = desk.unsent.input(point.id, "", { "aria-label": `Comment on point ${number}`, placeholder: "Add a comment for the record", onkeydown });
  return h("article", {
    class: `point ${decision?.decision ?? ""}`, tabindex: 0, "aria-label": `Point ${number}`, "data-id": point.id,
    "aria-current": desk.selected === point.id, onfocusin: () => desk.select(point),
  },
  h("header", {},
    h("span", { class: `number ${isGrave ? "" : "of-note"}` }, String(number)),
    h("h3", {}, titleOf(point)),
    h("span", { class: "muted" }, point.in_letter ? "in the letter" : "not in the letter"),
  ),
  h("p", {}, inPageWords(point.message)),
  point.kind !== "discrepancy" && point.kind !== "question" && point.places.map((place) => h("p", { class: "muted" }, placeName(place))),
  threadOf(point),
  desk.mayDecide && h("div", { class: "details bar" },
    comment,
    shortcut("Accept", "a", () => desk.rule("accepted", point.id)),
    shortcut("Dismiss", "d", () => desk.rule("dismissed", point.id)),
    decision && shortcut("Reopen", "u", () => desk.rule("open", point.id)),
  ));
}

/** @param {Desk} desk */
export function pointsSection(desk) {
  const { points, result } = desk.review;
  return [
    h("div", { class: "bar" }, h("h2", {}, "Points"), desk.mayDecide && button("Add a query", () => desk.ask(null))),
    points.length ? points.map((point) => card(desk, point)) : h("p", {}, `No discrepancy in ${result.compared} comparisons.`),
    result.left_to_check.length > 0 && h("p", { class: "muted" }, h("b", {}, "Left to check: "), result.left_to_check.join(" ")),
    lapsedSection(desk.review),
  ];
}

/** @param {Desk} desk @param {Place | null} place */
export function queryForm(desk, place) {
  const text = desk.unsent.input("query", "", {});
  const send = () => desk.act(async () => {
    const { page, box, sheet, cell } = place ?? {};
    const location = Object.fromEntries(Object.entries({ page, box, sheet, cell }).filter(([, value]) => value));
    const sent = text.value;
    const { finding } = await desk.team.send("queries", { text: sent, ...(place && { document: place.document, location }) });
    desk.unsent.forget({ query: sent });
    desk.selected = finding;
  });
  return form(send, h("div", { class: "edit" },
    field(place ? `Your query on ${placeName(place)}` : "Your query. To pin it, click its place on a page.", text),
    h("button", { class: "primary" }, "Add to the letter"),
    button("Cancel", () => desk.edit(null)),
  ));
}

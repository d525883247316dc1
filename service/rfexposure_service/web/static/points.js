// The findings and notes of a filing, each with its decision.
import { answers } from "./answers.js";
import { button, h, placeText, words } from "./dom.js";
import { modeName } from "./reading.js";
import { entryInWords, threadOf } from "./team/teamwork.js";
import { inPageWords } from "./team/wording.js";

export const shortcut = (text, key, onclick, attributes) => button([text, h("kbd", { "aria-hidden": "true" }, key)], onclick, { "aria-keyshortcuts": key, ...attributes });

function shown(value, unit) {
  if (typeof value !== "number") return words(value ?? "–");
  return `${value} ${unit}`.trim();
}

export const rightFigure = ({ computed, unit }) => shown(typeof computed === "number" ? Number(computed.toPrecision(4)) : computed, unit);

export function findingCard(desk, finding) {
  // With the digits that it was printed with.
  const printed = desk.review.modes.flatMap(({ figures }) => figures).find(({ pointer }) => pointer === finding.pointer)?.text;
  return card(desk, finding, finding.number, [modeName(finding), finding.changes_verdict && h("span", { class: "badge findings" }, "Changes the verdict")], [
    h("dl", { class: "pair" },
      h("div", {}, h("dt", {}, "Printed"), h("dd", { class: "printed" }, printed ?? shown(finding.claimed, finding.unit))),
      h("div", {}, h("dt", {}, "Recomputed"), h("dd", {}, rightFigure(finding))),
      h("div", {}, h("dt", {}, "Likely cause"), h("dd", { class: "cause" }, words(finding.cause ?? "none known"))),
    ),
  ], [
    h("p", {}, finding.message),
    finding.working.length > 0 && h("p", { class: "formula" }, finding.working.join("\n")),
  ]);
}

export function noteCard(desk, note, number) {
  const title = words(note.code);
  return card(desk, note, number, title[0].toUpperCase() + title.slice(1), h("p", {}, inPageWords(note.message)), desk.mayDecide && answers(desk, note));
}

export function lapsedSection({ lapsed }) {
  return lapsed.length > 0 && [
    h("h2", {}, "Decisions that lapsed"),
    h("p", { class: "muted" }, "A correction removed or changed these points after they were decided. Decide again any that is still raised above."),
    h("ul", { class: "assumed" }, lapsed.map((each) => h("li", {}, each.point, h("div", {}, entryInWords(each))))),
  ];
}

/** Its `details` show only while it is selected. */
function card(desk, point, number, title, summary, details) {
  const { decision } = point;
  function onkeydown(event) {
    if (event.key !== "Enter") return;
    element.focus();
    desk.saveComments();
  }
  const element = h("article", {
    class: `point ${decision?.decision ?? ""}`, tabindex: 0, "aria-label": `Point ${number}`,
    onfocusin: () => desk.selected?.id !== point.id && desk.select({ id: point.id }, false),
  },
  h("header", {},
    h("span", { class: `number ${point.code ? "of-note" : ""}` }, String(number)),
    h("h3", {}, title),
    h("span", { class: "muted" }, [placeText(point.location), point.in_letter ? "in the letter" : "not in the letter"].filter(Boolean).join(" · ")),
  ),
  summary,
  threadOf(point),
  h("div", { class: "details" }, details, desk.mayDecide && h("div", { class: "bar" },
    desk.unsent.input(point.id, "", { "aria-label": `Comment on point ${number}`, placeholder: "Add a comment for the record (m)", onkeydown }),
    shortcut("Accept", "a", () => desk.rule("accepted", point.id)),
    shortcut("Dismiss", "d", () => desk.rule("dismissed", point.id)),
    decision && shortcut("Reopen", "u", () => desk.rule("open", point.id)),
  )));
  desk.register(point.id, element, point.location ? [point.location] : [], point.code ? null : `Finding ${number} should be ${rightFigure(point)}`);
  return element;
}

// The findings and notes of a filing, each with its decision.
import { answers } from "./answers.js";
import { button, h, placeText, signature, words } from "./dom.js";
import { modeName } from "./reading.js";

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
  return card(desk, note, number, title[0].toUpperCase() + title.slice(1), h("p", {}, note.message), desk.mayDecide && answers(desk, note));
}

export function lapsedSection({ lapsed }) {
  return lapsed.length > 0 && [
    h("h2", {}, "Decisions that lapsed"),
    h("p", { class: "muted" }, "A correction removed or changed these points after they were decided. Decide again any that is still raised above."),
    h("ul", { class: "assumed" }, lapsed.map((each) => h("li", {}, each.point, h("div", {}, ruling(each))))),
  ];
}

const ruling = (decision) => [h("b", {}, decision.decision === "accepted" ? "✓ Accepted" : "✕ Dismissed"), ` by ${signature(decision)}`, decision.comment && `: ${decision.comment}`];

/** Its `details` show only while it is selected. */
function card(desk, point, number, title, summary, details) {
  const { decision } = point;
  function onkeydown(event) {
    if (event.key !== "Enter") return;
    element.focus();
    desk.act(() => desk.saveComments());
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
  decision && h("p", { class: "ruling" }, ruling(decision)),
  h("div", { class: "details" }, details, desk.mayDecide && h("div", { class: "bar" },
    desk.unsent.input(point.id, point.comment, { "aria-label": `Comment on point ${number}`, placeholder: "Comment for the record (m)", onkeydown }),
    shortcut("Accept", "a", () => desk.rule("accepted")),
    shortcut("Dismiss", "d", () => desk.rule("dismissed")),
    decision && shortcut("Reopen", "u", () => desk.rule("open")),
  )));
  desk.register(point.id, element, point.location ? [point.location] : [], point.code ? null : `Finding ${number} should be ${rightFigure(point)}`);
  return element;
}

// The foot of an application's page: the decision, the one letter and the one record.
import { copyButton, downloadButton, rendered } from "../api.js";
import { h, signature } from "../dom.js";
import { shortcut } from "../points.js";
/** @import { Desk, Review } from "./types.js" */

/** Why clearing it should take a second thought; empty if nothing speaks against it. @param {Review} review */
export function doubtsAboutClearing({ result, points }) {
  const open = points.filter((each) => each.in_letter || !each.decision).length;
  return [
    result.verdict !== "pass" && "Its verdict is not a pass.",
    open > 0 && `${open} of its points ${open > 1 ? "are" : "is"} not dismissed.`,
    !result.compared && "Nothing was compared.",
  ].filter(Boolean).join(" ");
}

/** @param {Desk} desk */
export function decisionBar(desk) {
  const { reviews, application } = desk.review;
  const last = reviews.at(-1);
  /** A decision or a comment that is still on its way must be in the papers. @param {string} name */
  const url = (name) => async () => { await desk.saveComments(); return `${desk.path}/${name}`; };
  const whyNot = desk.caller.has_archive ? "Your role can look, but not correct or decide." : "This service has no archive, so it cannot keep corrections or decisions.";
  return [
    h("div", { class: "bar papers" },
      desk.mayDecide ? [
        desk.unsent.input("comment", "", { "aria-label": "Comment on the application", placeholder: "For the record" }),
        desk.unsent.input("message", last?.message ?? "", { "aria-label": "Line to add to the letter", placeholder: "Add to the letter when you mark it" }),
        shortcut("Cleared", "c", () => desk.decide("cleared")),
        shortcut("Queried", "q", () => desk.decide("queried"), { class: "primary" }),
      ] : h("span", { class: "muted gap" }, whyNot),
      "Letter:",
      downloadButton("PDF", url("queries.pdf")),
      downloadButton("Word", url("queries.docx")),
      copyButton("Copy text", async () => (await rendered(await url("queries.txt")())).text()),
      downloadButton("Record", url("record.pdf")),
    ),
    last && h("p", { class: "muted" },
      `Marked ${last.decision} by ${signature(last)}${last.comment && `: ${last.comment}`}`,
      !application.decision && h("b", {}, " A change or a new query has reopened it.")),
  ];
}

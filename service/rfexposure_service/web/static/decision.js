// The foot of the desk: the decision on the filing, and the papers that go out.
import { copyButton, downloadButton, rendered } from "./api.js";
import { h, signature, words } from "./dom.js";
import { shortcut } from "./points.js";

/** Why clearing this filing should take a second thought; empty if nothing speaks against it. */
export function doubtsAboutClearing({ result, findings, notes, row }) {
  const open = findings.filter((each) => each.in_letter).length;
  const openNotes = new Set(notes.filter((each) => result && (each.in_letter || !each.decision)).map(({ code }) => words(code)));
  return [
    !result && (row.document_kind ? "It is not an exposure report." : "It was not read."),
    result && result.verdict !== "pass" && "Its verdict is not a pass.",
    result && !row.checked && "None of its printed figures was checked.",
    row.checked > 0 && row.left_to_check && `It is only partly checked: ${row.left_to_check}.`,
    open > 0 && `${open} of its findings ${open > 1 ? "are" : "is"} not dismissed.`,
    openNotes.size > 0 && `It has open notes: ${[...openNotes].join("; ")}.`,
  ].filter(Boolean).join(" ");
}

export function decisionBar(desk) {
  const last = desk.review.reviews.at(-1);
  const onkeydown = (event) => { if (event.key === "Enter") event.target.blur(); };
  const stands = Boolean(desk.review.assessment.review?.decision);
  const message = desk.unsent.input("message", last?.message ?? "", { "aria-label": "Line to add to the letter", placeholder: "Add to the letter", onkeydown });
  const reminder = h("p", { class: "muted" }, "The letter gets your line when you mark the filing.");
  const remind = () => { reminder.hidden = !desk.mayDecide || message.value === (stands ? last?.message ?? "" : ""); };
  message.addEventListener("input", remind);
  remind();
  return [
    desk.mayDecide ? h("div", { class: "bar" },
      desk.unsent.input("comment", "", { "aria-label": "Comment on the filing", placeholder: "For the record", onkeydown }),
      message,
      shortcut("Cleared", "c", () => desk.decide("cleared")),
      shortcut("Queried", "q", () => desk.decide("queried"), { class: "primary" }),
    ) : h("p", { class: "muted" }, desk.caller.has_archive ? "Your role can look, but not correct or decide." : "This service has no archive, so it cannot keep corrections or decisions."),
    reminder,
    last && h("p", { class: "muted" }, `Marked ${last.decision} by ${signature(last)}${last.comment && `: ${last.comment}`}`, !stands && h("b", {}, last.correction === desk.review.correction ? " A new query has reopened it." : " The reading has been corrected since.")),
  ];
}

export function paperButtons(desk) {
  // A decision or a comment that is still on its way must be in the papers.
  const url = (name) => async () => { await desk.saveComments(); return `${desk.path}/${name}`; };
  return h("div", { class: "bar papers" },
    "Letter:",
    downloadButton("PDF", url("queries.pdf")),
    downloadButton("Word", url("queries.docx")),
    copyButton("Copy text", async () => (await rendered(await url("queries.txt")())).text()),
    h("span", { class: "gap" }),
    desk.outline.pages.length > 0 && downloadButton("Annotated PDF", url("annotated.pdf")),
    downloadButton("Record", url("record.pdf")),
    desk.outline.hasFile && downloadButton("Original", url("original"), desk.fileName || undefined),
  );
}

// The foot of the desk: the decision on the filing, and the papers that go out.
import { copyButton, downloadButton, rendered } from "./api.js";
import { bound, h, signature } from "./dom.js";
import { shortcut } from "./points.js";

/** Why clearing this filing should take a second thought; empty if nothing speaks against it. */
export function doubtsAboutClearing({ result, findings, row }) {
  const open = findings.filter((each) => each.in_letter).length;
  return [
    !result && "It was not read.",
    result && result.verdict !== "pass" && "Its verdict is not a pass.",
    result && !row.checked && "None of its printed figures was checked.",
    open > 0 && `${open} of its findings ${open > 1 ? "are" : "is"} not dismissed.`,
  ].filter(Boolean).join(" ");
}

export function decisionBar(desk) {
  const last = desk.review.reviews.at(-1);
  const onkeydown = (event) => { if (event.key === "Enter") event.target.blur(); };
  desk.typed.message ??= last?.message ?? "";
  return [
    desk.mayDecide ? h("div", { class: "bar" },
      bound(desk.typed, "comment", { "aria-label": "Comment on the filing", placeholder: "For the record", maxlength: 2000, class: "comment", onkeydown }),
      bound(desk.typed, "message", { "aria-label": "Line to add to the letter", placeholder: "Add to the letter", maxlength: 2000, class: "comment", onkeydown }),
      shortcut("Cleared", "c", () => desk.decide("cleared")),
      shortcut("Queried", "q", () => desk.decide("queried"), { class: "primary" }),
    ) : h("p", { class: "muted" }, desk.caller.has_archive ? "Your role can look, but not correct or decide." : "This service has no archive, so it cannot keep corrections or decisions."),
    last && h("p", { class: "muted" }, `Marked ${last.decision} by ${signature(last)}${last.comment && `: ${last.comment}`}`, last.correction !== desk.review.correction && h("b", {}, " The reading has been corrected since.")),
  ];
}

export function paperButtons(desk) {
  // A decision that is still on its way must be in the letter.
  const url = (name) => async () => { await desk.queue; return `${desk.path}/${name}`; };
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

// The one table: a row for each radio and band, a column for each document, and what was compared.
import { baseName, button, h, placeText, table } from "../dom.js";
import { confidenceText } from "../scans/recognised.js";
import { badge, factKind, factText, KINDS } from "./wording.js";
/** @import { Desk, Fact } from "./types.js" */

const ASSESSMENTS = ["exposure_report", "sar_report"];

/** @type {Record<string, [string, string, string]>} */
const STATES = {
  agrees: ["verified", "✓", "Agrees"],
  differs: ["findings", "▲", "Differs"],
  in_question: ["partly-checked", "?", "In question"],
  not_compared: ["nothing-checked", "○", "Not compared"],
};

/** @param {Desk} desk @param {Fact} fact */
function figure(desk, fact) {
  const isCorrected = fact.is_corrected || (fact.id ?? "") in (desk.review.changes.facts ?? {});
  return button([
    h("b", {}, factText(fact), isCorrected && " ✎"),
    h("span", { class: "muted" }, [factKind(fact), placeText(fact), confidenceText(fact.confidence)].filter(Boolean).join(" · ")),
  ], () => desk.showFact(fact), { class: `figure ${fact.doubt ? "unchecked" : ""}`, title: fact.doubt || false });
}

/** @param {Desk} desk */
export function comparisonSection(desk) {
  const { table: rows, documents, compared } = desk.review.result;
  const columns = documents
    .filter(({ number }) => rows.some((row) => row.figures.some((fact) => fact.document === number)))
    .sort((one, other) => Number(ASSESSMENTS.includes(other.kind)) - Number(ASSESSMENTS.includes(one.kind)));
  return [
    h("h2", {}, "What was compared"),
    h("p", { class: "muted" }, `Comparisons made: ${compared}. Click a figure to see its page${desk.mayDecide ? ", or to correct it" : ""}.`),
    rows.length > 0 && h("div", { class: "comparison" }, table(
      ["Radio and band", ...columns.map((doc) => ({ title: [KINDS[doc.kind], h("div", {}, baseName(doc.file))] })), "Outcome"],
      rows.map((row) => [
        h("b", {}, row.title),
        ...columns.map((doc) => h("div", { class: "figures" }, row.figures.filter((fact) => fact.document === doc.number).map((fact) => figure(desk, fact)))),
        [badge(...STATES[row.state]), row.compared.map((text) => h("div", { class: "muted" }, text))],
      ]),
    )),
  ];
}

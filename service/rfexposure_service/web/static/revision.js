// What a revised report changes, and which of the earlier queries that answers.
import { json, query } from "./api.js";
import { baseName, bound, button, failure, field, figureText, fill, h, plural, status, table, when } from "./dom.js";
import { modeName } from "./reading.js";

const OUTCOMES = {
  corrected: "✓ Answered: the figure is corrected",
  inputs_changed: "✓ No longer raised, but the inputs changed. Check those",
  no_longer_raised: "✓ No longer raised",
  still_open: "▲ Still open",
  not_checked: "? Not answered: it could not be checked this time",
  removed: "? Not answered: the figure or its row is gone",
};

export async function drawRevision(desk, element, since) {
  try {
    const { earlier, comparison } = await json(`${desk.path}/changes?${query({ since })}`, { signal: desk.signal });
    const options = Object.fromEntries(earlier.map(({ assessment: each }) => [each.id, `${each.reference || baseName(each.file) || each.device}, ${when(each.created_at)}`]));
    const chosen = { since: comparison?.since };
    const answered = comparison?.queries.filter((each) => each.is_answered).length;
    fill(element, earlier.length > 0 && h("details", { class: "mode revision", open: Boolean(comparison) },
      h("summary", {}, comparison
        ? `↻ Since the earlier report: ${plural(comparison.figures.length, "figure")} changed${comparison.queries.length ? `, ${answered} of ${comparison.queries.length} queries answered` : ""}`
        : "This device has other reports, which this one does not seem to revise"),
      field("Compare with", bound(chosen, "since", { options: { ...(!comparison && { "": "" }), ...options }, onchange: () => drawRevision(desk, element, chosen.since) })),
      comparison && compared(desk, comparison),
    ));
  } catch (error) {
    if (error.name !== "AbortError") fill(element, failure({ message: `Earlier reports could not be looked up. ${error.message}` }));
  }
}

function compared(desk, { since, verdict_before, verdict, regions_before, regions, figures, queries, new_findings }) {
  const show = (text, location) => (location ? button(text, () => desk.original.select([location]), { class: "link" }) : text);
  const outcome = (id, names) => (id ? [status(id), ` (${names.join(", ")})`] : "not read");
  const numbers = desk.review.findings.filter(({ id }) => new_findings.includes(id)).map(({ number }) => number);
  return [
    h("p", {}, h("a", { href: `#/filings/${since}` }, "Before"), ": ", outcome(verdict_before, regions_before), ". Now: ", outcome(verdict, regions), ".", numbers.length > 0 && h("b", {}, ` New findings: ${numbers.join(", ")}.`)),
    queries.length > 0 && h("ul", { class: "answered" }, queries.map((each) => h("li", { class: each.is_answered && "yes" },
      h("b", {}, `${OUTCOMES[each.outcome]}.`), each.printed_now && [" It now prints ", show(each.printed_now, each.location), "."],
      h("div", { class: "muted" }, each.number && `Query ${each.number}: `, each.message),
    ))),
    figures.length > 0 && table(["Mode", "Figure", "Before", "Now"], figures.map((each) => [
      each.is_input && each.mode === null ? each.transmitter : modeName(each),
      each.is_input ? h("b", {}, `${each.name} (input)`) : each.name,
      figureText(each.before) ?? "–",
      show(figureText(each.after) ?? "–", each.location),
    ])),
  ];
}

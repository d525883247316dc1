// Our reading of a filing, mode by mode, with our recomputation.
import { button, figureText, h, placeText, plural, signature, status } from "./dom.js";
import { STATE_WORDS } from "./marks.js";
import { confidenceText } from "./scans/recognised.js";
import { inPageWords } from "./team/wording.js";

const OPEN_UP_TO_MODES = 40;

export const modeName = ({ transmitter, mode }) => (mode === null ? `Sum of ${transmitter}` : [...new Set([transmitter, mode])].join(": "));

export function modesSection(desk) {
  const { modes, result } = desk.review;
  const namesRegions = Object.keys(result.regions).length > 1;
  const worst = ({ recomputed }) => ["fail", "evaluation_required", "pass"].find((verdict) => recomputed.some((each) => each.verdict === verdict));
  return modes.map((mode) => h("details", { class: "mode", open: modes.length <= OPEN_UP_TO_MODES },
    h("summary", {}, modeName(mode), worst(mode) && [" · ", status(worst(mode))]),
    h("div", { class: "figures" }, mode.figures.map((figure) => figureButton(desk, mode, figure, namesRegions))),
    mode.recomputed.map(({ region, working }) => working.length > 0 && h("p", { class: "formula" }, namesRegions && h("b", {}, `${region}\n`), working.join("\n"))),
  ));
}

function figureButton(desk, mode, figure, namesRegions) {
  const isOverridden = desk.review.changes.values.some(({ pointer }) => pointer === figure.pointer);
  const origin = isOverridden ? "✎ corrected" : figure.sources.length ? placeText(figure.sources[0].location) : desk.review.result.reading && "not from a cell";
  const id = `${mode.pointer} ${figure.pointer}`;
  const element = button([
    h("span", { class: "muted" }, figure.name, namesRegions && figure.region && ` (${figure.region})`),
    h("b", {}, figureText(figure.text)),
    h("span", { class: "muted" }, figure.state === "input" ? origin : STATE_WORDS[figure.state]),
    !isOverridden && h("span", { class: "muted" }, confidenceText(figure.sources[0]?.confidence)),
  ], () => desk.select({ id }), { class: `figure ${figure.state}` });
  desk.register(id, element, figure.sources.map(({ location }) => location), null, figure);
  return element;
}

export function sumsSection({ review: { sums, result }, ruleNames }) {
  const namesRegions = Object.keys(result.regions).length > 1;
  return sums.length > 0 && h("section", { class: "sums", "aria-label": "Sums" },
    h("h2", {}, "Radios that send together"),
    sums.map(({ region, transmitters, verdict, working, warnings }) => h("details", { class: "mode", open: sums.length <= OPEN_UP_TO_MODES },
      h("summary", {}, transmitters.join(" + "), namesRegions && ` (${ruleNames[region]})`, " · ", status(verdict)),
      h("p", { class: "formula" }, working.join("\n")),
      verdict !== "pass" && warnings.map(({ message }) => h("p", { class: "muted" }, message)),
    )),
  );
}

export function uncheckedSection(desk) {
  const figures = (desk.review.result.audit?.unchecked_figures ?? []).filter(({ pointer }) => !pointer);
  return figures.length > 0 && h("details", { class: "mode", open: figures.length <= OPEN_UP_TO_MODES },
    h("summary", {}, `${plural(figures.length, "other figure")} seen but not checked`),
    h("div", { class: "figures" }, figures.map(({ text, reason, location }, place) => {
      const id = `unchecked ${place}`;
      const element = button([h("b", {}, text), h("span", { class: "muted" }, reason)], () => desk.select({ id }), { class: "figure unchecked wide" });
      desk.register(id, element, location ? [location] : []);
      return element;
    })),
  );
}

export function assumptionsSection({ result, notes }) {
  const others = result.warnings.filter(({ code }) => !notes.some((note) => note.code === code));
  return others.length > 0 && h("ul", { class: "assumed" }, others.map(({ message }) => h("li", {}, inPageWords(message))));
}

export function correctionsSection(desk) {
  const { corrections, assessment, changes, changes_in_force } = desk.review;
  const applied = corrections.filter((each) => each.status === "applied");
  const verdict = (id) => (id ? status(id) : "not read");
  const loses = changes.request ? "This discards the figures that were keyed in." : "";
  function takeBack(undo, question) {
    if (!question || window.confirm(question)) desk.correct(undo);
  }
  const undoButton = ({ text, undo }) => button("Undo", () => takeBack(undo, undo.reset && `${loses} Go on?`), { class: "link", "aria-label": `Undo: ${text}` });
  return applied.length > 0 && [
    h("h2", {}, "Corrections of the reading"),
    h("p", {}, "As first read: ", verdict(assessment.verdict), ". ", h("a", { href: `#/assessments/${desk.id}` }, "See the original reading")),
    changes_in_force.length > 0 && h("ul", { class: "assumed", "aria-label": "Corrections in force" }, changes_in_force.map((each) => h("li", {}, each.text, " ", desk.mayCorrect && undoButton(each)))),
    h("p", { class: "muted" }, `Last corrected by ${signature(applied.at(-1))}. The activity and the record list every correction.`),
    desk.mayCorrect && assessment.review.is_corrected && button("Take back all corrections", () => takeBack({ reset: true }, (loses || changes_in_force.length > 1) && `${loses} Take back all corrections?`.trim())),
  ];
}

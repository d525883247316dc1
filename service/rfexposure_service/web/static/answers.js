// Answering what the reader asked, and supplying what a document lacks.
import { bound, button, checkboxes, field, fill, form, h } from "./dom.js";

const OF_A_RADIO = ["frequency", "distance", "gain", "tolerance"];

const inputsOf = (review) => review.modes.flatMap(({ figures }) => figures);

/** Where the request says what was guessed in reading the figure at this pointer, and what it says there. */
function guessOf(request, figure) {
  const pointer = figure.replace(/[^/]+$/, "guess");
  return { pointer, text: pointer.split("/").slice(1).reduce((node, key) => node?.[key], request) };
}

function confirming({ request, result }, figure, remove) {
  const own = guessOf(request, figure);
  const guesses = result.audit.notes.filter(({ code }) => code === "reading_in_doubt").map(({ pointer }) => guessOf(request, pointer));
  const alike = guesses.filter(({ text }) => text === own.text).map(({ pointer }) => pointer);
  return [
    h("p", { class: "muted" }, "This is our own doubt. If the original says what we read, confirm it, and the mismatch becomes a finding. If not, correct the reading."),
    remove("Our reading is right", [own.pointer]),
    new Set(alike).size > 1 && remove(`It is right for all ${alike.length} figures with this guess`, [...new Set(alike)]),
  ];
}

/** The ways to settle a note, if a reviewer can. */
export function answers(desk, { code, pointer: figure }) {
  const remove = (text, pointers) => h("div", { class: "bar" }, button(text, () => desk.correct({ values: pointers.map((pointer) => ({ pointer, value: null })) })));
  const doubts = new Set(inputsOf(desk.review).map(({ pointer }) => pointer).filter((pointer) => pointer.endsWith("_in_doubt")));
  if (!desk.mayCorrect) return null;
  if (code === "input_in_doubt") return remove("The assessed inputs are the right ones", [...doubts]);
  if (code === "reading_in_doubt") return confirming(desk.review, figure, remove);
  if (code === "open_question") return remove("This is settled: nothing is missing", ["/open_question"]);
  if (code === "one_transmitter") return radiosOf(desk.review).length > 1 && togetherForm(desk);
  return ["simultaneous_unknown", "no_simultaneous_assessment"].includes(code) && togetherForm(desk);
}

/** A sheet that names no transmitters is one transmitter, whose modes name their radios. */
export function radiosOf({ request, result }) {
  const ids = [...new Set(result.inputs.map(({ transmitter }) => transmitter))];
  const unsummed = request.transmitters.flatMap(({ modes = [] }) => modes.map((mode) => mode.unsummed_radio)).filter(Boolean);
  const rows = result.warnings.some(({ code }) => code === "one_transmitter") ? result.inputs.map(({ mode }) => mode) : [];
  return ids.length > 1 ? ids : [...new Set(unsummed.length ? unsummed : rows)];
}

export function togetherForm(desk) {
  const { request, result, changes } = desk.review;
  const radios = radiosOf(desk.review);
  if (desk.ticked?.correction !== desk.review.correction) {
    desk.ticked = { correction: desk.review.correction, groups: structuredClone(request.simultaneous?.length ? request.simultaneous : [request.simultaneous ? [] : radios]) };
  }
  const { groups } = desk.ticked; // kept on the desk, which a colleague's act redraws
  const options = Object.fromEntries(radios.map((radio) => [radio, radio]));
  const isNamed = result.inputs.some(({ transmitter }) => radios.includes(transmitter)) || request.transmitters.some(({ modes = [] }) => modes.some((mode) => mode.unsummed_radio));
  const list = h("div");
  const draw = () => fill(list, groups.map((group, place) => h("div", { class: "choices", role: "group", "aria-label": `Group ${place + 1}` }, h("b", {}, `Group ${place + 1}`), checkboxes(group, options))));
  const isRead = result.reading && !changes.request;
  async function send(value) {
    if (await desk.correct(isRead ? { set: { simultaneous: value } } : { values: [{ pointer: "/simultaneous", value }] })) desk.showSums();
  }
  function sendChosen() {
    const chosen = groups.filter((group) => group.length > 1);
    return chosen.length ? send(chosen) : desk.complain({ message: "Tick at least two radios, or say that none send together." });
  }
  draw();
  return h("fieldset", {}, h("legend", {}, "Which radios send together"), !isNamed && h("p", { class: "muted" }, "These are the sheet's rows. Only those that you tick are summed, so tick the worst of each radio."), list, h("div", { class: "bar" },
    button("These send together", sendChosen),
    button("None send together", () => send([])),
    button("Add group", () => { groups.push([]); draw(); }),
  ));
}

export function supplyForm(desk) {
  const typed = {};
  const only = {};
  function submit() {
    const radio = only.radio?.trim();
    const keyOf = (key) => (radio && OF_A_RADIO.includes(key) ? `${radio}:${key}` : key);
    const set = Object.fromEntries(Object.entries(typed).filter(([, text]) => text.trim()).map(([key, text]) => [keyOf(key), text]));
    return Object.keys(set).length ? desk.correct({ set }) : desk.complain({ message: "Fill in at least one field." });
  }
  const text = (label, key, example) => field(label, bound(typed, key, { placeholder: example && `e.g. ${example}` }));
  return form(submit,
    h("p", { class: "muted" }, "These count wherever the document gives none of its own."),
    h("div", { class: "fields" },
      text("Frequency", "frequency", "2440 MHz"),
      text("Distance", "distance", "20 cm"),
      text("Gain", "gain", "2 dBi"),
      text("Tune-up", "tolerance", "1 dB"),
      field("Those four only for the radio", bound(only, "radio", { placeholder: "All radios" })),
      field("Rule", bound(typed, "regions", { options: { "": "", ...desk.ruleNames } })),
      text("Device name", "device.name"),
      text("FCC ID", "device.fcc_id"),
      text("Report number", "reference"),
    ),
    h("div", { class: "bar" }, h("button", {}, "Supply and run again")),
  );
}

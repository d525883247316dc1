// "Start from test reports": the form is filled from the reports, once the engineer has said what they cannot.
import { follow, json } from "../api.js";
import { bound, button, failure, field, fill, form, h, notice, panel, table } from "../dom.js";
import { withUnit } from "../units.js";
import { progressOf } from "./list.js";
import { sendApplication } from "./sending.js";
import { Viewer } from "./viewer.js";
import { factKind, factText, placeName } from "./wording.js";
/** @import { Application, Draft, Summary } from "./types.js" */
/** @typedef {{id: string, tolerance?: string, modes: Record<string, string>[]}} Transmitter */

const TOGETHER = { "": "Choose…", all: "All of them", none: "None of them", groups: "Some of them: I will tick the groups" };
const ASKING = "drafting from";
const DRAFTED = "drafted from";
const ASKED_HERE = /`(tolerance|distance|simultaneous|regions)`/;

export class Drafting {
  /** @param {(request: object, together: string) => void} onDone @param {AbortSignal} signal */
  constructor(onDone, signal) {
    this.onDone = onDone;
    this.signal = signal;
    this.element = h("div");
    const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
      const files = new Map([...(target.files ?? [])].map((file) => [file.name, file]));
      target.value = "";
      if (files.size) this.read(files).catch((error) => { if (!signal.aborted) fill(this.element, failure(error)); });
    };
    this.picker = h("label", { class: "picker" }, "Start from test reports", h("input", { type: "file", class: "unseen", multiple: true, onchange }));
    const [asking, kept] = [ASKING, DRAFTED].map((key) => sessionStorage.getItem(key));
    if (asking) this.load(asking).then((draft) => this.ask(asking, draft), () => this.forget());
    else if (kept) this.load(kept).then(() => this.showSources(), () => this.forget());
  }

  /** The reports are kept as an application, so that each figure's page can be shown. @param {Map<string, File>} files */
  async read(files) {
    fill(this.element, h("p", { role: "status" }, "Uploading…"));
    const { id } = await sendApplication(files, { reference: "Test reports for a draft" }, () => {});
    await follow(`/v1/applications/${id}`, this.signal, (/** @type {Summary} */ job) => fill(this.element, progressOf(job)), 1);
    this.ask(id, await this.load(id));
  }

  /** @param {string} id */
  async load(id) {
    const path = `/v1/applications/${id}`;
    /** @type {[Draft, Application]} */
    const [draft, { result }] = await Promise.all([json(`${path}/draft`, { signal: this.signal }), json(path, { signal: this.signal })]);
    const page = h("div", { class: "pages" });
    this.sources = [
      table(["Radio", "Figure", "Kind", "Where it stands"], draft.inputs.map(({ mode, fact }) => {
        const docs = result?.documents.filter(({ number }) => number === fact.document) ?? [];
        const show = () => fill(page, docs.map((doc) => new Viewer(path, doc, fact, this.signal).element));
        return [mode || "All", factText(fact), factKind(fact), button(placeName(fact), show, { class: "link" })];
      })),
      page,
    ];
    return draft;
  }

  showSources() {
    fill(this.element, h("details", { class: "panel drafted" }, h("summary", {}, "Where the figures come from"), this.sources));
  }

  /** For when the form gets another device. */
  forget() {
    for (const key of [ASKING, DRAFTED]) sessionStorage.removeItem(key);
    fill(this.element);
  }

  /** @param {string} id @param {Draft} draft */
  ask(id, draft) {
    const { open_question, ...request } = /** @type {{open_question: string, distance?: string, transmitters: Transmitter[]}} */ (/** @type {unknown} */ (draft.request));
    const { transmitters } = request;
    const state = { distance: request.distance ?? "", together: transmitters.length > 1 ? "" : "all" };
    const message = h("div");
    const doubts = draft.questions.filter((each) => !ASKED_HERE.test(each));
    const confirmation = h("input", { type: "checkbox" });
    sessionStorage.setItem(ASKING, id);
    const submit = () => {
      if (!state.distance.trim() || !state.together || transmitters.some((each) => !each.tolerance?.trim())) {
        return void fill(message, notice("Answer each question. A radio whose power never exceeds the measured one has a tune-up of 0 dB."));
      }
      if (doubts.length && !confirmation.checked) return void fill(message, notice("Read what is to be checked, and tick the box."));
      const answered = transmitters.map((each) => ({ ...each, tolerance: withUnit(each.tolerance, {}, "tolerance") }));
      this.onDone({ ...request, transmitters: answered, distance: withUnit(state.distance, {}, "distance") }, state.together);
      sessionStorage.removeItem(ASKING);
      sessionStorage.setItem(DRAFTED, id);
      this.showSources();
    };
    fill(this.element, h("div", { class: "drafted" }, panel(
      h("h2", {}, "From the test reports"),
      this.sources,
      doubts.map((each) => h("p", {}, h("b", {}, "Check: "), each)),
      doubts.length > 0 && h("label", {}, confirmation, " I will check these, and add to the form any radio or figure that is missing."),
      h("h3", {}, "What the reports cannot say"),
      form(submit,
        h("div", { class: "fields roomy" },
          transmitters.map((each) => field(`Tune-up of ${each.id} (dB)`, bound(each, "tolerance", { placeholder: "e.g. 1" }))),
          field("How near people can come (cm)", bound(state, "distance", { placeholder: "e.g. 20" })),
          transmitters.length > 1 && field("Radios that can send together", bound(state, "together", { options: TOGETHER })),
        ),
        message,
        h("div", { class: "bar" }, h("button", { class: "primary" }, "Fill the form"), button("Cancel", () => this.forget())),
      ),
    )));
  }
}

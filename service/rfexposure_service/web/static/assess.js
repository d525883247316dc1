import { constant, json, post, regions } from "./api.js";
import { Drafting } from "./application/drafting.js";
import { bound, button, checkboxes, failure, field, fill, form, h, notice, panel } from "./dom.js";
import { aboutModes, byTransmitter, emptyDraft, fromRequest, loadDraft, saveDraft, toRequest } from "./draft.js";
import { chips } from "./extras.js";
import { clearFaults, controlsFor, folded, keysOf, loadSchemas, showFaultIn } from "./fields.js";
import { pinMeasurements, reportOf } from "./form/editing.js";
import { askAboutLeftovers, settle } from "./form/leftovers.js";
import { aboutDistance, aboutLoners, askAboutNewcomers, noteDecided, renameFollower } from "./form/oversights.js";
import { adoptUnits, changeUnit, rememberUnits } from "./form/own-units.js";
import { Pasting } from "./form/pasting.js";
import { asKept, replaceDraft, showSetAside } from "./form/replacing.js";
import { Grid } from "./grid.js";
import { roleNotice } from "./session/person.js";
import { unitOf } from "./units.js";

const ON_THE_FORM = ["reference", "device", "regions", "distance", "population", "body_part", "transmitters", "simultaneous", "report", "metadata"];
const REPORT_IN_SIGHT = ["applicant", "lab", "number", "revision", "antenna"];
const OF_MEASUREMENTS = ["instruments", "setup_pictures"];

export async function assessPage(view, signal) {
  const refusal = roleNotice(await constant("/v1/me"), "submit", "Assessing a device");
  if (refusal) return void fill(view, h("h1", {}, "Assess a device"), refusal);
  const [names, examples, lab] = await Promise.all([regions(), json("/static/examples.json", { signal }), json("/v1/lab", { signal }).catch(() => ({ details: {} }))]);
  await loadSchemas(names);
  const [editor, aside] = [h("div"), h("div")];
  const open = () => {
    fill(editor, new DeviceForm(loadDraft(), names, lab.details).element);
    showSetAside(aside, () => { drafting.forget(); open(); });
  };
  const start = (draft) => {
    if (!replaceDraft(draft)) return;
    drafting.forget();
    open();
  };
  const drafting = new Drafting((request, together) => start({ ...fromRequest(request), together }), signal);
  const chosen = { name: Object.keys(examples)[0] };
  const options = Object.fromEntries(Object.keys(examples).map((name) => [name, name]));
  const chooser = bound(chosen, "name", { options, "aria-label": "Example" });
  fill(view,
    h("div", { class: "bar" },
      h("h1", {}, "Assess a device"),
      chooser,
      button("Load example", () => start(asKept(fromRequest(structuredClone(examples[chosen.name]))))),
      button("Empty device", () => start(emptyDraft())),
      drafting.picker,
    ),
    aside,
    drafting.element,
    editor,
  );
  open();
}

class DeviceForm {
  constructor(draft, regionNames, lab) {
    Object.assign(this, { draft, together: h("div"), aboutUnits: h("div", { class: "bar", role: "status" }), aboutDistance: h("p", { class: "fault" }), message: h("div"), settings: h("div") });
    if (!draft.units) {
      adoptUnits(draft);
      noteDecided(draft);
    }
    draft.deviceUnit ??= unitOf(draft.units, "distance"); // a tab that was opened under an earlier release
    if (!draft.settled) settle(draft);
    this.pasting = new Pasting(draft, (row) => { rememberUnits(draft); this.drawSettings(); this.grid.changed(row); });
    this.grid = new Grid(draft.rows, draft.units, {
      onChange: () => this.changed(),
      onUnit: (key, before) => changeUnit(draft, key, before, this.aboutUnits, () => { this.grid.draw(); this.changed(); }),
      onCells: (...cells) => this.pasting.paste(...cells),
    });
    this.run = h("button", { class: "primary" }, "Assess");
    this.drawSettings();
    const device = panel(h("h2", {}, "Device"), this.deviceFields(), this.group("/regions", "Regions", h("div", { class: "choices" }, checkboxes(draft.regions, regionNames))));
    const together = this.group("/simultaneous", "Which transmitters send together", this.together);
    const report = panel(h("h2", {}, "Report details"), this.reportFields(lab));
    this.outsideTheGrid = [device, together, this.settings, report];
    this.element = form(() => this.submit(),
      device,
      panel(
        h("h2", {}, "Transmitters and modes"),
        h("p", { class: "muted" }, "A row is one mode. A figure is in its column's unit, unless you type another. “More” has MIMO, measurements, a mode's own regions, chargers and dishes. You can paste rows from Excel into any cell; with their headings, the columns can be in any order."),
        this.grid.element,
        this.aboutUnits,
        h("div", { class: "bar" }, button("Add mode", () => this.grid.add(draft.rows.at(-1))), button("Add transmitter", () => this.grid.add())),
        this.pasting.element,
        together,
        this.settings,
      ),
      report,
      this.message,
      this.run,
    );
    this.element.addEventListener("input", () => { saveDraft(draft); fill(this.aboutDistance, aboutDistance(draft)); });
    this.element.addEventListener("change", () => saveDraft(draft));
    let followRename;
    this.grid.element.addEventListener("focusin", () => { followRename = renameFollower(draft); });
    this.grid.element.addEventListener("input", () => { followRename?.(); this.drawTogether(); });
    this.changed();
  }

  deviceFields() {
    const { draft } = this;
    const at = (pointer, label, state, options) => field(label, bound(state, pointer.split("/").at(-1), { "data-pointer": pointer, ...options }));
    this.distance = at("/distance", `Distance to people (${draft.deviceUnit})`, draft, { placeholder: "e.g. 20", onchange: () => rememberUnits(draft) });
    this.distance.append(this.aboutDistance);
    return h("div", { class: "fields" },
      at("/reference", "Reference", draft),
      at("/device/name", "Device name", draft.device),
      at("/device/model", "Model", draft.device),
      at("/device/manufacturer", "Manufacturer", draft.device),
      at("/device/fcc_id", "FCC ID", draft.device),
      at("/device/ic_id", "ISED ID", draft.device),
      this.distance,
      at("/population", "Population", draft, { options: { general: "General", occupational: "Occupational" } }),
      at("/body_part", "Body part", draft, { options: { head_body: "Head and body", extremity: "Extremity", implant: "Implant" } }),
    );
  }

  /** What the lab has stored shows as each field's placeholder. */
  reportFields(lab) {
    const { extra } = this.draft;
    const report = extra.report ?? {};
    const changed = () => {
      if (Object.keys(report).length) extra.report = report;
      else delete extra.report;
      saveDraft(this.draft);
    };
    const hints = Object.fromEntries(Object.entries(lab).map(([key, placeholder]) => [key, typeof placeholder === "string" ? { placeholder } : {}]));
    const controls = (keys) => controlsFor("Report", keys, report, changed, "/report", hints);
    const rest = keysOf("Report").filter((key) => !REPORT_IN_SIGHT.includes(key) && (key !== "signatory" || key in report));
    const isLabs = (key) => keysOf("Lab").includes(key);
    return [
      controls(REPORT_IN_SIGHT),
      this.draft.edited && h("p", { class: "muted" }, `Give it a new revision, and revision ${this.draft.edited.revision} stays in its history. Say what changed under “Dates, revisions…”.`),
      folded("Dates, revisions, test reports, modules and names for ISED", controls(rest.filter((key) => !isLabs(key) && !OF_MEASUREMENTS.includes(key)))),
      folded("Instruments and set-up pictures", controls(OF_MEASUREMENTS)),
      folded("Accreditation, logo, signatories and paper", [
        h("p", { class: "muted" }, "Store these once under ", h("a", { href: "#/lab" }, "Lab"), ". What you enter here is for this report only."),
        controls(rest.filter(isLabs)),
      ]),
    ];
  }

  drawSettings() {
    const { extra } = this.draft;
    const kept = h("div");
    const drawKept = () => { saveDraft(this.draft); fill(kept, chips(extra, () => this.drawSettings())); };
    const keys = keysOf("Request").filter((key) => !ON_THE_FORM.includes(key));
    drawKept();
    fill(this.settings, folded("Methods, band frequency and other settings", controlsFor("Request", keys, extra, drawKept)), kept);
  }

  group(pointer, legend, content) {
    return h("div", {}, h("fieldset", { tabindex: -1, "data-pointer": pointer }, h("legend", {}, legend), content));
  }

  changed() {
    saveDraft(this.draft);
    fill(this.aboutDistance, aboutDistance(this.draft));
    this.distance.querySelector("input").value = this.draft.distance ?? "";
    this.drawTogether();
  }

  drawTogether() {
    const { draft } = this;
    const groups = h("div", { hidden: draft.together !== "groups" });
    const radios = Object.entries({ all: "All", none: "None", groups: "These groups" }).map(([value, text]) => {
      const onchange = () => { draft.together = value; noteDecided(draft); groups.hidden = value !== "groups"; };
      return h("label", {}, h("input", { type: "radio", name: "together", checked: draft.together === value, onchange }), ` ${text}`);
    });
    // A name that no row has any more stays in its groups, so that it cannot drop out of a sum unseen.
    const ids = [...new Set([...byTransmitter(draft.rows).keys(), ...draft.groups.flat()])];
    const edit = (change) => () => { change(); this.changed(); this.together.querySelector(":scope > div > button").focus(); };
    fill(groups,
      draft.groups.map((group, place) => h("div", { class: "choices", role: "group", "aria-label": `Group ${place + 1}` },
        h("b", {}, `Group ${place + 1}`),
        checkboxes(group, Object.fromEntries(ids.map((id) => [id, id]))),
        draft.groups.length > 1 && button("Remove group", edit(() => draft.groups.splice(place, 1))),
      )),
      button("Add group", edit(() => draft.groups.push([]))),
    );
    const modes = aboutModes(draft.rows);
    const loners = h("p", { class: "muted" }, aboutLoners(draft));
    groups.append(loners);
    groups.addEventListener("change", () => { noteDecided(draft); fill(loners, aboutLoners(draft)); });
    fill(this.together, h("div", { class: "choices" }, radios), groups, modes && h("p", { class: "muted" }, modes));
  }

  async submit() {
    await this.pasting.done;
    if (this.grid.refuseNamesakes() || this.grid.askForGains()) return void this.grid.element.querySelector("[aria-invalid]").focus();
    const questions = [askAboutNewcomers(this.draft), ...askAboutLeftovers(this.draft)].filter(Boolean);
    if (questions.length) return void fill(this.message, notice(`${questions.join(" ")} If that is right, press Assess again.`));
    const { request, rowAt } = toRequest(this.draft);
    this.run.disabled = true;
    try {
      const job = await post("/v1/assessments", { ...request, report: reportOf(this.draft) });
      saveDraft(asKept(settle(pinMeasurements(this.draft))));
      location.hash = `#/assessments/${job.id}`;
    } catch (error) {
      this.showFaults(error, rowAt);
    }
    this.run.disabled = false;
  }

  showFaults(problem, rowAt) {
    this.grid.draw();
    clearFaults(this.element);
    const elsewhere = problem.errors.filter(({ pointer, detail }) => {
      const [, mode, within] = /^(\/transmitters\/\d+(?:\/modes\/\d+)?)(\/.+)/.exec(pointer) ?? [];
      if (rowAt.has(mode)) this.grid.showFault(rowAt.get(mode), within, detail);
      return !rowAt.has(mode) && !this.outsideTheGrid.some((part) => showFaultIn(part, pointer, detail));
    });
    const count = problem.errors.length;
    fill(this.message, count ? notice(`${count} ${count > 1 ? "things need" : "thing needs"} mending. Nothing was submitted.`, elsewhere) : failure(problem));
    this.element.querySelector("[aria-invalid]")?.focus();
  }
}

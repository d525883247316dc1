import { constant, json, post, query, regions } from "./api.js";
import { Drafting } from "./application/drafting.js";
import { bound, button, checkboxes, failure, field, fill, form, h, notice, panel } from "./dom.js";
import { aboutModes, byTransmitter, emptyDraft, fromRequest, isEmpty, loadDraft, rowsOf, saveDraft, toRequest } from "./draft.js";
import { chips } from "./extras.js";
import { clearFaults, controlsFor, folded, keysOf, loadSchemas, showFaultIn } from "./fields.js";
import { Grid } from "./grid.js";
import { sheetReading } from "./review.js";
import { roleNotice } from "./session/person.js";
import { unitOf, withUnit } from "./units.js";

const ON_THE_FORM = ["reference", "device", "regions", "distance", "population", "body_part", "transmitters", "simultaneous", "report", "metadata"];
const REPORT_IN_SIGHT = ["applicant", "lab", "number", "antenna"];

export async function assessPage(view, signal) {
  const refusal = roleNotice(await constant("/v1/me"), "submit", "Assessing a device");
  if (refusal) return void fill(view, h("h1", {}, "Assess a device"), refusal);
  const [names, examples, lab] = await Promise.all([regions(), json("/static/examples.json", { signal }), json("/v1/lab", { signal }).catch(() => ({ details: {} }))]);
  await loadSchemas(names);
  const editor = h("div");
  const open = (draft) => fill(editor, new DeviceForm(draft, names, lab.details).element);
  const undo = button("Undo", () => { open(replaced); undo.hidden = true; chooser.focus(); }, { hidden: true });
  let replaced;
  const start = (draft) => {
    replaced = loadDraft();
    undo.hidden = replaced.rows.every(isEmpty);
    drafting.forget();
    open(draft);
  };
  const drafting = new Drafting((request, together) => start({ ...fromRequest(request), together }), signal);
  const chosen = { name: Object.keys(examples)[0] };
  const options = Object.fromEntries(Object.keys(examples).map((name) => [name, name]));
  const chooser = bound(chosen, "name", { options, "aria-label": "Example" });
  fill(view,
    h("div", { class: "bar" },
      h("h1", {}, "Assess a device"),
      chooser,
      button("Load example", () => start(fromRequest(structuredClone(examples[chosen.name])))),
      button("Empty device", () => start(emptyDraft())),
      drafting.picker,
      undo,
    ),
    drafting.element,
    editor,
  );
  open(loadDraft());
}

class DeviceForm {
  constructor(draft, regionNames, lab) {
    Object.assign(this, { draft, together: h("div"), pasted: h("div"), message: h("div"), settings: h("div") });
    draft.units ??= {};
    this.grid = new Grid(draft.rows, draft.units, () => this.changed(), (text) => this.readTable(text));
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
        h("div", { class: "bar" }, button("Add mode", () => this.grid.add(draft.rows.at(-1))), button("Add transmitter", () => this.grid.add())),
        this.pasted,
        together,
        this.settings,
      ),
      report,
      this.message,
      this.run,
    );
    this.element.addEventListener("input", () => saveDraft(draft));
    this.element.addEventListener("change", () => saveDraft(draft));
    this.grid.element.addEventListener("input", () => this.drawTogether());
    this.changed();
  }

  deviceFields() {
    const { draft } = this;
    const at = (pointer, label, state, options) => field(label, bound(state, pointer.split("/").at(-1), { "data-pointer": pointer, ...options }));
    this.distance = at("/distance", "Distance to people", draft, { placeholder: "e.g. 20" });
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
      folded("Dates, revisions, test reports and names for ISED", controls(rest.filter((key) => !isLabs(key)))),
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
    this.distance.querySelector("label").textContent = `Distance to people (${unitOf(this.draft.units, "distance")})`;
    this.drawTogether();
  }

  drawTogether() {
    const { draft } = this;
    const groups = h("div", { hidden: draft.together !== "groups" });
    const radios = Object.entries({ all: "All", none: "None", groups: "These groups" }).map(([value, text]) => {
      const onchange = () => { draft.together = value; groups.hidden = value !== "groups"; };
      return h("label", {}, h("input", { type: "radio", name: "together", checked: draft.together === value, onchange }), ` ${text}`);
    });
    // A renamed transmitter stays in its groups under the old name, so that it cannot drop out of a sum unseen.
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
    fill(this.together, h("div", { class: "choices" }, radios), groups, modes && h("p", { class: "muted" }, modes));
  }

  async readTable(text) {
    const { draft } = this;
    const fallback = `distance=${withUnit(draft.distance || "20 cm", draft.units, "distance")}`;
    try {
      const options = query({ region: draft.regions.length ? draft.regions : "US", set: fallback });
      const { sheet, filings } = await json(`/v1/sheets?${options}`, { method: "POST", body: text, headers: { "Content-Type": "text/csv" } });
      if (filings.length > 1) return void fill(this.pasted, notice("These rows are several filings. Save them as a file and open it under Review."));
      if (filings[0].error) return void fill(this.pasted, failure(filings[0].error));
      const rows = rowsOf(filings[0].request.transmitters);
      for (const row of rows) if (`distance=${row.distance}` === fallback) row.distance = "";
      draft.rows.splice(0, Infinity, ...draft.rows.filter((row) => !isEmpty(row)), ...rows);
      this.grid.changed(rows[0]);
      fill(this.pasted, sheetReading(sheet));
    } catch (error) {
      fill(this.pasted, failure(error));
    }
  }

  async submit() {
    if (this.grid.refuseNamesakes() || this.grid.askForGains()) return void this.grid.element.querySelector("[aria-invalid]").focus();
    const { request, rowAt } = toRequest(this.draft);
    this.run.disabled = true;
    try {
      const job = await post("/v1/assessments", request);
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

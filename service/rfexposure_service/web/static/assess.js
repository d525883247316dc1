import { json, post, query, regions } from "./api.js";
import { bound, button, checkboxes, failure, field, fill, form, h, notice, panel } from "./dom.js";
import { byTransmitter, emptyDraft, fromRequest, isEmpty, loadDraft, rowsOf, saveDraft, toRequest } from "./draft.js";
import { fault, Grid, otherFields } from "./grid.js";
import { sheetReading } from "./review.js";

export async function assessPage(view, signal) {
  const [names, examples] = await Promise.all([regions(), json("/static/examples.json", { signal })]);
  const editor = h("div");
  const open = (draft) => fill(editor, new DeviceForm(draft, names).element);
  const undo = button("Undo", () => { open(replaced); undo.hidden = true; chooser.focus(); }, { hidden: true });
  let replaced;
  const start = (draft) => {
    replaced = loadDraft();
    undo.hidden = replaced.rows.every(isEmpty);
    open(draft);
  };
  const chosen = { name: Object.keys(examples)[0] };
  const options = Object.fromEntries(Object.keys(examples).map((name) => [name, name]));
  const chooser = bound(chosen, "name", { options, "aria-label": "Example" });
  fill(view,
    h("div", { class: "bar" },
      h("h1", {}, "Assess a device"),
      chooser,
      button("Load example", () => start(fromRequest(structuredClone(examples[chosen.name])))),
      button("Empty device", () => start(emptyDraft())),
      undo,
    ),
    editor,
  );
  open(loadDraft());
}

class DeviceForm {
  constructor(draft, regionNames) {
    Object.assign(this, { draft, together: h("div"), pasted: h("div"), message: h("div"), controls: new Map() });
    this.grid = new Grid(draft.rows, () => this.changed(), (text) => this.readTable(text));
    this.run = h("button", { class: "primary" }, "Assess");
    const kept = h("div");
    const drawKept = () => { saveDraft(draft); fill(kept, otherFields(draft.extra, drawKept)); };
    drawKept();
    this.element = form(() => this.submit(),
      panel(h("h2", {}, "Device"), this.deviceFields(), this.group("/regions", "Regions", h("div", { class: "choices" }, checkboxes(draft.regions, regionNames)))),
      panel(
        h("h2", {}, "Transmitters and modes"),
        h("p", { class: "muted" }, "A row is one mode, and every figure needs its unit. Paste rows from Excel into any cell; with their headings, the columns can be in any order."),
        this.grid.element,
        h("div", { class: "bar" }, button("Add mode", () => this.grid.add(draft.rows.at(-1))), button("Add transmitter", () => this.grid.add())),
        this.pasted,
        this.group("/simultaneous", "Which transmitters send together", this.together),
        kept,
      ),
      this.message,
      this.run,
    );
    this.element.addEventListener("input", () => saveDraft(draft));
    this.element.addEventListener("change", () => saveDraft(draft));
    this.grid.element.addEventListener("input", () => this.drawTogether());
    this.drawTogether();
  }

  deviceFields() {
    const { draft } = this;
    const at = (pointer, label, state, options) => {
      const control = bound(state, pointer.split("/").at(-1), options);
      this.controls.set(pointer, control);
      return field(label, control);
    };
    return h("div", { class: "fields" },
      at("/reference", "Reference", draft),
      at("/device/name", "Device name", draft.device),
      at("/device/model", "Model", draft.device),
      at("/distance", "Distance to people", draft, { placeholder: "e.g. 20 cm" }),
      at("/population", "Population", draft, { options: { general: "General", occupational: "Occupational" } }),
      at("/body_part", "Body part", draft, { options: { head_body: "Head and body", extremity: "Extremity", implant: "Implant" } }),
    );
  }

  group(pointer, legend, content) {
    const fieldset = h("fieldset", { tabindex: -1 }, h("legend", {}, legend), content);
    this.controls.set(pointer, fieldset);
    return h("div", {}, fieldset);
  }

  changed() {
    saveDraft(this.draft);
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
    fill(this.together, h("div", { class: "choices" }, radios), groups);
  }

  async readTable(text) {
    const { draft } = this;
    const fallback = `distance=${draft.distance || "20 cm"}`;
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
    for (const old of this.element.querySelectorAll(".fault")) old.remove();
    for (const control of this.controls.values()) control.removeAttribute("aria-invalid");
    const elsewhere = problem.errors.filter(({ pointer, detail }) => {
      const [, mode, key] = /^(\/transmitters\/\d+(?:\/modes\/\d+)?)\/([^/]+)/.exec(pointer) ?? [];
      const control = this.controls.get(pointer.replace(/(\/\d+)+$/, ""));
      if (rowAt.has(mode)) this.grid.showFault(rowAt.get(mode), key, detail);
      else if (control) control.after(fault(control, detail));
      else return true;
      return false;
    });
    const count = problem.errors.length;
    fill(this.message, count ? notice(`${count} ${count > 1 ? "things need" : "thing needs"} mending. Nothing was submitted.`, elsewhere) : failure(problem));
    this.element.querySelector("[aria-invalid]")?.focus();
  }
}

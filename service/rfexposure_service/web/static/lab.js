// What a lab stores once for all its reports.
import { constant, downloadButton, json, regions } from "./api.js";
import { button, failure, field, fill, form, h, newId, notice, panel } from "./dom.js";
import { clearFaults, controlsFor, keysOf, loadSchemas, showFaultIn, titleOf } from "./fields.js";
import { roleNotice } from "./session/person.js";
import { approvalSetting } from "./team/approval.js";

const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const inBrief = (value) => (value === undefined ? "empty" : `“${JSON.stringify(value).replace(/[{}"[\]]/g, "").slice(0, 120)}”`);

/** Puts a colleague's changes into the fields that were not edited here, and says what they were. */
function takeChanges(draft, now) {
  const changed = Object.keys({ ...draft.seen, ...now.details }).filter((key) => !isSame(draft.seen[key], now.details[key]));
  const said = changed.map((key) => {
    const isEditedHere = !isSame(draft.seen[key], draft.details[key]);
    if (!isEditedHere && key in now.details) draft.details[key] = structuredClone(now.details[key]);
    else if (!isEditedHere) delete draft.details[key];
    return { detail: `${titleOf("Lab", key)} is now ${inBrief(now.details[key])}. ${isEditedHere ? "The form keeps yours, which would replace it." : "The form has that now."}` };
  });
  Object.assign(draft, { seen: now.details, version: now.version });
  return said;
}

export async function labPage(view, signal) {
  await loadSchemas(await regions());
  const [lab, rules, caller] = await Promise.all([json("/v1/lab", { signal }), constant("/v1/regions"), constant("/v1/me")]);
  const refusal = roleNotice(caller, "admin", "Changing these");
  // What is typed is kept for the tab, with the details that it started from.
  const draft = JSON.parse(sessionStorage.getItem("lab")) ?? { details: structuredClone(lab.details), seen: lab.details, version: lab.version };
  const keep = () => (isSame(draft.details, draft.seen) ? sessionStorage.removeItem("lab") : sessionStorage.setItem("lab", JSON.stringify(draft)));
  const unconfirmed = rules.regions.flatMap(({ sources }) => sources).filter(({ confirmed }) => !confirmed);
  const citations = new Set(unconfirmed.map(({ edition, clause }) => `${edition} ${clause}`.trim()));
  const suggestions = h("datalist", { id: newId() }, [...citations].map((value) => h("option", { value })));
  const said = h("div", { role: "status" });

  const controls = h("div");
  const draw = () => fill(controls, controlsFor("Lab", keysOf("Lab"), draft.details, () => { keep(); fill(said); }, "", { source: { list: suggestions.id } }));
  const template = templatePanel(lab.has_template, write);
  const signOff = approvalSetting(lab, (options, trouble) => write("/v1/lab/approval", options, trouble));

  function catchUp(now) {
    const changes = takeChanges(draft, now);
    keep();
    draw();
    template.show(now.has_template);
    signOff.show(now);
    return notice(`${now.changed_by || "Somebody"} has changed the lab meanwhile. Nothing of yours was saved, and what you typed is kept. Look it over, and try again.`, changes);
  }

  /** Null if a colleague has changed the lab since it was drawn, which `trouble` then shows. */
  async function write(path, options, trouble) {
    try {
      const now = await json(path, { ...options, headers: { ...options.headers, "If-Match": `"${draft.version}"` } });
      Object.assign(draft, { seen: now.details, version: now.version });
      keep();
      return now;
    } catch (error) {
      if (error.status !== 412) throw error;
      fill(trouble, catchUp(await json("/v1/lab", { signal })));
      return null;
    }
  }

  async function save() {
    clearFaults(details);
    try {
      const saved = await write("/v1/lab", { method: "PUT", body: JSON.stringify(draft.details), headers: { "Content-Type": "application/json" } }, said);
      if (!saved) return;
      fill(said, h("p", {}, "Saved. Reports that are made from now on have these details."));
      signOff.show(saved);
    } catch (error) {
      const elsewhere = error.errors.filter(({ pointer, detail }) => !showFaultIn(details, pointer, detail));
      fill(said, error.errors.length ? notice("Nothing was saved.", elsewhere) : failure(error));
      details.querySelector("[aria-invalid]")?.focus();
    }
  }

  const details = form(save, panel(
    h("h2", {}, "Details"),
    draw(),
    suggestions,
    h("div", { class: "bar" }, h("button", { class: "primary" }, "Save")),
    said,
  ));
  if (draft.version !== lab.version) fill(said, catchUp(lab));
  fill(view,
    h("h1", {}, "Your lab"),
    h("p", { class: "muted" }, "These details go on all your reports. A device's own report details win over them."),
    refusal,
    h("fieldset", { disabled: Boolean(refusal) }, details, signOff.element, template.element),
  );
}

function templatePanel(hasTemplate, write) {
  const state = h("div", { role: "status" });
  const show = (isStored) => fill(state, isStored
    ? h("div", { class: "bar" }, h("span", {}, "A template is stored."), downloadButton("Download it", "/v1/lab/template"), button("Remove it", () => send({ method: "DELETE" })))
    : h("p", {}, "No template is stored."));
  const trouble = h("div");
  async function send(options) {
    try {
      fill(trouble);
      const now = await write("/v1/lab/template", options, trouble);
      if (now) show(now.has_template);
    } catch (error) {
      fill(trouble, failure(error));
    }
  }
  const onchange = async ({ target }) => {
    if (target.files.length) await send({ method: "PUT", body: target.files[0] });
    target.value = "";
  };
  const element = panel(
    h("h2", {}, "Word template"),
    h("p", {}, "Word reports can be set in your own .docx file, with its cover, header, footer and styles. Type {{content}} where the report goes, and placeholders such as {{number}} or {{fcc_id}} anywhere. ",
      h("a", { href: "/static/lab-template.docx" }, "Start from our example"), ", which lists them all."),
    field("Template file", h("input", { type: "file", accept: ".docx", onchange })),
    show(hasTemplate),
    trouble,
  );
  return { element, show };
}

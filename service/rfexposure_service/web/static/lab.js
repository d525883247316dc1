// What a lab stores once for all its reports.
import { constant, downloadButton, json, regions } from "./api.js";
import { button, failure, field, fill, form, h, newId, notice, panel } from "./dom.js";
import { clearFaults, controlsFor, keysOf, loadSchemas, showFaultIn } from "./fields.js";

export async function labPage(view, signal) {
  await loadSchemas(await regions());
  const [lab, rules] = await Promise.all([json("/v1/lab", { signal }), constant("/v1/regions")]);
  const unconfirmed = rules.regions.flatMap(({ sources }) => sources).filter(({ confirmed }) => !confirmed);
  const citations = new Set(unconfirmed.map(({ edition, clause }) => `${edition} ${clause}`.trim()));
  const suggestions = h("datalist", { id: newId() }, [...citations].map((value) => h("option", { value })));
  const said = h("div", { role: "status" });

  async function save() {
    clearFaults(details);
    try {
      await json("/v1/lab", { method: "PUT", body: JSON.stringify(lab.details), headers: { "Content-Type": "application/json" } });
      fill(said, h("p", {}, "Saved. Reports that are made from now on have these details."));
    } catch (error) {
      const elsewhere = error.errors.filter(({ pointer, detail }) => !showFaultIn(details, pointer, detail));
      fill(said, error.errors.length ? notice("Nothing was saved.", elsewhere) : failure(error));
      details.querySelector("[aria-invalid]")?.focus();
    }
  }

  const details = form(save, panel(
    h("h2", {}, "Details"),
    controlsFor("Lab", keysOf("Lab"), lab.details, () => fill(said), "", { source: { list: suggestions.id } }),
    suggestions,
    h("div", { class: "bar" }, h("button", { class: "primary" }, "Save")),
    said,
  ));
  fill(view,
    h("h1", {}, "Your lab"),
    h("p", { class: "muted" }, "These details go on all your reports. A device's own report details win over them."),
    details,
    templatePanel(lab.has_template),
  );
}

function templatePanel(hasTemplate) {
  const state = h("div", { role: "status" });
  const show = (isStored) => fill(state, isStored
    ? h("div", { class: "bar" }, h("span", {}, "A template is stored."), downloadButton("Download it", "/v1/lab/template"), button("Remove it", () => send({ method: "DELETE" })))
    : h("p", {}, "No template is stored."));
  const trouble = h("div");
  async function send(options) {
    try {
      show((await json("/v1/lab/template", options)).has_template);
      fill(trouble);
    } catch (error) {
      fill(trouble, failure(error));
    }
  }
  const onchange = async ({ target }) => {
    if (target.files.length) await send({ method: "PUT", body: target.files[0] });
    target.value = "";
  };
  return panel(
    h("h2", {}, "Word template"),
    h("p", {}, "Word reports can be set in your own .docx file, with its cover, header, footer and styles. Type {{content}} where the report goes, and placeholders such as {{number}} or {{fcc_id}} anywhere. ",
      h("a", { href: "/static/lab-template.docx" }, "Start from our example"), ", which lists them all."),
    field("Template file", h("input", { type: "file", accept: ".docx", onchange })),
    show(hasTemplate),
    trouble,
  );
}

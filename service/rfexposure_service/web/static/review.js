// Dropping in the files of a batch.
import { constant, query, regions, upload } from "./api.js";
import { Grouping } from "./application/sending.js";
import { bound, button, checkboxes, failure, field, fill, form, h, notice, plural, table } from "./dom.js";
import { chosen as chosenFiles, dropped } from "./dropped.js";
import { roleNotice } from "./session/person.js";

const MEDIA_TYPES = { jsonl: "application/x-ndjson", ndjson: "application/x-ndjson", json: "application/json" };
const MOST_LISTED = 500;

/** The files that wait to be sent. */
class Tray {
  files = new Map();
  element = h("div");

  add(found) {
    for (const { path, file } of found) {
      // Two folders may each have a report.pdf, and neither must be lost.
      const isOther = (held) => held && (held.size !== file.size || held.lastModified !== file.lastModified);
      let name = path;
      for (let copy = 2; isOther(this.files.get(name)); copy += 1) name = `${copy}/${path}`;
      this.files.set(name, file);
    }
    this.files = new Map([...this.files].sort(([one], [other]) => one.localeCompare(other, "en", { numeric: true })));
    this.draw();
  }

  draw() {
    const paths = [...this.files.keys()];
    const remove = (path) => button("✕", () => { this.files.delete(path); this.draw(); }, { "aria-label": `Remove ${path}` });
    this.bars = paths.slice(0, MOST_LISTED).map((path) => h("progress", { value: 0, hidden: true, "aria-label": `Sending ${path}` }));
    fill(this.element, paths.length > 0 && [
      h("p", { role: "status" }, `${plural(paths.length, "file")} chosen.`),
      h("ul", { class: "files" }, this.bars.map((bar, place) => h("li", {}, h("span", {}, paths[place]), bar, remove(paths[place])))),
    ]);
  }

  /** The files go out one after another, so the share of the whole tells that of each. */
  showProgress(share) {
    const sizes = [...this.files.values()].map(({ size }) => size || 1);
    let sent = share * sizes.reduce((sum, size) => sum + size, 0);
    this.bars.forEach((bar, place) => {
      Object.assign(bar, { hidden: false, value: Math.min(Math.max(sent / sizes[place], 0), 1) });
      sent -= sizes[place];
    });
  }

  send(options) {
    const [[path, file], ...more] = this.files;
    const progress = (share) => this.showProgress(share);
    if (!more.length) {
      const type = MEDIA_TYPES[path.split(".").at(-1).toLowerCase()];
      const asked = query({ reference: path.slice(-200), filename: path.slice(-500), ...(type ? {} : options) });
      return upload(`/v1/batches?${asked}`, file, { "Content-Type": type ?? "application/octet-stream" }, progress);
    }
    const body = new FormData();
    for (const [name, each] of this.files) body.append("files", each, name);
    const folder = path.split("/")[0];
    const reference = more.every(([other]) => other.startsWith(`${folder}/`)) ? folder.slice(0, 200) : plural(this.files.size, "file");
    return upload(`/v1/batches?${query({ reference, ...options })}`, body, {}, progress);
  }
}

export async function reviewPage(view, signal) {
  const refusal = roleNotice(await constant("/v1/me"), "submit", "Submitting files");
  if (refusal) return void fill(view, h("h1", {}, "Review filings"), refusal, h("p", {}, "Filings that others have submitted are under ", h("a", { href: "#/history" }, "History"), "."));
  const names = await regions();
  const chosen = [];
  const asDefault = [];
  const lacking = {};
  const options = { decimal: "" };
  const tray = new Tray();
  const grouping = new Grouping();
  const message = h("div");
  const run = h("button", { class: "primary" }, "Review");

  async function take(finding) {
    try {
      const found = await finding;
      tray.add(found);
      await grouping.suggest(tray.files);
      fill(message, !found.length && notice("There is no file in that."));
      run.focus();
    } catch {
      fill(message, notice("The browser could not open that. Choose it with one of the buttons."));
    }
  }

  async function submit() {
    if (!tray.files.size) return void fill(message, notice("Choose a file first."));
    const set = Object.entries(lacking).filter(([, text]) => text.trim()).map(([name, text]) => `${name}=${text}`);
    const isDefault = asDefault.length > 0 && chosen.length > 0;
    if (isDefault) set.push(`default_regions=${chosen.join(" ")}`);
    run.disabled = tray.element.inert = true;
    fill(message, h("p", { role: "status" }, "Uploading…"));
    try {
      const asked = { ...options, region: isDefault ? [] : chosen, set, ignore: options.ignore?.split(/[\s,]+/) };
      const address = grouping.way === "reports" ? `#/batches/${(await tray.send(asked)).id}` : await grouping.send(tray.files, asked, (share) => tray.showProgress(share));
      if (!signal.aborted) location.hash = address;
    } catch (error) {
      fill(message, failure(error));
      if (error.status === 422) view.querySelector("details").open = true;
      tray.draw();
    }
    run.disabled = tray.element.inert = false;
  }

  const picker = (text, attributes) => {
    const onchange = ({ target }) => { take(chosenFiles(target.files)); target.value = ""; };
    return h("label", { class: "picker" }, text, h("input", { type: "file", class: "unseen", onchange, ...attributes }));
  };
  const drop = h("section", { class: "panel drop" },
    h("p", {}, "Drop filed reports (PDF, DOCX, or scans), spreadsheets, a folder or a ZIP file here."),
    picker("Choose files", { multiple: true, "aria-label": "Choose files: a file of filings, or many" }),
    picker("Choose a folder", { webkitdirectory: true }),
  );
  // Anywhere on the page, or a near miss would make the browser open the file.
  window.addEventListener("dragover", (event) => { event.preventDefault(); drop.classList.add("over"); }, { signal });
  window.addEventListener("dragleave", () => drop.classList.remove("over"), { signal });
  window.addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    if (!run.disabled) take(dropped(event.dataTransfer));
  }, { signal });

  fill(view,
    h("h1", {}, "Review filings"),
    h("p", { class: "muted" }, "Every filing is assessed, and the figures that it printed are recomputed. In an application, they are also compared with the test reports, the grant and the manual."),
    form(submit,
      drop,
      grouping.element,
      h("div", { class: "bar" }, run),
      message,
      tray.element,
      h("details", { class: "panel" },
        h("summary", {}, "What the files do not say"),
        h("div", { class: "fields" },
          field("Distance", bound(lacking, "distance", { placeholder: "e.g. 20 cm" })),
          field("Gain", bound(lacking, "gain", { placeholder: "e.g. 2 dBi" })),
          field("Tune-up", bound(lacking, "tolerance", { placeholder: "e.g. 1 dB" })),
          field("Frequency", bound(lacking, "frequency", { placeholder: "e.g. 2440 MHz" })),
          field("Population", bound(lacking, "population", { options: { "": "General", occupational: "Occupational" } })),
          field("Body part", bound(lacking, "body_part", { options: { "": "Head and body", extremity: "Extremity", implant: "Implant" } })),
          field("Columns to ignore", bound(options, "ignore", { placeholder: "e.g. F, G" })),
          field("Worksheet", bound(options, "sheet")),
          field("Decimal mark", bound(options, "decimal", { options: { "": "From the sheet", point: "Point", comma: "Comma" } })),
        ),
        h("fieldset", {}, h("legend", {}, "Regions"), h("div", { class: "choices" }, checkboxes(chosen, names))),
        h("div", { class: "choices" }, checkboxes(asDefault, { yes: "Use these only for files that name no rule of their own" })),
      ),
    ),
  );
}

export function sheetReading({ source, heading_row, columns, warnings }) {
  return h("details", { class: "panel", open: true },
    h("summary", {}, "How the columns were read"),
    h("p", { class: "muted" }, `Read as ${source}${heading_row ? `, with headings in row ${heading_row}` : ""}.`),
    table(["Column", "Heading", "Read as"], columns.map((each) => [each.column, each.heading, each.read_as ?? h("b", {}, "ignored")])),
    warnings.map(({ message }) => h("p", {}, h("b", {}, "Warning: "), message)),
  );
}

import { json, query, regions } from "./api.js";
import { bound, checkboxes, failure, field, fill, form, h, notice, panel, table } from "./dom.js";

const MEDIA_TYPES = { jsonl: "application/x-ndjson", ndjson: "application/x-ndjson", json: "application/json" };

export async function reviewPage(view) {
  const names = await regions();
  const chosen = [];
  const lacking = {};
  const options = { decimal: "" };
  const message = h("div");
  const input = h("input", { type: "file", accept: ".pdf,.docx,.zip,.csv,.tsv,.txt,.xlsx,.xls,.ods,.json,.jsonl,.ndjson", "aria-label": "File of filings" });
  const run = h("button", { class: "primary" }, "Review");

  async function submit() {
    const [file] = input.files;
    if (!file) return void fill(message, notice("Choose a file first."));
    const type = MEDIA_TYPES[file.name.split(".").at(-1).toLowerCase()];
    const set = Object.entries(lacking).filter(([, text]) => text.trim()).map(([name, text]) => `${name}=${text}`);
    const forSheet = { ...options, region: chosen, set, ignore: options.ignore?.split(/[\s,]+/) };
    run.disabled = true;
    fill(message, h("p", { role: "status" }, "Uploading…"), h("progress", { "aria-label": "Uploading" }));
    try {
      const path = `/v1/batches?${query({ reference: file.name.slice(0, 200), filename: file.name, ...(type ? {} : forSheet) })}`;
      const batch = await json(path, { method: "POST", body: file, headers: { "Content-Type": type ?? "application/octet-stream" } });
      location.hash = `#/batches/${batch.id}`;
    } catch (error) {
      fill(message, failure(error));
    }
    run.disabled = false;
  }

  const drop = h("section", {
    class: "panel drop",
    ondragover: (event) => { event.preventDefault(); drop.classList.add("over"); },
    ondragleave: () => drop.classList.remove("over"),
    ondrop: (event) => {
      event.preventDefault();
      drop.classList.remove("over");
      if (event.dataTransfer.files.length !== 1) return void fill(message, notice("Drop one file at a time."));
      input.files = event.dataTransfer.files;
      run.focus();
    },
  }, h("p", {}, "Drop a filed report (PDF, DOCX), a spreadsheet, a JSON Lines file or a ZIP of them here."), input);

  fill(view,
    h("h1", {}, "Review filings"),
    h("p", { class: "muted" }, "Every filing is assessed, and the figures that it printed are recomputed."),
    form(submit,
      drop,
      panel(
        h("h2", {}, "What the file does not say"),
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
      ),
      message,
      run,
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

// One assessment. The tables, plots and wording are the report's own, so the page and the PDF cannot differ.
import { cancelButton, constant, copyButton, follow, key, regions, rendered } from "./api.js";
import { button, failure, fill, h, panel, status, table, when } from "./dom.js";
import { downloads } from "./downloads.js";
import { draftOf } from "./form/editing.js";
import { asKept, replaceDraft } from "./form/replacing.js";
import { hasRole } from "./session/person.js";
import { approvalPanel } from "./team/approval.js";
import { RecordPanel } from "./team/record.js";

// A batch's filing has an id like BATCH-17; another assessment has no index.
const idParts = (id) => id.split("-");

export async function resultPage(view, signal, id) {
  const path = `/v1/assessments/${id}`;
  const caller = await constant("/v1/me");
  const maySubmit = hasRole(caller, "submit");
  const cancel = h("div", {}, h("div", { class: "bar" }, cancelButton(path)));
  const job = await follow(path, signal, (unfinished) => fill(view, title(unfinished, maySubmit), panel(
    h("p", { role: "status" }, unfinished.status === "queued" ? "Waiting for a worker…" : "Assessing…"),
    h("progress", { "aria-label": "Assessing" }),
    idParts(id).length === 1 && maySubmit && cancel,
  )));
  const record = new RecordPanel(path, caller, signal);
  view.addEventListener("handedout", () => record.load());
  if (!job.result) {
    return void fill(view, title(job, maySubmit), job.error ? failure(job.error) : panel(status(job.status)), record.element, job.request && asCode(job.request));
  }
  const { verdict } = job.result;
  const names = await regions();
  const headline = h("section", { class: `panel headline ${verdict}` }, status(verdict), h("progress", { "aria-label": "Loading the working" }));
  const details = h("div");
  fill(view, title(job, maySubmit), headline, approvalPanel(path, caller), downloads(path, job, names, caller), details, record.element, asCode(job.request));

  const { blocks, workings } = await (await rendered(`${path}/report.json`, signal)).json();
  const sections = splitSections(blocks);
  fill(headline, status(verdict), sections.get("summary").map(block));
  const regionIds = Object.keys(job.result.regions);
  const shown = regionIds.find((region) => job.result.regions[region].verdict === verdict);
  fill(details,
    sections.has("review") && section("Review of the printed figures", sections.get("review"), job.result.audit.findings.length > 0),
    regionIds.map((region) => section(
      [`${names[region]} · `, status(job.result.regions[region].verdict)],
      sections.get(region),
      region === shown,
      section("The working for every mode", workings[region], false),
    )),
    section("Inputs, as they were read", sections.get("inputs"), job.result.warnings.length > 0),
  );
}

function title(job, maySubmit) {
  const edit = () => {
    if (replaceDraft(asKept(draftOf(job)))) location.hash = "#/assess";
  };
  const [batch, index] = idParts(job.id);
  return [
    h("div", { class: "bar" },
      h("h1", {}, [job.device, job.reference, job.request?.report?.revision && `Revision ${job.request.report.revision}`].filter(Boolean).join(" · ") || "Assessment"),
      copyButton("Copy link", location.href),
      maySubmit && job.request && job.error?.code !== "invalid_input" && button("Edit and run again", edit, { class: "primary" }),
    ),
    h("p", { class: "muted" },
      `Submitted ${when(job.created_at)}.`,
      job.legal_hold ? " Under a legal hold." : job.expires_at && ` Kept until ${when(job.expires_at)}.`,
      index && [" ", h("a", { href: `#/batches/${batch}` }, "Back to its batch"), " ·"],
      (index || job.findings > 0) && [" ", h("a", { href: `#/filings/${job.id}` }, "Review it")],
    ),
    job.review?.is_corrected && h("div", { class: "alert" }, h("p", {},
      "This is the original reading. A reviewer has corrected it, and the corrected reading gives: ",
      job.review.verdict ? status(job.review.verdict) : "no result", ".",
    )),
  ];
}

function asCode(request) {
  const quoted = `'${JSON.stringify(request).replaceAll("'", "'\\''")}'`;
  const curl = [
    `curl ${location.origin}/v1/assessments`,
    key.get() && '-H "Authorization: Bearer $RFEXPOSURE_API_KEY"',
    "-H 'Content-Type: application/json' -H 'Prefer: wait=10'",
    `-d ${quoted}`,
  ].filter(Boolean).join(" \\\n  ");
  const listings = Object.entries({ JSON: JSON.stringify(request, null, 2), curl });
  return h("details", { class: "panel" },
    h("summary", {}, "This request as JSON and curl"),
    listings.map(([name, text]) => [h("pre", { tabindex: 0, "aria-label": name }, text), copyButton(`Copy ${name}`, text)]),
  );
}

function splitSections(blocks) {
  const sections = new Map();
  let current;
  for (const each of blocks) {
    if (each.type === "heading" && each.level === 1) sections.set(each.key, (current = []));
    else current.push(each);
  }
  return sections;
}

function section(heading, blocks, open, last) {
  return h("details", { class: "panel", open }, h("summary", {}, heading), blocks.map(block), last);
}

function block(item) {
  switch (item.type) {
    case "heading":
      return h("h2", {}, item.text);
    case "paragraph":
      return h("p", { class: item.style, lang: item.language }, item.text);
    case "table":
      return [table(item.columns, item.rows, item), item.note && h("p", { class: "note" }, item.note)];
    case "picture": {
      const image = h("img", { src: `data:image/svg+xml,${encodeURIComponent(item.svg)}`, alt: "Two plots, described below" });
      return h("figure", {}, h("div", { class: "scroll" }, image), h("figcaption", {}, item.caption));
    }
    default:
      return null;
  }
}

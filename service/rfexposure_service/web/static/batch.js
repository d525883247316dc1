import { call, copyButton, downloadButton, follow, isFinished, json, query } from "./api.js";
import { bound, button, failure, field, fill, h, numeric, panel, status, table, VERDICTS, when, words } from "./dom.js";
import { sheetReading } from "./review.js";

const PAGE = 50;

export async function batchPage(view, signal, id) {
  const path = `/v1/batches/${id}`;
  const state = h("div");
  const triage = h("div");
  const reading = h("div");
  const cancel = button("Cancel", () => call(`${path}/cancel`, { method: "POST" }).catch(() => {}));
  const show = (batch) => {
    if (!view.hasChildNodes()) {
      fill(view,
        h("div", { class: "bar" }, h("h1", {}, batch.reference || "Batch"), copyButton("Copy link", location.href), cancel),
        h("p", { class: "muted" }, `Submitted ${when(batch.created_at)}.`),
        state,
        triage,
        reading,
      );
    }
    if (batch.sheet && !reading.hasChildNodes()) fill(reading, sheetReading(batch.sheet));
    cancel.hidden = isFinished(batch);
    fill(state, progress(batch));
  };
  const batch = await follow(path, signal, show, 1);
  show(batch);
  await drawTriage(triage, batch, path, signal);
}

function progress(batch) {
  const done = batch.succeeded + batch.failed;
  const counts = [
    ...Object.keys(VERDICTS).map((verdict) => [batch.verdicts[verdict], status(verdict)]),
    [batch.failed, status("error")],
    [batch.with_findings, "With findings"],
  ];
  return panel(
    h("p", { role: "status" }, `${done.toLocaleString()} of ${batch.total.toLocaleString()} done.`, !isFinished(batch) && batch.unread_files > 0 && " Files are still being read.", batch.status === "cancelled" && " The rest were cancelled."),
    !isFinished(batch) && h("progress", { value: done, max: batch.total, "aria-label": "Filings done" }),
    h("div", { class: "counts" }, counts.map(([count, label]) => h("div", {}, h("b", {}, count.toLocaleString()), label))),
  );
}

async function drawTriage(element, batch, path, signal) {
  // Kept for the tab, so that coming back from a filing returns to the same place.
  const filter = JSON.parse(sessionStorage.getItem(path)) ?? { offset: 0 };
  const list = h("div");
  const position = h("span", { role: "status" });
  const previous = button("Previous", () => load(filter.offset - PAGE));
  const next = button("Next", () => load(filter.offset + PAGE));

  async function load(offset) {
    filter.offset = offset;
    const asked = query(filter);
    sessionStorage.setItem(path, JSON.stringify(filter));
    try {
      const { items, matching } = await json(`${path}/filings?limit=${PAGE}&${asked}`, { signal });
      if (asked !== query(filter)) return;
      fill(list, items.length > 0 && filings(batch, items));
      position.textContent = matching ? `${offset + 1}–${offset + items.length} of ${matching.toLocaleString()}` : "No filing matches.";
      previous.hidden = offset === 0;
      next.hidden = offset + PAGE >= matching;
    } catch (error) {
      fill(list, failure(error));
    }
  }

  const causes = Object.entries(batch.causes).map(([cause, count]) => [cause, `${words(cause)} (${count})`]);
  const findings = { "": "All filings", any: "Any finding", changes_verdict: "Changes the verdict", ...Object.fromEntries(causes) };
  fill(element, panel(
    h("h2", {}, "Triage, worst first"),
    h("div", { class: "fields", onchange: () => load(0) },
      field("Verdict", bound(filter, "verdict", { options: { "": "All verdicts", ...VERDICTS, error: "Error" } })),
      field("Reference or device", bound(filter, "search")),
      field("Finding", bound(filter, "finding", { options: findings })),
    ),
    list,
    h("div", { class: "bar" }, position, previous, next),
    h("div", { class: "bar" },
      "Download:",
      downloadButton("Summary, Excel", `${path}/summary.xlsx`),
      downloadButton("Summary, CSV", `${path}/summary.csv`),
      downloadButton("Results, JSON Lines", `${path}/results`, "results.jsonl"),
    ),
  ));
  await load(filter.offset);
}

function filings(batch, items) {
  const columns = [numeric("Line"), "Filing", "Verdict", numeric("Margin (dB)"), numeric("Printed"), numeric("Computed"), "Cause, or error"];
  return table(columns, items.map((row) => [
    String(row.line),
    h("a", { href: `#/assessments/${batch.id}-${row.index}` }, [row.reference, row.device].filter(Boolean).join(" · ") || row.file || `Filing ${row.index + 1}`),
    [status(row.verdict ?? "error"), row.regions_not_passing.length > 0 && h("div", { class: "muted" }, row.regions_not_passing.join(", "))],
    row.margin_db === null ? "–" : (Math.floor(100 * row.margin_db) / 100).toFixed(2),
    row.printed,
    row.computed,
    row.findings
      ? [row.causes.map(words).join("; "), row.changes_verdict && h("b", {}, "\nChanges the verdict"), row.findings > 1 && h("div", { class: "muted" }, `${row.findings} findings; the gravest is shown`)]
      : row.remark,
  ]));
}

// A batch: its progress, and the triage of its filings.
import { cancelButton, constant, copyButton, downloadButton, follow, isFinished, json, post, query, regions } from "./api.js";
import { ASSIGNEE_FILTERS, checking, DECISION_FILTERS, noting, reviewers, reviewing, stateOf } from "./badges.js";
import { baseName, bound, button, failure, field, fill, h, panel, plural, status, table, VERDICTS, when, words } from "./dom.js";
import { sheetReading } from "./review.js";
import { hasRole } from "./session/person.js";
import { keepLooking } from "./team/polling.js";
import { keepingInput } from "./team/redrawing.js";
import { inPageWords } from "./team/wording.js";
import { recognisingText } from "./scans/recognised.js";

const PAGE = 50;
const LIVE_UP_TO_FILINGS = 2000; // the triage of a larger batch is too much work to ask for every second

// Kept for the tab, so that coming back from a filing returns to the same place.
const storedFilter = (id) => JSON.parse(sessionStorage.getItem(`filter ${id}`)) ?? { offset: 0 };

// The API's verdict `error` covers the files that are set apart too.
const OUTCOMES = { error: { set_apart: "false" }, set_apart: { verdict: "", set_apart: "true" } };
const filterQuery = (filter) => query({ ...filter, ...OUTCOMES[filter.verdict] });

/** The filings as the triage last showed them. Reviewing one does not move it, so that none is skipped. */
export async function triageOrder(id, signal) {
  let order = JSON.parse(sessionStorage.getItem(`order ${id}`));
  if (!order) {
    const filter = storedFilter(id);
    const offset = Math.max(filter.offset - PAGE, 0);
    const page = await json(`/v1/batches/${id}/filings?${filterQuery({ ...filter, offset, limit: 500 })}`, { signal });
    order = { offset, total: page.matching, ids: page.items.map(({ index }) => `${id}-${index}`) };
    if (!page.waiting_files.length) sessionStorage.setItem(`order ${id}`, JSON.stringify(order));
  }
  return order;
}

export async function batchPage(view, signal, id) {
  const path = `/v1/batches/${id}`;
  const triage = new Triage(id, await regions(), await constant("/v1/me"), signal);
  const state = h("div");
  const reading = h("div");
  const cancel = cancelButton(path);
  const show = (batch) => {
    if (!view.hasChildNodes()) {
      fill(view,
        h("div", { class: "bar" }, h("h1", {}, batch.reference || "Batch"), copyButton("Copy link", location.href), cancel),
        h("p", { class: "muted" }, `Submitted ${when(batch.created_at)}.`),
        state,
        triage.element,
        reading,
      );
    }
    if (batch.sheet && !reading.hasChildNodes()) fill(reading, sheetReading(batch.sheet));
    cancel.hidden = isFinished(batch) || !hasRole(triage.caller, "submit");
    fill(state, progress(batch));
    if (isFinished(batch) || batch.total <= LIVE_UP_TO_FILINGS) triage.show(batch);
  };
  show(await follow(path, signal, show, 1));
  if (triage.caller.has_archive) keepLooking(signal, () => triage.catchUp());
}

function progress(batch) {
  const done = batch.succeeded + batch.failed;
  const counts = [
    ...Object.keys(VERDICTS).map((verdict) => [batch.verdicts[verdict], status(verdict)]),
    [batch.failed - batch.set_apart, "Not read"],
    [batch.with_findings, "With findings"],
    ...(batch.set_apart ? [[batch.set_apart, "Not an exposure report"]] : []),
  ];
  return panel(
    h("p", { role: "status" },
      `${done.toLocaleString()} of ${batch.total.toLocaleString()} done.`,
      batch.recognising && ` ${recognisingText(batch.recognising)}`,
      batch.erased > 0 && ` ${batch.erased.toLocaleString()} erased or expired since.`,
      batch.status === "cancelled" && " The rest were cancelled.",
      h("span", { class: "muted" }, " These counts are of the first reading, before any correction."),
    ),
    !isFinished(batch) && h("progress", { value: done, max: batch.total, "aria-label": "Filings done" }),
    h("div", { class: "counts" }, counts.map(([count, label]) => h("div", {}, h("b", {}, count.toLocaleString()), label))),
  );
}

class Triage {
  constructor(id, ruleNames, caller, signal) {
    Object.assign(this, { id, ruleNames, caller, signal, path: `/v1/batches/${id}`, filter: storedFilter(id), turn: 0 });
    Object.assign(this, { element: h("div"), list: h("div"), trouble: h("div"), waiting: h("div"), position: h("span", { role: "status" }) });
    this.previous = button("Previous", () => this.load(this.filter.offset - PAGE));
    this.next = button("Next", () => this.load(this.filter.offset + PAGE));
    this.start = button("Start with the worst", () => this.list.querySelector("a")?.click(), { class: "primary" });
  }

  show(batch) {
    this.isFinished = isFinished(batch);
    if (this.isFinished || !this.element.hasChildNodes()) this.draw(batch);
    if (this.isFinished || !this.isLoading) this.load(this.filter.offset);
  }

  draw(batch) {
    const { filter, path } = this;
    const causes = Object.entries(batch.causes).map(([cause, count]) => [cause, `${words(cause)} (${count})`]);
    const findings = { "": "All filings", any: "Any finding", changes_verdict: "Changes the verdict", ...Object.fromEntries(causes) };
    const letters = { letters: "pdf" };
    fill(this.element, panel(
      h("div", { class: "bar" }, h("h2", {}, "Triage, worst first"), this.start),
      this.isFinished && h("div", { class: "bar" },
        this.caller.has_archive && [
          downloadButton("Letters for all queried filings", () => `${path}/queries.zip?${query(letters)}`),
          bound(letters, "letters", { options: { pdf: "as PDF", docx: "as Word", txt: "as text" }, "aria-label": "Format of the letters" }),
        ],
        downloadButton("Summary, Excel", `${path}/summary.xlsx`),
        downloadButton("Summary, CSV", `${path}/summary.csv`),
        downloadButton("First results, JSON Lines", `${path}/results`, "results.jsonl"),
      ),
      this.isFinished && h("div", { class: "fields", onchange: () => this.load(0) },
        field("Verdict", bound(filter, "verdict", { options: { "": "All verdicts", ...VERDICTS, error: "Not read", set_apart: "Not an exposure report" } })),
        field("Name, FCC ID or file", bound(filter, "search")),
        field("Finding", bound(filter, "finding", { options: findings })),
        field("Review", bound(filter, "decision", { options: DECISION_FILTERS })),
        field("Taken by", bound(filter, "assignee", { options: ASSIGNEE_FILTERS })),
      ),
      this.trouble,
      this.list,
      this.waiting,
      h("div", { class: "bar" }, this.position, this.previous, this.next),
    ));
  }

  async reviewVersion() {
    return this.caller.has_archive && this.isFinished && (await json(`${this.path}/review-version`, { signal: this.signal })).version;
  }

  async catchUp() {
    if (!this.isLoading && await this.reviewVersion() !== this.version) await this.load(this.filter.offset);
  }

  /** Without `seen`, the service refuses it if a colleague has taken the filing meanwhile. */
  takeButton({ index, review }, name) {
    const isMine = review?.assignee === this.caller.actor;
    const text = isMine ? "Give back" : "Take";
    const change = async () => {
      await post(`/v1/assessments/${this.id}-${index}/assignments`, { is_taken: !isMine }).then(() => fill(this.trouble), (error) => fill(this.trouble, failure(error)));
      await this.load(this.filter.offset);
    };
    const mayTake = this.caller.has_archive && hasRole(this.caller, "review") && (isMine || !review?.assignee);
    return mayTake && h("div", {}, button(text, change, { class: "link", "aria-label": `${text}: ${name}`, "data-key": `take ${index}` }));
  }

  async load(offset) {
    const turn = ++this.turn;
    const { filter, id, signal } = this;
    filter.offset = offset;
    sessionStorage.setItem(`filter ${id}`, JSON.stringify(filter));
    sessionStorage.removeItem(`order ${id}`);
    const asked = `${this.path}/filings?limit=${PAGE}&${filterQuery(filter)}`;
    this.isLoading = true;
    try {
      const version = await this.reviewVersion().catch(() => null);
      const { items, matching, waiting_files } = await json(asked, { signal });
      if (turn !== this.turn) return;
      this.version = version;
      if (offset > 0 && offset >= matching && this.isFinished) return await this.load(Math.max(offset - PAGE, 0));
      const marks = items.map(() => h("div"));
      const waiting = waiting_files.filter((name) => !items.some(({ file }) => file === name));
      keepingInput(this.list, () => fill(this.list, items.length > 0 && this.filings(items, marks)));
      fill(this.waiting, waiting.length > 0 && h("ul", { class: "files" },
        waiting.map((name) => h("li", {}, h("span", {}, name), h("progress", { "aria-label": `Reading ${name}` }), "Reading…")),
      ));
      this.position.textContent = matching ? `${offset + 1}–${offset + items.length} of ${matching.toLocaleString()}` : this.isFinished ? "No filing matches." : "";
      this.previous.hidden = offset === 0;
      this.next.hidden = offset + PAGE >= matching;
      this.start.hidden = !items.length;
      if (this.isFinished) await this.markRevisions(asked, items, marks);
    } catch (error) {
      if (error.name !== "AbortError") fill(this.list, failure(error));
    } finally {
      this.isLoading = false;
    }
  }

  /** Afterwards, as it takes a search for each filing. The filing's own page says the same, so a failure is let go. */
  async markRevisions(asked, items, marks) {
    const page = await json(`${asked}&revisions=true`, { signal: this.signal }).catch(() => ({ items: [] }));
    for (const { index } of page.items.filter(({ revises }) => revises)) {
      marks[items.findIndex((row) => row.index === index)]?.append(h("span", { class: "badge" }, "↻ Has an earlier report"));
    }
  }

  filings(items, marks) {
    const element = table(["Device and FCC ID", "Rule", "Verdict", "Checked", "Findings", "Review"], items.map((row, place) => {
      const name = row.device || row.reference || baseName(row.file) || `Filing ${row.index + 1}`;
      const more = [row.reference, baseName(row.file)].filter((text) => text && text !== name);
      return [
        [
          h("a", { href: `#/filings/${this.id}-${row.index}` }, name),
          row.fcc_id && h("div", {}, `FCC ID ${row.fcc_id}`),
          h("div", { class: "muted" }, more.join(" · ")),
          marks[place],
        ],
        row.regions.map((region) => this.ruleNames[region] ?? region).join("\n"),
        row.verdict ? [
          status(row.verdict),
          row.regions.length > 1 && h("div", { class: "muted" }, row.regions_not_passing.join(", ")),
          row.margin_db !== null && h("div", { class: "muted" }, `margin ${(Math.floor(100 * row.margin_db) / 100).toFixed(2)} dB`),
        ] : "None",
        [checking(row), noting(row)],
        [row.findings ? findingsOf(row) : remarkOf(row), row.notes.length > 0 && h("div", { class: "muted" }, `Notes: ${row.notes.map(words).join("; ")}`)],
        [reviewing(row.review, row.is_keyed), reviewers(row.review), this.takeButton(row, name)],
      ];
    }));
    element.classList.add("triage");
    element.querySelectorAll("tbody tr").forEach((line, place) => { line.className = stateOf(items[place]).replace(" ", "-"); });
    return element;
  }
}

const remarkOf = ({ seems_to_be, remark }) => (seems_to_be ? `It seems to be ${seems_to_be}.` : inPageWords(remark));

function findingsOf(row) {
  return [
    h("b", {}, plural(row.findings, "finding"), row.changes_verdict && ", changing the verdict"),
    row.review?.dismissed > 0 && ` (${row.review.dismissed} dismissed)`,
    h("div", {}, `${row.place && `${row.place}: `}${row.printed} should be ${row.computed}`),
    h("div", { class: "muted" }, row.causes.map(words).join("; ")),
  ];
}

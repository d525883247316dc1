import { isFinished, json, query, regions } from "./api.js";
import { APPLICATIONS } from "./application/list.js";
import { checking, reviewing } from "./badges.js";
import { baseName, bound, button, failure, field, fill, form, h, numeric, panel, status, table, VERDICTS, when } from "./dom.js";

const link = (kind, job) => h("a", { href: `#/${kind}/${job.id}` }, job.reference || job.file || job.device || job.id.slice(-8));

const LISTS = {
  applications: APPLICATIONS,
  assessments: {
    columns: ["Reference", "Device", "Outcome", numeric("Findings"), "Review", "Submitted"],
    row(job) {
      const { verdict, findings } = job.review ?? job; // after a correction, the review's hold
      const isFiled = job.id.includes("-") || job.review || findings > 0;
      return [
        [link(isFiled ? "filings" : "assessments", job), job.reference && h("div", { class: "muted" }, baseName(job.file))],
        job.device,
        verdict || !isFinished(job) || job.status === "cancelled" ? status(verdict ?? job.status) : checking({ audit: "not read" }),
        String(findings),
        isFiled && reviewing(job.review),
        when(job.created_at),
      ];
    },
  },
  batches: {
    columns: ["File", "State", numeric("Filings"), numeric("Passing"), numeric("With findings"), "Submitted"],
    row: (job) => [
      link("batches", job),
      status(job.status === "succeeded" ? "done" : job.status),
      ...[job.total, job.verdicts.pass, job.with_findings].map(String),
      when(job.created_at),
    ],
  },
};

/** In the reader's own time zone. */
function midnight(day, daysLater) {
  const moment = new Date(`${day}T00:00`);
  moment.setDate(moment.getDate() + daysLater);
  return moment.toJSON();
}

export async function historyPage(view, signal) {
  // Kept for the tab, so that coming back from a filing returns to the same search.
  const filter = JSON.parse(sessionStorage.getItem("history")) ?? { kind: "assessments" };
  const list = h("div");
  const choice = (label, key, options) => field(label, bound(filter, key, { options, onchange: () => load() }));
  const ofFilings = [
    choice("Verdict as first read", "verdict", { "": "All verdicts", ...VERDICTS }),
    choice("Rule", "region", { "": "All rules", ...await regions() }),
    choice("Findings", "finding", { "": "With or without", any: "Any finding", changes_verdict: "Changes the verdict" }),
  ];
  let latest = 0;

  async function load(found = [], cursor = null) {
    const turn = ++latest;
    const { kind, search, verdict, region, finding, hold, from, to } = filter;
    sessionStorage.setItem("history", JSON.stringify(filter));
    for (const each of ofFilings) each.hidden = kind !== "assessments";
    try {
      const asked = { batches: { search }, applications: { q: search }, assessments: { q: search, verdict, region, finding, in_batches: "true" } }[kind];
      const period = { created_after: midnight(from, 0), created_before: midnight(to, 1) };
      const page = await json(`/v1/${kind}?${query({ ...asked, ...period, legal_hold: hold, cursor })}`, { signal });
      if (turn !== latest) return;
      const jobs = [...found, ...page.items];
      if (!page.items.length && page.next_cursor) return void load(jobs, page.next_cursor);
      fill(list,
        jobs.length ? table(LISTS[kind].columns, jobs.map(LISTS[kind].row)) : h("p", { role: "status" }, "Nothing found. A filing from a file is listed once its batch has ended."),
        page.next_cursor && button("Show older", () => load(jobs, page.next_cursor)),
      );
    } catch (error) {
      if (error.name !== "AbortError") fill(list, failure(error));
    }
  }

  fill(view, h("h1", {}, "History"), panel(
    form(load, h("div", { class: "fields" },
      field("Name, ID or file", bound(filter, "search")),
      choice("Show", "kind", { assessments: "Filings", applications: "Applications", batches: "Batches" }),
      ofFilings,
      choice("Legal hold", "hold", { "": "Held or not", true: "Held", false: "Not held" }),
      field("From", bound(filter, "from", { type: "date" })),
      field("Until", bound(filter, "to", { type: "date" })),
      h("button", {}, "Search"),
    )),
    list,
  ));
  await load();
}

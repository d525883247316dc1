import { json, query } from "./api.js";
import { bound, button, failure, field, fill, form, h, numeric, panel, status, table, VERDICTS, when } from "./dom.js";

const link = (kind, job) => h("a", { href: `#/${kind}/${job.id}` }, job.reference || job.file || job.device || job.id.slice(-8));

const LISTS = {
  assessments: {
    columns: ["Reference", "Device", "Outcome", numeric("Findings"), "Submitted"],
    row: (job) => [link("assessments", job), job.device, status(job.verdict ?? job.status), String(job.findings), when(job.created_at)],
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

export async function historyPage(view, signal) {
  const filter = { kind: "assessments" };
  const list = h("div");
  const verdict = field("Verdict", bound(filter, "verdict", { options: { "": "All verdicts", ...VERDICTS }, onchange: () => load() }));
  let latest = 0;

  async function load(found = [], cursor = null) {
    const turn = ++latest;
    const { kind, search } = filter;
    verdict.hidden = kind === "batches";
    try {
      const asked = verdict.hidden ? { search } : { q: search, verdict: filter.verdict };
      const page = await json(`/v1/${kind}?${query({ ...asked, cursor })}`, { signal });
      if (turn !== latest) return;
      const jobs = [...found, ...page.items];
      if (!page.items.length && page.next_cursor) return void load(jobs, page.next_cursor);
      fill(list,
        jobs.length ? table(LISTS[kind].columns, jobs.map(LISTS[kind].row)) : h("p", { role: "status" }, "Nothing found. A filing from a file is found by a search, once its batch has ended."),
        page.next_cursor && button("Show older", () => load(jobs, page.next_cursor)),
      );
    } catch (error) {
      fill(list, failure(error));
    }
  }

  fill(view, h("h1", {}, "History"), panel(
    form(load, h("div", { class: "fields" },
      field("Show", bound(filter, "kind", { options: { assessments: "Assessments", batches: "Batches" }, onchange: () => load() })),
      verdict,
      field("Name, ID or file", bound(filter, "search")),
      h("button", {}, "Search"),
    )),
    list,
  ));
  await load();
}

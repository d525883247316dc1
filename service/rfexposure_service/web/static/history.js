import { constant, isFinished, json, query, regions } from "./api.js";
import { APPLICATIONS } from "./application/list.js";
import { ASSIGNEE_FILTERS, checking, DECISION_FILTERS, reviewers, reviewing } from "./badges.js";
import { baseName, bound, button, failure, field, fill, form, h, numeric, panel, status, table, VERDICTS, when } from "./dom.js";

const link = (kind, job) => h("a", { href: `#/${kind}/${job.id}` }, job.reference || job.file || job.device || job.id.slice(-8));

const LISTS = {
  applications: APPLICATIONS,
  assessments: {
    columns: ["Reference", "Device and FCC ID", "Applicant", "Region", "Outcome", numeric("Findings"), "Review", "Submitted"],
    row(job) {
      const { verdict, findings } = job.review ?? job; // after a correction, the review's hold
      const isFiled = job.id.includes("-") || job.review || findings > 0;
      return [
        [link(isFiled ? "filings" : "assessments", job), job.reference && h("div", { class: "muted" }, baseName(job.file))],
        [job.device, job.names.fcc_id && h("div", { class: "muted" }, `FCC ID ${job.names.fcc_id}`)],
        job.names.applicant,
        job.names.regions.join(", "),
        verdict || !isFinished(job) || job.status === "cancelled" ? status(verdict ?? job.status) : checking({ audit: "not read" }),
        String(findings),
        isFiled && [reviewing(job.review), reviewers(job.review)],
        when(job.created_at),
      ];
    },
  },
  batches: {
    columns: ["File", "State", numeric("Filings"), numeric("Passing"), numeric("With findings"), "Submitted"],
    row: (job) => [
      [link("batches", job), job.reference && job.file !== job.reference && h("div", { class: "muted" }, baseName(job.file))],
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

const PAGE = 50;
const ANY_EDITION = { "any US": "Any US rule", "any CA": "Any Canadian rule" };

function queryOf({ kind, search, verdict, region = "", finding, decision, assignee, hold, from, to }) {
  const ofReviews = { decision, assignee };
  const rule = region in ANY_EDITION ? { rule_family: region.slice(4) } : { region };
  const outcome = verdict === "not_read" ? { is_read: "false" } : { verdict };
  const own = { applications: ofReviews, assessments: { ...ofReviews, ...rule, ...outcome, finding, current: "true", in_batches: "true", names: "true" } }[kind];
  return { q: search, ...own, legal_hold: hold, created_after: midnight(from, 0), created_before: midnight(to, 1) };
}

export async function historyPage(view, signal) {
  // Kept for the tab, so that coming back from a filing returns to the same search, and the same place in it.
  const filter = JSON.parse(sessionStorage.getItem("history")) ?? { kind: "assessments" };
  const place = JSON.parse(sessionStorage.getItem("place in history"));
  const list = h("div", { class: "history" });
  const choice = (label, key, options) => field(label, bound(filter, key, { options, onchange: () => search() }));
  const ofFilings = [
    choice("Verdict", "verdict", { "": "All verdicts", ...VERDICTS, not_read: "Not read" }),
    choice("Rule", "region", { "": "All rules", ...ANY_EDITION, ...await regions() }),
    choice("Findings", "finding", { "": "With or without", any: "Any finding", changes_verdict: "Changes the verdict" }),
  ];
  const ofReviews = (await constant("/v1/me")).has_archive ? [choice("Review", "decision", DECISION_FILTERS), choice("Taken by", "assignee", ASSIGNEE_FILTERS)] : [];
  let latest = 0;

  function search(least = 1) {
    sessionStorage.setItem("history", JSON.stringify(filter));
    sessionStorage.removeItem("place in history");
    for (const each of ofFilings) each.hidden = filter.kind !== "assessments";
    for (const each of ofReviews) each.hidden = filter.kind === "batches";
    return load({ ...filter }, [], null, least);
  }

  /** A cursor belongs to the filter that was asked for, whatever has been typed since. */
  async function load(asked, found, cursor, least) {
    const turn = ++latest;
    const { kind } = asked;
    try {
      const limit = Math.min(Math.max(least - found.length, PAGE), 500);
      const page = await json(`/v1/${kind}?${query({ ...queryOf(asked), cursor, limit })}`, { signal });
      if (turn !== latest) return;
      const jobs = [...found, ...page.items];
      if (jobs.length < least && page.next_cursor) return await load(asked, jobs, page.next_cursor, least);
      const older = () => (JSON.stringify(asked) === JSON.stringify(filter) ? load(asked, jobs, page.next_cursor, jobs.length + 1) : search());
      fill(list,
        jobs.length ? table(LISTS[kind].columns, jobs.map(LISTS[kind].row)) : h("p", { role: "status" }, "Nothing found. A filing from a file is listed once its batch has ended."),
        page.next_cursor && button("Show older", older),
      );
    } catch (error) {
      if (error.name !== "AbortError") fill(list, failure(error));
    }
  }

  list.addEventListener("click", ({ target }) => {
    const href = target.closest("a")?.getAttribute("href");
    if (href) sessionStorage.setItem("place in history", JSON.stringify({ href, rows: list.querySelectorAll("tbody tr").length, top: target.getBoundingClientRect().top }));
  });
  fill(view, h("h1", {}, "History"), panel(
    form(() => search(), h("div", { class: "fields" },
      field("Name, ID or file", bound(filter, "search")),
      choice("Show", "kind", { assessments: "Filings", applications: "Applications", batches: "Batches" }),
      ofFilings,
      ofReviews,
      choice("Legal hold", "hold", { "": "Held or not", true: "Held", false: "Not held" }),
      field("From", bound(filter, "from", { type: "date" })),
      field("Until", bound(filter, "to", { type: "date" })),
      h("button", {}, "Search"),
    )),
    list,
  ));
  await search(place?.rows);
  const left = [...list.querySelectorAll("a")].find((each) => each.getAttribute("href") === place?.href);
  left?.focus({ preventScroll: true });
  if (left) window.scrollBy(0, left.getBoundingClientRect().top - place.top);
}

// Applications in a list: those that were dropped together, and those in the history.
import { follow, isFinished } from "../api.js";
import { reviewers, reviewing } from "../badges.js";
import { fill, h, numeric, panel, plural, status, table, when } from "../dom.js";
import { recognisingText } from "../scans/recognised.js";
import { verification } from "./wording.js";
/** @import { Application, Summary } from "./types.js" */

/** @param {Summary} job */
export function progressOf({ files, files_read, recognising }) {
  const text = files ? `Read ${files_read} of ${plural(files, "file")}` : "Waiting to be read";
  return h("div", { role: "status" }, text, recognising && `. ${recognisingText(recognising)}`, h("progress", { max: files || false, value: files ? files_read : false, "aria-label": text }));
}

export const APPLICATIONS = {
  columns: ["Application", "Device", "Verdict", numeric("Discrepancies"), numeric("Findings"), "Review", "Submitted"],
  /** Only an application that was fetched whole has its result. @param {Summary & Partial<Pick<Application, "result">>} job */
  row: (job) => [
    h("a", { href: `#/applications/${job.id}` }, job.reference || job.device || job.id.slice(-8)),
    job.device,
    isFinished(job) ? [status(job.verdict ?? job.status), " ", job.result && verification(job.result)] : progressOf(job),
    ...[job.discrepancies, job.findings].map((count) => (job.verdict ? String(count) : "")),
    job.verdict && [reviewing(job), reviewers(job.review)],
    when(job.created_at),
  ],
};

/** @param {HTMLElement} view @param {AbortSignal} signal @param {string[]} ids */
export async function listPage(view, signal, ids) {
  /** @type {Map<string, Summary>} */
  const jobs = new Map();
  const list = h("div");
  /** @param {Summary} job */
  const show = (job) => {
    jobs.set(job.id, job);
    fill(list, table(APPLICATIONS.columns, ids.flatMap((id) => jobs.get(id) ?? []).map(APPLICATIONS.row)));
  };
  fill(view, h("h1", {}, plural(ids.length, "application")), h("p", { class: "muted" }, "If a file is in the wrong one, open that and move it."), panel(list));
  // In turn, as the workers read them, so that many applications do not take all of the tenant's connections.
  for (const id of ids) show(await follow(`/v1/applications/${id}`, signal, show, 1));
}

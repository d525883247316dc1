// "Edit and run again": a finished assessment as a form.
import { deviceDistance, fromRequest } from "../draft.js";
import { withUnit } from "../units.js";
/** @import { Draft } from "./types.js" */

/** What has been sent was measured at its distance then, whichever the form is given next. @param {Draft} draft */
export function pinMeasurements(draft) {
  for (const row of draft.rows) {
    const distance = row.distance?.trim() ? withUnit(row.distance, draft.units, "distance") : deviceDistance(draft);
    for (const key of Object.keys(row.extra).filter((each) => distance && each.startsWith("measured_"))) {
      const figures = Array.isArray(row.extra[key]) ? row.extra[key] : [{ value: row.extra[key] }];
      row.extra[key] = figures.map((/** @type {{distance?: string}} */ figure) => ({ ...figure, distance: figure.distance ?? distance }));
    }
  }
  return draft;
}

/** The history gets the revision that is edited. The form leaves that line out while the revision stays the same. @param {Draft} draft @param {any} job */
function inheritHistory(draft, job) {
  const { report } = draft.extra;
  const history = report?.history ?? [];
  if (!report?.revision || history.some((/** @type {{revision: string}} */ each) => each.revision === report.revision)) return;
  const change = report.change ?? (history.length ? "" : "First issue");
  draft.edited = { number: report.number, revision: report.revision, change: report.change, date: report.date };
  report.history = [...history, { revision: report.revision, date: report.date ?? job.created_at.slice(0, 10), ...(change && { change }) }];
}

/** @param {any} job */
export function draftOf(job) {
  /** @type {Draft} */
  const draft = fromRequest(structuredClone(job.request), true);
  for (const [place, input] of (job.result?.inputs ?? []).entries()) {
    // On the form each row has its own figures, so a transmitter's measurement must not go to a mode it does not cover.
    for (const key of input.measured_on_another_mode ?? []) delete draft.rows[place].extra[key];
  }
  inheritHistory(draft, job);
  return pinMeasurements(draft);
}

/** The details to send. A new revision does not take over the date and the change of the one before. @param {Draft} draft */
export function reportOf({ extra: { report }, edited }) {
  if (!report || !edited) return report;
  const sent = { ...report };
  const isNew = report.revision && !report.history?.some((/** @type {{revision: string}} */ each) => each.revision === report.revision);
  if (edited.number && report.number !== edited.number && !isNew) delete sent.history; // it is another report
  if (!sent.history || (report.revision && report.revision !== edited.revision)) {
    for (const key of ["change", "date"]) if (sent[key] === edited[key]) delete sent[key];
    return sent;
  }
  sent.history = report.history.filter((/** @type {{revision: string}} */ each) => each.revision !== edited.revision);
  if (!sent.history.length) delete sent.history;
  return sent;
}

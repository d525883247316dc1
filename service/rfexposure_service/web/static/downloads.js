// A result's reports, with what would keep the exhibit from being signed as it is.
import { downloadButton, json, post, query } from "./api.js";
import { bound, button, failure, fill, h, notice, when } from "./dom.js";
import { hasRole } from "./session/person.js";
import { reportName } from "./team/record.js";

const FORMATS = { pdf: "PDF", docx: "Word", html: "HTML" };
const STYLES = { exhibit: "Exhibit, for filing", full: "Full report, the working record" };

const kindOf = ({ format, style, region }) => [format, style, region ?? ""].join();

export function downloads(path, job, names, caller) {
  const choice = { style: "exhibit" };
  const options = { "": "All regions", ...Object.fromEntries(Object.keys(job.result.regions).map((id) => [id, names[id]])) };
  const selects = {
    style: bound(choice, "style", { options: STYLES, "aria-label": "Kind of report" }),
    region: bound(choice, "region", { options, "aria-label": "Regions in the report" }),
  };
  const remarks = h("div");
  const issued = async () => (caller.has_archive ? (await json(`${path}/reports`)).items : []);
  // The buttons start on the document that has been issued, which is the one that its LIMS holds.
  const started = issued().then((reports) => {
    const first = reports.find(({ format }) => format === "pdf") ?? reports.find(({ format }) => format in FORMATS);
    if (!first || choice.style !== "exhibit" || choice.region) return;
    for (const [key, select] of Object.entries(selects)) select.value = choice[key] = first[key] ?? "";
  }, () => {});
  const url = (format) => async () => {
    await started;
    const wanted = { format, style: format === "xlsx" ? "full" : choice.style, region: choice.region };
    const reports = await issued();
    const theirs = reports.every(({ approval_id }) => !approval_id) && reports.find(({ issued_by }) => issued_by !== caller.actor);
    const question = theirs && `This issues a new document in your name. The ${reportName(theirs)}, which ${theirs.issued_by_name || theirs.issued_by} issued, is under “Reports, letters and trail”. Issue a new one?`;
    if (question && !reports.some((each) => kindOf(each) === kindOf(wanted)) && !window.confirm(question)) throw new DOMException("", "AbortError");
    return `${path}/report.${format}?${query({ style: format !== "xlsx" && choice.style, region: choice.region })}`;
  };
  // They are only advice, so the downloads do not depend on them.
  showRemarks(remarks, path, job, hasRole(caller, "review")).catch(() => {});
  return [
    h("div", { class: "bar" },
      h("span", {}, "Download:"),
      Object.values(selects),
      Object.entries({ ...FORMATS, xlsx: "Excel" }).map(([format, text]) => downloadButton(text, url(format))),
    ),
    remarks,
  ];
}

function lacking(job, details) {
  const regions = Object.keys(job.result.regions);
  const { device } = job.result;
  return Object.entries({
    "the test lab": details.lab,
    "the applicant": details.applicant,
    "a report number": details.number || job.reference,
    "the antenna type": details.antenna,
    "the instruments": details.instruments?.length || !job.result.inputs.some(({ measured }) => measured),
    "the FCC ID": device.fcc_id || !regions.some((id) => id.startsWith("US")),
    "the ISED ID": device.ic_id || !regions.some((id) => id.startsWith("CA")),
  }).filter(([, given]) => !given).map(([name]) => name);
}

async function showRemarks(remarks, path, job, mayIssue) {
  const lab = await json("/v1/lab");
  const missing = job.result.reading ? [] : lacking(job, { ...lab.details, ...job.request.report });
  const issued = lab.changed_at && !lab.requires_approval ? await json(`${path}/reports`).then(({ items }) => items, () => []) : [];
  const latest = new Map(issued.map((report) => [kindOf(report), report]));
  const outdated = [...latest.values()].filter((report) => new Date(report.issued_at) < new Date(lab.changed_at));
  const again = ({ format, style, region, revision }) => async () => {
    try {
      await post(`${path}/reports`, { format, style, revision: revision + 1, ...(region && { region }) });
      remarks.dispatchEvent(new Event("handedout", { bubbles: true }));
      await showRemarks(remarks, path, job, mayIssue);
    } catch (error) {
      remarks.append(failure(error));
    }
  };
  const day = job.request.report?.assessed?.match(/^\d{4}-\d\d-\d\d$/)?.[0] ?? job.created_at.slice(0, 10);
  const overdue = (job.request.report?.instruments ?? []).filter(({ calibration_due: due }) => /^\d{4}-\d\d-\d\d$/.test(due) && due < day);
  fill(remarks,
    overdue.length > 0 && notice(`Calibration was overdue on ${day}: ${overdue.map(({ name }) => name).join(", ")}. If the measurement was made earlier, give its date as “Assessed”.`),
    missing.length > 0 && h("p", { class: "muted" }, `The exhibit does not name ${new Intl.ListFormat("en", { type: "disjunction" }).format(missing)}. Add what is missing with “Edit and run again”, or store your lab's details once under `, h("a", { href: "#/lab" }, "Lab"), "."),
    outdated.map((report) => h("p", { class: "muted" },
      `The ${FORMATS[report.format] ?? "Excel"} ${report.style === "full" ? "report" : report.style}${report.region ? ` for ${report.region}` : ""} of ${when(report.issued_at)} stays as it was issued, before your lab's details changed. `,
      mayIssue && button("Issue it again", again(report)),
    )),
  );
}

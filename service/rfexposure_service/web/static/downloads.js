// A result's reports, with what would keep the exhibit from being signed as it is.
import { downloadButton, json, post, query } from "./api.js";
import { bound, button, failure, fill, h, when } from "./dom.js";

const FORMATS = { pdf: "PDF", docx: "Word", html: "HTML" };
const STYLES = { exhibit: "Exhibit, for filing", full: "Full report, the working record" };

export function downloads(path, job, names) {
  const choice = { style: "exhibit" };
  const options = { "": "All regions", ...Object.fromEntries(Object.keys(job.result.regions).map((id) => [id, names[id]])) };
  const remarks = h("div");
  // They are only advice, so the downloads do not depend on them.
  showRemarks(remarks, path, job).catch(() => {});
  return [
    h("div", { class: "bar" },
      h("span", {}, "Download:"),
      bound(choice, "style", { options: STYLES, "aria-label": "Kind of report" }),
      bound(choice, "region", { options, "aria-label": "Regions in the report" }),
      Object.entries(FORMATS).map(([format, text]) => downloadButton(text, () => `${path}/report.${format}?${query(choice)}`)),
      downloadButton("Excel", () => `${path}/report.xlsx?${query({ region: choice.region })}`),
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
    "the FCC ID": device.fcc_id || !regions.some((id) => id.startsWith("US")),
    "the ISED ID": device.ic_id || !regions.some((id) => id.startsWith("CA")),
  }).filter(([, given]) => !given).map(([name]) => name);
}

async function showRemarks(remarks, path, job) {
  const lab = await json("/v1/lab");
  const missing = job.result.reading ? [] : lacking(job, { ...lab.details, ...job.request.report });
  const issued = lab.changed_at ? await json(`${path}/reports`).then(({ items }) => items, () => []) : [];
  const latest = new Map(issued.map((report) => [[report.style, report.format, report.region].join(), report]));
  const outdated = [...latest.values()].filter((report) => new Date(report.issued_at) < new Date(lab.changed_at));
  const again = ({ format, style, region, revision }) => async () => {
    try {
      await post(`${path}/reports`, { format, style, revision: revision + 1, ...(region && { region }) });
      await showRemarks(remarks, path, job);
    } catch (error) {
      remarks.append(failure(error));
    }
  };
  fill(remarks,
    missing.length > 0 && h("p", { class: "muted" }, `The exhibit does not name ${new Intl.ListFormat("en", { type: "disjunction" }).format(missing)}. Add what is missing with “Edit and run again”, or store your lab's details once under `, h("a", { href: "#/lab" }, "Lab"), "."),
    outdated.map((report) => h("p", { class: "muted" },
      `The ${FORMATS[report.format] ?? "Excel"} ${report.style === "full" ? "report" : report.style}${report.region ? ` for ${report.region}` : ""} of ${when(report.issued_at)} stays as it was issued, before your lab's details changed. `,
      button("Issue it again", again(report)),
    )),
  );
}

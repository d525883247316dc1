// Sign-off: whether a lab requires approval, and the approval of one assessment's reports.
import { downloadButton, json, post } from "../api.js";
import { bound, button, failure, field, fill, h, panel, when } from "../dom.js";
import { hasRole } from "../session/person.js";
/** @import { Schemas } from "../application/types.js" */
/** @typedef {Schemas["ApprovalList"]} Standing */

/** It stays hidden unless the lab requires approval. @param {string} path @param {Schemas["CallerView"]} caller */
export function approvalPanel(path, caller) {
  const element = h("section", { class: "panel approval", hidden: true });
  const typed = { comment: "" };

  /** @param {Standing} standing @param {HTMLElement} [trouble] */
  function show(standing, trouble) {
    const { content_sha256 = "", items = [] } = standing;
    const approval = items.find((each) => each.content_sha256 === content_sha256);
    const preparer = standing.prepared_by_name || standing.prepared_by;
    element.hidden = !standing.requires_approval;
    fill(element,
      h("h2", {}, approval ? "Approved" : "Draft, not approved"),
      trouble,
      h("p", {},
        preparer && `Prepared by ${preparer}. `,
        approval && `Approved by ${approval.approved_by_name}, ${when(approval.approved_at)}. ${approval.comment}`,
        !approval && items.length > 0 && "Your lab's details, its template or the release have changed since the last approval. Reports that were issued then stay as they are. ",
        !approval && `The drafts say “content ${content_sha256.slice(0, 12)}”.`,
      ),
      !approval && actions(standing),
    );
  }

  /** @param {Standing} standing */
  function actions({ content_sha256, refusal }) {
    const reason = hasRole(caller, "review") ? refusal : "A second person with the role review must approve it.";
    const approve = async () => {
      try {
        show(await post(`${path}/approvals`, { content_sha256, ...(typed.comment.trim() && typed) }));
        element.dispatchEvent(new Event("handedout", { bubbles: true }));
      } catch (error) {
        await load(failure(/** @type {any} */ (error)));
      }
    };
    return [
      !reason && field("Comment for the record (optional)", bound(typed, "comment", /** @type {any} */ ({ maxlength: 2000 }))),
      h("div", { class: "bar" },
        downloadButton("Read the draft exhibit", `${path}/report.pdf?style=exhibit&draft=true`),
        reason ? h("span", { class: "muted" }, reason) : button("Approve", approve, { class: "primary" }),
      ),
    ];
  }

  /** @param {HTMLElement} [trouble] */
  async function load(trouble) {
    try {
      show(await json(`${path}/approvals`), trouble);
    } catch (error) {
      fill(element, failure(/** @type {any} */ (error))).hidden = false;
    }
  }

  load();
  return element;
}

/** @param {Schemas["LabView"]} lab @param {(options: object, trouble: HTMLElement) => Promise<Schemas["LabView"] | null>} write */
export function approvalSetting(lab, write) {
  const [trouble, checks] = [h("div"), h("div")];
  const box = h("input", { type: "checkbox" });
  /** @param {Schemas["LabView"]} now */
  const show = ({ requires_approval, recorded_checks = [], details }) => {
    box.checked = requires_approval;
    const stated = /** @type {{source: string}[]} */ (details.source_checks ?? []);
    fill(checks, requires_approval && stated.map(({ source }) => {
      const check = recorded_checks.find((each) => each.source === source);
      return h("p", { class: "muted" }, check
        ? `${source} counts as checked by ${check.checked_by} on ${check.date}.`
        : `Nobody is on record for the check of ${source}, so it does not count. Whoever checked it should edit it above, and save.`);
    }));
  };
  box.addEventListener("change", async () => {
    const requires_approval = box.checked;
    fill(trouble);
    try {
      const now = await write({ method: "PUT", body: JSON.stringify({ requires_approval }), headers: { "Content-Type": "application/json" } }, trouble);
      if (now) show(now);
    } catch (error) {
      box.checked = !requires_approval;
      fill(trouble, failure(/** @type {any} */ (error)));
    }
  });
  show(lab);
  const element = panel(
    h("h2", {}, "Sign-off"),
    h("label", {}, box, " Require approval"),
    h("p", { class: "muted" }, "A report is then marked as a draft until a second person with the role review approves it. Its names, dates and source checks come from who did each thing, and not from what is typed."),
    checks,
    trouble,
  );
  return { element, show };
}

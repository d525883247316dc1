// What is kept about a filing or an application: its issued reports, its letters and its trail; and holding, rechecking and erasing it.
import { call, downloadButton, follow, json, query } from "../api.js";
import { button, failure, fill, h, status, table, when, words } from "../dom.js";
import { hasRole } from "../session/person.js";
/** @import { Schemas } from "../application/types.js" */

/** @type {Record<string, string>} */
const FORMATS = { pdf: "PDF", docx: "Word", xlsx: "Excel", html: "HTML" };
/** @type {Record<string, string>} */
const ACTIONS = { reviewed: "marked it", finding_decided: "decided a point:", approved: "approved its reports", issued: "issued a report", letter_kept: "handed out letter", held: "put it under a legal hold", released: "released the hold", taken: "took it", given_back: "gave it back", corrected: "corrected the reading" };

/** @param {Schemas["ReportView"]} report */
export const reportName = ({ format, style, region, revision }) => `${FORMATS[format]} ${style === "exhibit" ? "exhibit" : "full report"}${region ? ` for ${region}` : ""}, revision ${revision}`;

/** @param {Schemas["EventView"]} event */
function eventRow({ time, actor, actor_name, action, detail }) {
  const more = action === "letter_kept" ? detail.revision : detail.decision;
  return [when(time), actor_name || actor, [ACTIONS[action] ?? words(action), more].filter(Boolean).join(" ")];
}

export class RecordPanel {
  /** @param {string} path @param {Schemas["CallerView"]} caller @param {AbortSignal} signal */
  constructor(path, caller, signal) {
    this.path = path;
    this.caller = caller;
    this.signal = signal;
    this.isOfAFiling = path.startsWith("/v1/assessments/");
    this.etag = "";
    this.turn = 0;
    this.body = h("div");
    this.said = h("div", { role: "status" });
    this.element = h("details", { class: "panel record", open: true, hidden: !caller.has_archive }, h("summary", {}, "Reports, letters and trail"), this.said, this.body);
    // A desk changes with every key, so the panel catches up only while it can be seen.
    this.watcher = new IntersectionObserver((changes) => {
      if (!changes.at(-1)?.isIntersecting) return;
      this.watcher.disconnect();
      this.load();
    });
    signal.addEventListener("abort", () => this.watcher.disconnect());
    if (caller.has_archive) this.load();
  }

  outdate() {
    this.watcher.observe(this.element);
  }

  async load() {
    const { path, signal } = this;
    const turn = ++this.turn;
    /** @param {string} tail */
    const listed = (tail) => json(`${path}/${tail}`, { signal });
    try {
      const [answer, reports, letters, trail] = await Promise.all([call(path, { signal }), this.isOfAFiling ? listed("reports") : { items: [] }, listed("letters"), listed("trail?limit=500")]);
      const job = await answer.json();
      if (turn !== this.turn) return;
      this.etag = answer.headers.get("ETag") ?? "";
      fill(this.body, this.keeping(job), this.files(reports.items, letters.items), this.trail(trail));
    } catch (error) {
      if (!signal.aborted) fill(this.body, failure(/** @type {any} */ (error)));
    }
  }

  /** @param {Schemas["AssessmentSummary"]} job */
  keeping({ legal_hold, expires_at }) {
    const isAdmin = hasRole(this.caller, "admin");
    return h("div", { class: "bar" },
      h("span", {}, legal_hold ? "Under a legal hold." : expires_at ? `Kept until ${when(expires_at)}.` : "Kept until it is erased."),
      isAdmin && button(legal_hold ? "Release the hold" : "Hold", () => this.attempt(() => this.hold(!legal_hold))),
      this.isOfAFiling && hasRole(this.caller, "review") && button("Recheck", () => this.attempt(() => this.recheck())),
      isAdmin && !legal_hold && button("Erase", () => this.attempt(() => this.erase())),
    );
  }

  /** @param {Schemas["ReportView"][]} reports @param {Schemas["LetterView"][]} letters */
  files(reports, letters) {
    /** @param {string} name @param {string} about @param {string} url */
    const item = (name, about, url) => {
      const download = downloadButton("Download", url);
      download.ariaLabel = `Download ${name}`;
      return h("li", {}, h("span", {}, h("b", {}, name), ` ${about}`), download);
    };
    return [
      this.isOfAFiling && [
        h("h3", {}, "Issued reports"),
        reports.length ? h("ul", { class: "files" }, reports.map((each) => item(reportName(each), `issued by ${each.issued_by_name || each.issued_by}, ${when(each.issued_at)}`, each.url))) : h("p", { class: "muted" }, "None is issued yet."),
      ],
      letters.length > 0 && [
        h("h3", {}, "Letters, as they were handed out"),
        h("ul", { class: "files" }, letters.map((each) => item(`Letter ${each.revision}`, `by ${each.kept_by_name || each.kept_by}, ${when(each.kept_at)}`, each.url))),
      ],
    ];
  }

  /** @param {Schemas["EventPage"]} page */
  trail({ items, next_cursor }) {
    return [h("h3", {}, next_cursor ? `Trail, the latest ${items.length} events` : "Trail"), table(["When", "Who", "What"], items.map(eventRow))];
  }

  /** @param {() => Promise<unknown>} work */
  async attempt(work) {
    fill(this.said);
    try {
      await work();
    } catch (error) {
      const isStale = /** @type {any} */ (error).status === 412;
      fill(this.said, failure(/** @type {any} */ (isStale ? { message: "It has changed meanwhile, so nothing was done. Look at the trail, and try again." } : error)));
      await this.load();
    }
  }

  /** @param {boolean} legal_hold */
  async hold(legal_hold) {
    await call(this.path, { method: "PATCH", body: JSON.stringify({ legal_hold }), headers: { "Content-Type": "application/json", "If-Match": this.etag } });
    await this.load();
  }

  async erase() {
    if (!window.confirm("Erase it, with its files, reports, letters and review? This cannot be undone.")) return;
    await call(this.path, { method: "DELETE", headers: { "If-Match": this.etag } });
    location.hash = "#/history";
  }

  async recheck() {
    const id = this.path.split("/").at(-1);
    const started = await json(`/v1/rechecks?${query({ q: id })}`, { method: "POST" });
    /** @type {Schemas["RecheckView"]} */
    const { checked, changes, engine_version } = await follow(`/v1/rechecks/${started.id}`, this.signal, () => fill(this.said, h("p", {}, "Assessing it again…")));
    const change = changes.find((each) => each.id === id);
    const outcome = change ? ["gives another verdict, overall or in a region. Now: ", change.now ? status(change.now) : "no result", ". The stored result stays."] : "gives the same verdicts.";
    fill(this.said, h("p", {}, checked ? [`Release ${engine_version} `, outcome] : "It has no stored result to assess again."));
  }
}

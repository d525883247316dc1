// What both desks do beside colleagues. Each write says what its reviewer saw, and the others' acts show by themselves.
import { json, post } from "../api.js";
import { button, fill, form, h, signature, when } from "../dom.js";
import { Unsent } from "../unsent.js";
import { keepLooking } from "./polling.js";
/** @import { Schemas } from "../application/types.js" */
/**
 * @typedef {{id: string, decision?: Schemas["FindingDecision"] | null, thread: Schemas["ThreadEntry"][]}} Point
 * @typedef {object} Shown The part of a review that is the same for a filing and an application.
 * @property {string} version
 * @property {string} correction
 * @property {{id: string}[]} corrections
 * @property {Point[]} points
 * @property {Schemas["ReviewView"][]} reviews
 * @property {Schemas["Activity"][]} activity
 * @property {Schemas["ThreadEntry"][]} comments
 * @property {Schemas["ReviewState"] | null} state
 */

const MOST_NEWS = 6;
const ON_THE_WHOLE = ["comment", "message", "remark", "query"]; // the unsent texts that are on no point
const RULED = { accepted: "✓ Accepted", dismissed: "✕ Dismissed", open: "Reopened" };

/** @param {Schemas["Activity"]} act */
const actItem = ({ reviewer, reviewer_name, created_at, text }) => h("li", {}, h("b", {}, reviewer_name || reviewer), ` ${text} `, h("span", { class: "muted" }, when(created_at)));

/** @param {Pick<Schemas["ThreadEntry"], "decision" | "comment">} entry */
export const entryInWords = (entry) => [h("b", {}, entry.decision ? RULED[entry.decision] : "Comment"), ` by ${signature(entry)}`, entry.comment && `: ${entry.comment}`];

/** The decision that holds, and all else that was said about the point. @param {Point} point */
export function threadOf({ decision, thread }) {
  const others = thread.filter(({ id }) => id !== decision?.id);
  return [
    decision && h("p", { class: "ruling" }, entryInWords(decision)),
    others.length > 0 && h("ul", { class: "thread", "aria-label": "Also on record" }, others.map((each) => h("li", {}, entryInWords(each)))),
  ];
}

export class Teamwork {
  /** @param {string} path @param {Schemas["CallerView"]} caller @param {Shown} shown */
  constructor(path, caller, shown) {
    this.path = path;
    this.caller = caller;
    this.shown = shown;
    this.unsent = new Unsent(path.split("/").at(-1));
    this.news = h("div", { class: "news", role: "status" });
    /** @type {Schemas["Activity"][]} */
    this.unread = [];
    /** This page's own acts. Colleagues may share its key, so the actor does not tell. @type {Set<string>} */
    this.own = new Set();
    /** @type {Set<string>} */
    this.othersActs = new Set();
    /** Colleagues' corrections since a form was opened; null while none is open. @type {Schemas["Activity"][] | null} */
    this.sinceForm = null;
    this.rescueComments(shown.points);
  }

  /** @param {AbortSignal} signal @param {() => Promise<unknown>} refresh */
  watch(signal, refresh) {
    if (!this.caller.has_archive) return;
    keepLooking(signal, async () => {
      const asked = this.shown.version;
      const { version } = await json(`${this.path}/activity?since=${asked}`, { signal }).catch((error) => {
        if (error.status === 404) fill(this.news, "This has been erased, or has expired, since you opened it.");
        throw error;
      });
      if (version !== asked && asked === this.shown.version) await refresh();
    });
  }

  /** Takes the review as it now stands, and tells what others have done. @param {Shown} shown */
  update(shown) {
    const known = new Set(this.shown.activity.map(({ id }) => id));
    const news = shown.activity.filter(({ id }) => !known.has(id) && !this.own.has(id));
    this.rescueComments(shown.points);
    this.sinceForm?.push(...news.filter(({ id }) => shown.corrections.some((each) => each.id === id)));
    this.shown = shown;
    if (!news.length) return;
    for (const { id } of news) this.othersActs.add(id);
    this.unread = [...this.unread, ...news].slice(-MOST_NEWS);
    const dismiss = () => { this.unread = []; fill(this.news); };
    fill(this.news, h("ul", { "aria-label": "Meanwhile" }, this.unread.toReversed().map(actItem)), button("Seen", dismiss));
  }

  /** An unsent comment whose point has changed or gone moves to the comment on the whole. @param {Point[]} points */
  rescueComments(points) {
    const { texts } = this.unsent;
    for (const [id, text] of Object.entries(texts)) {
      if (ON_THE_WHOLE.includes(id) || points.some((now) => now.id === id)) continue;
      const number = this.shown.points.findIndex((before) => before.id === id) + 1;
      if (text) texts.comment = `${texts.comment ?? ""} On ${number ? `the earlier point ${number}` : "an earlier point"}: ${text}`.trim();
      this.unsent.forget({ [id]: text });
    }
  }

  /**
   * Call it when the reviewer acts, and what it returns when the act's turn comes. In between, the page may have
   * fetched a colleague's change, which the reviewer had not seen.
   */
  guard() {
    const { size } = this.othersActs;
    return () => {
      if (size !== this.othersActs.size) throw new Error("A colleague's change arrived just then, so yours was not sent. Look at it, and try again.");
    };
  }

  /** It is refused if something that bears on it has happened since the page was drawn. @param {string} route @param {object} body */
  send(route, body) {
    const { correction, version } = this.shown;
    return this.post(route, { ...body, correction, seen: version });
  }

  /** A form holds what its reviewer saw when it was opened, whatever the page has shown since. */
  openForm() {
    this.sinceForm ??= [];
  }

  closeForm() {
    this.sinceForm = null;
  }

  /** @param {object} changes */
  async correct(changes) {
    const told = (this.sinceForm ?? []).map(({ reviewer, reviewer_name, text }) => `${reviewer_name || reviewer} ${text}`).join(" ");
    if (told && !window.confirm(`Since you began this, ${told} Your correction may replace that. Send it all the same?`)) throw new Error("Your correction was not sent.");
    const made = await this.send("corrections", changes);
    this.closeForm();
    return made;
  }

  /** @param {string} route @param {object} body */
  async post(route, body) {
    return this.noteOwn(await post(`${this.path}/${route}`, body));
  }

  /** @template {{id: string}} Act @param {Act} act */
  noteOwn(act) {
    this.own.add(act.id);
    return act;
  }

  /** @param {Point} point @param {string} decision */
  async rule(point, decision) {
    const comment = this.unsent.texts[point.id] ?? "";
    if (!comment.trim() && decision === (point.decision?.decision ?? "open")) return;
    await this.send(`findings/${point.id}`, { decision, comment });
    this.unsent.forget({ [point.id]: comment });
  }

  /** @param {string} key @param {string=} finding */
  async sendComment(key, finding) {
    const comment = this.unsent.texts[key] ?? "";
    if (comment.trim()) await this.post("comments", { comment, finding });
    this.unsent.forget({ [key]: comment });
    return Boolean(comment.trim());
  }

  /** Those that were typed on points, and not sent with a decision. Returns whether there were any. */
  async saveComments() {
    let hasSent = false;
    for (const { id } of this.shown.points) hasSent = (await this.sendComment(id, id)) || hasSent;
    return hasSent;
  }

  /** Returns whether it was sent. @param {string} decision @param {string} doubts Why to think twice, if at all. */
  async decide(decision, doubts) {
    const last = this.shown.reviews.at(-1);
    const isAnothers = last && (last.reviewer !== this.caller.actor || this.othersActs.has(last.id));
    // A colleague's line was meant for their decision, and must not go out with the opposite one.
    const { comment = "", message = isAnothers && last.decision !== decision ? "" : last?.message ?? "" } = this.unsent.texts;
    const isLineLost = isAnothers && !message.includes(last.message ?? "");
    const theirs = isAnothers && (isLineLost || (this.shown.state?.decision && last.decision !== decision));
    const said = theirs && [last.comment, last.message].filter(Boolean).map((text) => ` “${text}”`).join("");
    const warning = [theirs && `This replaces the decision of ${last.reviewer_name || last.reviewer}, who marked it ${last.decision}.${said}`, isLineLost && "Their line leaves the letter.", doubts].filter(Boolean).join(" ");
    if (warning && !window.confirm(`${warning} Mark it ${decision} all the same?`)) return false;
    await this.send("reviews", { decision, comment, message });
    this.unsent.forget({ comment, message });
    return true;
  }

  /** Who has taken it, and the button that changes that. @param {((work: () => Promise<unknown>) => void) | null} act Null for a role that may not. */
  assignment(act) {
    const { assignee, assignee_name } = this.shown.state ?? {};
    const isMine = assignee === this.caller.actor;
    const { version: seen } = this.shown;
    const change = () => {
      if (assignee && !isMine && !window.confirm(`${assignee_name} has taken this. Take it over?`)) return;
      act?.(() => this.post("assignments", { is_taken: !isMine, seen }));
    };
    return [
      assignee && h("span", { class: "badge" }, `Taken by ${isMine ? "you" : assignee_name}`),
      act && button(isMine ? "Give back" : assignee ? "Take over" : "Take", change),
    ];
  }

  /** @param {((work: () => Promise<unknown>) => void) | null} act */
  activitySection(act) {
    const { activity, comments } = this.shown;
    const list = h("ul", { class: "thread", "aria-label": "Activity" });
    const ontoggle = (/** @type {{target: HTMLDetailsElement}} */ { target }) => fill(list, target.open && activity.map(actItem));
    return (activity.length > 0 || act) && [
      h("h2", {}, "Remarks and activity"),
      comments.length > 0 && h("ul", { class: "thread", "aria-label": "Remarks" }, comments.map((each) => h("li", {}, entryInWords(each)))),
      act && form(() => act(() => this.sendComment("remark")), h("div", { class: "bar" },
        this.unsent.input("remark", "", { "aria-label": "Remark for colleagues", placeholder: "A remark for colleagues" }),
        h("button", {}, "Add remark"),
      )),
      activity.length > 0 && h("details", { class: "mode", ontoggle }, h("summary", {}, "All that reviewers have done"), list),
    ];
  }
}

// The desk for a whole application: two places side by side, over its points, its table and its files.
import { constant, follow, json } from "../api.js";
import { reviewing } from "../badges.js";
import { failure, fill, h, notice, status } from "../dom.js";
import { RecordPanel } from "../team/record.js";
import { ignoreDoubleClicks, keepingInput } from "../team/redrawing.js";
import { Teamwork } from "../team/teamwork.js";
import { comparisonSection } from "./comparison.js";
import { decisionBar, doubtsAboutClearing } from "./decision.js";
import { changesSection, documentsSection } from "./documents.js";
import { factForm, newFactForm } from "./facts.js";
import { listPage, progressOf } from "./list.js";
import { pointsSection, queryForm } from "./points.js";
import { Viewer } from "./viewer.js";
import { badge, verification } from "./wording.js";
/** @import { Application, Doc, Fact, Place, Point, Review, Schemas } from "./types.js" */

const DECIDING_ROLES = ["review", "admin"];
const PAUSE_MS = 1000;

/** `id` may be several, joined by dots. @param {HTMLElement} view @param {AbortSignal} signal @param {string} id */
export async function applicationPage(view, signal, id) {
  if (id.includes(".")) return listPage(view, signal, id.split("."));
  const path = `/v1/applications/${id}`;
  /** @type {Application} */
  const job = await follow(path, signal, (/** @type {Application} */ running) => fill(view, h("h1", {}, running.reference || "Application"), progressOf(running)), 1);
  if (job.status !== "succeeded") return void fill(view, h("h1", {}, job.reference || "Application"), job.error ? failure(/** @type {any} */ (job.error)) : notice("It was cancelled."));
  const [review, caller] = await Promise.all([json(`${path}/review`, { signal }), constant("/v1/me")]);
  fill(view, new ApplicationDesk(path, review, caller, signal).element);
}

export class ApplicationDesk {
  /** @param {string} path @param {Review} review @param {Schemas["CallerView"]} caller @param {AbortSignal} signal */
  constructor(path, review, caller, signal) {
    this.path = path;
    this.review = review;
    this.caller = caller;
    this.signal = signal;
    this.mayDecide = caller.has_archive && DECIDING_ROLES.includes(caller.role);
    this.team = new Teamwork(path, caller, this.shown);
    this.unsent = this.team.unsent;
    this.record = new RecordPanel(path, caller, signal);
    /** The id of a point. */
    this.selected = "";
    /** @type {Viewer[]} */
    this.viewers = [];
    this.acting = Promise.resolve();
    this.head = h("header", { class: "head" });
    this.pages = h("div", { class: "pages" });
    this.editor = h("div", { class: "editor" });
    this.trouble = h("div", { class: "trouble" });
    this.body = h("div", { class: "scroller" });
    this.foot = h("footer");
    this.element = h("div", { class: "desk application" }, this.head, this.pages, this.editor, this.body, this.team.news, this.trouble, this.foot);
    ignoreDoubleClicks(this.element);
    this.element.addEventListener("handedout", () => this.record.outdate());
    this.team.watch(signal, () => this.inTurn(() => this.reload().catch(() => {})));
    window.addEventListener("keydown", (event) => this.pressed(event), { signal });
    this.draw();
    const [first] = review.points;
    if (first) this.select(first);
    else this.show(review.result.table[0]?.figures.filter((fact, at, all) => at === all.findIndex((each) => each.document === fact.document)) ?? []);
  }

  get shown() {
    const { application, version, points, reviews, activity, comments, corrections } = this.review;
    return { version, points, reviews, activity, comments, corrections, correction: application.correction, state: application.review };
  }

  draw() {
    /** @type {((work: () => Promise<unknown>) => void) | null} */
    const act = this.mayDecide ? (work) => this.act(work, true) : null;
    const { application, result } = this.review;
    const { device } = result;
    fill(this.head,
      h("div", { class: "about" },
        h("h1", {}, device.name || device.model || application.reference || "Application"),
        h("p", { class: "muted" }, [application.reference, device.model, device.fcc_id, device.ic_id].filter(Boolean).join(" · "))),
      h("div", { class: "state" },
        status(result.verdict),
        h("span", { class: "coverage left-to-check" }, result.verdict_reason),
        application.discrepancies > 0 && badge("findings", "▲", `${application.discrepancies} ${application.discrepancies > 1 ? "discrepancies" : "discrepancy"}`),
        verification(result),
        reviewing(application),
        this.team.assignment(act),
        application.legal_hold && badge("set-apart", "§", "Under a legal hold")),
    );
    fill(this.body, pointsSection(this), comparisonSection(this), documentsSection(this), changesSection(this), this.team.activitySection(act), this.record.element);
    fill(this.foot, decisionBar(this));
  }

  /** @param {Place[]} places */
  show(places) {
    const onPin = this.mayDecide ? (/** @type {Place} */ place) => this.ask(place) : undefined;
    this.viewers = places.slice(0, 2).flatMap((place) => this.review.result.documents
      .filter(({ number }) => number === place.document)
      .map((doc) => new Viewer(this.path, doc, place, this.signal, onPin)));
    fill(this.pages, this.viewers.map(({ element }) => element));
  }

  /** @param {string} id */
  mark(id) {
    this.selected = id;
    this.pages.classList.toggle("of-a-point", id !== "");
    for (const card of this.body.querySelectorAll(".point")) card.toggleAttribute("aria-current", card.dataset.id === id);
  }

  /** @param {Point} point */
  select(point) {
    if (this.selected === point.id) return;
    this.mark(point.id);
    this.edit(null);
    this.show(point.places);
  }

  /** @param {Fact} fact */
  showFact(fact) {
    this.mark("");
    this.show([fact]);
    this.edit(this.mayDecide && fact.id ? factForm(this, fact) : null);
  }

  /** @param {Doc} doc */
  keyIn(doc) {
    this.mark("");
    this.show([{ file: doc.file, document: doc.number }]);
    const [viewer] = this.viewers;
    viewer.onPin = undefined;
    this.edit(newFactForm(this, doc, () => viewer.page));
  }

  /** @param {Place | null} place */
  ask(place) {
    this.edit(queryForm(this, place));
  }

  /** @param {HTMLElement | null} content */
  edit(content) {
    fill(this.editor, content);
    this.team.closeForm();
    if (content) this.team.openForm();
    fill(this.trouble);
    this.editor.querySelector("input, select")?.focus({ preventScroll: true });
  }

  /** @param {any} error */
  fail(error) {
    const errors = error.errors?.map((/** @type {Schemas["Fault"]} */ { detail }) => ({ detail }));
    if (error.name !== "AbortError") fill(this.trouble, failure({ ...error, message: error.message, errors, heading: "Nothing was changed:" }));
  }

  /** @param {() => Promise<unknown>} work */
  inTurn(work) {
    this.acting = this.acting.then(work).then(() => {});
    return this.acting;
  }

  /** One at a time, each followed by the review as it then stands. What was typed stays if it fails. @param {() => Promise<unknown>} work */
  act(work, keepsTheEditor = false) {
    const checkSeen = this.team.guard();
    return this.inTurn(async () => {
      this.element.setAttribute("aria-busy", "true");
      try {
        checkSeen();
        await work();
        if (keepsTheEditor) fill(this.trouble);
        else this.edit(null);
      } catch (error) {
        this.fail(error);
      }
      await this.reload().catch((error) => this.fail(error));
      this.element.removeAttribute("aria-busy");
    });
  }

  async reload() {
    const before = this.review.application.correction;
    /** @type {Review} */
    let review = await json(`${this.path}/review`, { signal: this.signal });
    while (review.corrections.some((each) => each.status === "pending")) {
      await new Promise((resume) => { setTimeout(resume, PAUSE_MS); });
      review = await json(`${this.path}/review`, { signal: this.signal });
    }
    this.review = review;
    this.team.update(this.shown);
    const hadFocus = this.body.contains(document.activeElement);
    keepingInput(this.element, () => this.draw());
    if (hadFocus && !this.body.contains(document.activeElement)) this.body.querySelector(".point[aria-current]")?.focus({ preventScroll: true });
    this.record.outdate();
    const point = review.points.find(({ id }) => id === this.selected);
    if (before !== review.application.correction && point) this.show(point.places);
  }

  /** @param {object} changes */
  correct(changes) {
    return this.act(() => this.team.correct(changes));
  }

  /** @param {string} decision */
  rule(decision, id = this.selected) {
    if (!this.mayDecide) return;
    this.act(async () => {
      const point = this.review.points.find((each) => each.id === id);
      if (point) await this.team.rule(point, decision);
    });
  }

  saveComments() {
    return this.act(() => this.team.saveComments(), true);
  }

  /** @param {"cleared" | "queried"} decision */
  decide(decision) {
    if (!this.mayDecide) return;
    this.act(async () => {
      await this.team.saveComments();
      await this.team.decide(decision, decision === "cleared" ? doubtsAboutClearing(this.review) : "");
    }, true);
  }

  /** @param {number} step */
  move(step) {
    const cards = [...this.body.querySelectorAll(".point")];
    cards[cards.findIndex((card) => card.dataset.id === this.selected) + step]?.focus();
  }

  /** @param {KeyboardEvent} event */
  pressed({ key, target, ctrlKey, metaKey, altKey, repeat }) {
    if (ctrlKey || metaKey || altKey || (target instanceof Element && target.matches("input, select, textarea"))) return;
    /** @type {Record<string, () => void>} */
    const actions = {
      j: () => this.move(1),
      k: () => this.move(-1),
      a: () => this.rule("accepted"),
      d: () => this.rule("dismissed"),
      u: () => this.rule("open"),
      c: () => this.decide("cleared"),
      q: () => this.decide("queried"),
    };
    if (Object.hasOwn(actions, key) && (!repeat || "jk".includes(key))) actions[key]();
  }
}

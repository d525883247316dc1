// The desk for a whole application: two places side by side, over its points, its table and its files.
import { constant, follow, json, post } from "../api.js";
import { reviewing } from "../badges.js";
import { failure, fill, h, notice, status } from "../dom.js";
import { Unsent } from "../unsent.js";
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
    this.unsent = new Unsent(review.application.id);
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
    this.element = h("div", { class: "desk application" }, this.head, this.pages, this.editor, this.body, this.trouble, this.foot);
    window.addEventListener("keydown", (event) => this.pressed(event), { signal });
    this.draw();
    const [first] = review.points;
    if (first) this.select(first);
    else this.show(review.result.table[0]?.figures.filter((fact, at, all) => at === all.findIndex((each) => each.document === fact.document)) ?? []);
  }

  draw() {
    const { application, result } = this.review;
    const { device } = result;
    const hadFocus = this.body.contains(document.activeElement);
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
        application.legal_hold && badge("set-apart", "§", "Under a legal hold")),
    );
    fill(this.body, pointsSection(this), comparisonSection(this), documentsSection(this), changesSection(this));
    fill(this.foot, decisionBar(this));
    if (hadFocus) this.body.querySelector(".point[aria-current]")?.focus({ preventScroll: true });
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
    fill(this.trouble);
    this.editor.querySelector("input, select")?.focus({ preventScroll: true });
  }

  /** @param {any} error */
  fail(error) {
    const errors = error.errors?.map((/** @type {Schemas["Fault"]} */ { detail }) => ({ detail }));
    if (error.name !== "AbortError") fill(this.trouble, failure({ ...error, message: error.message, errors, heading: "Nothing was changed:" }));
  }

  /** It is refused if somebody has changed the application since it was drawn. @param {string} route @param {object} body */
  send(route, body, isConditional = true) {
    return post(`${this.path}/${route}`, isConditional ? { ...body, correction: this.review.application.correction } : body);
  }

  /** One at a time, each followed by the review as it then stands. What was typed stays if it fails. @param {() => Promise<unknown>} work */
  act(work, keepsTheEditor = false) {
    this.acting = this.acting.then(async () => {
      const before = this.review.application.correction;
      this.element.setAttribute("aria-busy", "true");
      try {
        await work();
        if (!keepsTheEditor) this.edit(null);
      } catch (error) {
        this.fail(error);
      }
      await this.reload().catch((error) => this.fail(error));
      this.element.removeAttribute("aria-busy");
      const point = this.review.points.find(({ id }) => id === this.selected);
      if (before !== this.review.application.correction && point) this.show(point.places);
    });
    return this.acting;
  }

  async reload() {
    for (;;) {
      const { points } = this.review;
      this.review = await json(`${this.path}/review`, { signal: this.signal });
      this.keepComments(points);
      if (!this.review.corrections.some((each) => each.status === "pending")) return this.draw();
      await new Promise((resume) => { setTimeout(resume, PAUSE_MS); });
    }
  }

  /** @param {object} changes */
  correct(changes) {
    return this.act(() => this.send("corrections", changes));
  }

  /** @param {Point} point @param {string} decision */
  async sendRuling(point, decision) {
    const comment = this.unsent.texts[point.id] ?? point.comment;
    await this.send(`findings/${point.id}`, { decision, comment });
    this.unsent.forget({ [point.id]: comment });
  }

  /** @param {string} decision */
  rule(decision) {
    const point = this.review.points.find(({ id }) => id === this.selected);
    if (point && this.mayDecide) this.act(() => this.unlessStale().then(() => this.sendRuling(point, decision)));
  }

  /** Throws if a colleague has decided or asked something since the page was drawn. */
  async unlessStale() {
    /** @param {Review} review */
    const decided = ({ points, reviews }) => JSON.stringify([reviews, points.map(({ id, decision, comment }) => [id, decision, comment])]);
    if (decided(await json(`${this.path}/review`, { signal: this.signal })) !== decided(this.review)) {
      throw new Error("Somebody has worked on this application meanwhile. Look at it again. What you typed is kept.");
    }
  }

  /** Those that were typed and not sent with a decision. */
  async sendComments() {
    const typed = this.review.points.filter(({ id, comment }) => (this.unsent.texts[id] ?? comment) !== comment);
    if (typed.length) await this.unlessStale();
    for (const point of typed) await this.sendRuling(point, point.decision?.decision ?? "open");
  }

  saveComments() {
    return this.act(() => this.sendComments(), true);
  }

  /** A comment whose point has changed or gone moves to the comment on the whole application. @param {Point[]} before */
  keepComments(before) {
    const { texts } = this.unsent;
    for (const { id, number } of before.filter((was) => texts[was.id] && !this.review.points.some((now) => now.id === was.id))) {
      texts.comment = `${texts.comment ?? ""} On the earlier point ${number}: ${texts[id]}`.trim();
      this.unsent.forget({ [id]: texts[id] });
    }
  }

  /** @param {"cleared" | "queried"} decision */
  decide(decision) {
    const { application: { correction }, reviews } = this.review;
    const doubts = decision === "cleared" && doubtsAboutClearing(this.review);
    if (!this.mayDecide || (doubts && !window.confirm(`${doubts} Clear it all the same?`))) return;
    const { comment = "", message = reviews.at(-1)?.message ?? "" } = this.unsent.texts;
    this.act(async () => {
      await this.unlessStale();
      await this.sendComments();
      await this.send("reviews", { decision, comment, message, correction }, false);
      this.unsent.forget({ comment, message });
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

// One filing under review: the original on the left, and our reading on the right. Selecting either selects the other.
import { radiosOf, supplyForm, togetherForm } from "./answers.js";
import { constant, follow, json, regions, rendered } from "./api.js";
import { checking, reviewing } from "./badges.js";
import { triageOrder } from "./batch.js";
import { decisionBar, doubtsAboutClearing, paperButtons } from "./decision.js";
import { baseName, button, failure, fill, h, notice, status } from "./dom.js";
import { editor } from "./editor.js";
import { hasKeyedDraft, keyingForm } from "./keying.js";
import { marksOf } from "./marks.js";
import { Original, placeKey, reveal } from "./original.js";
import { findingCard, lapsedSection, noteCard, shortcut } from "./points.js";
import { assumptionsSection, correctionsSection, modesSection, sumsSection, uncheckedSection } from "./reading.js";
import { drawRevision } from "./revision.js";
import { recognitionPanel } from "./scans/recognised.js";
import { Teaching } from "./team/layouts.js";
import { RecordPanel } from "./team/record.js";
import { ignoreDoubleClicks, keepingInput } from "./team/redrawing.js";
import { Teamwork } from "./team/teamwork.js";
import { retype } from "./unsent.js";

const NO_OUTLINE = { pages: [], blocks: [], columns: [] };
const LEGEND = { input: "Input", agrees: "Agrees", finding: "Finding", unchecked: "Not checked", remark: "Note" };

export async function deskPage(view, signal, id) {
  const path = `/v1/assessments/${id}`;
  const address = location.hash;
  const [batch, index] = id.split("-");
  const [caller, ruleNames, columnChoices] = await Promise.all([constant("/v1/me"), regions(), constant("/v1/column-roles")]);
  await follow(path, signal, () => fill(view, h("p", { role: "status" }, "Waiting for the result…")));
  const order = index ? await triageOrder(batch, signal) : { ids: [] };
  const mayDecide = caller.has_archive && ["review", "admin"].includes(caller.role);
  const desk = new Desk({ id, path, signal, address, caller, ruleNames, columnChoices, order, mayDecide, batch: index && batch });
  await desk.open(view);
}

class Desk {
  queue = Promise.resolve();
  outline = NO_OUTLINE;
  cells = new Map();
  targets = new Map(); // what can be selected on the right, by id

  constructor(given) {
    Object.assign(this, given, { mayCorrect: given.mayDecide && Boolean(given.batch) });
    this.record = new RecordPanel(this.path, this.caller, this.signal);
    this.teaching = new Teaching(this.signal);
    this.original = new Original(this.path, this.signal, (key) => this.selectPlace(key));
    for (const part of ["head", "editor", "revision", "body", "activity", "trouble", "decision", "papers"]) this[part] = h("div", { class: part });
    this.right = h("div", { class: "scroller", role: "region", "aria-label": "Our reading" }, this.revision, this.body, this.teaching.section, this.activity, this.record.element);
    this.said = h("p", { role: "status", class: "unseen" });
  }

  async open(view) {
    this.review = await json(`${this.path}/review`, { signal: this.signal });
    this.team = new Teamwork(this.path, this.caller, this.shown);
    this.unsent = this.team.unsent;
    const legend = Object.entries(LEGEND).map(([state, text]) => h("span", {}, h("i", { class: `place ${state}` }), text));
    fill(view, h("div", { class: "desk" },
      this.head,
      h("section", { class: "pane left" }, h("div", { class: "legend" }, legend, this.original.zoomButtons), this.original.element, this.original.callout, this.editor),
      h("section", { class: "pane right" }, this.right, h("footer", {}, this.team.news, this.teaching.offer, this.trouble, this.decision, this.papers)),
      this.said,
    ));
    ignoreDoubleClicks(view);
    view.addEventListener("input", ({ target }) => this.isKeying || target.matches(".comment") || this.team.openForm());
    view.addEventListener("handedout", () => this.record.outdate());
    this.team.watch(this.signal, () => (this.queue = this.queue.then(() => this.reload().catch(() => {}))));
    window.addEventListener("keydown", (event) => this.pressed(event), { signal: this.signal });
    this.selected = this.points[0] && { id: this.points[0].id };
    this.draw();
    window.scrollTo(0, 0); // on a narrow screen, the filing's name and verdict come first
    await (this.originalShown = this.loadOriginal());
  }

  get points() { return [...this.review.findings, ...this.review.notes]; }

  get shown() { return { ...this.review, points: this.points, state: this.review.assessment.review }; }

  get fileName() { return baseName(this.review.assessment.file); }

  async loadOriginal(keepsInput = false) {
    const { correction } = this.review;
    drawRevision(this, this.revision);
    try {
      const outline = await (await rendered(`${this.path}/cells.json`, this.signal)).json();
      if (correction !== this.review.correction) return;
      this.outline = { ...outline, hasFile: true };
      const cells = outline.blocks.flatMap(({ rows }) => rows.flatMap((row) => row.cells));
      this.cells = new Map(cells.map((cell) => [placeKey(cell.location), cell]));
      this.original.show(outline, marksOf(this.review, cells));
      const isConfirmed = this.review.changes.values.some(({ pointer }) => pointer.endsWith("/guess"));
      if (this.mayCorrect) this.teaching.show(this.review.changes.request ? [] : outline.layouts ?? [], isConfirmed).catch(() => {});
    } catch (error) {
      if (error.name === "AbortError") return;
      this.original.say(error.status === 404 ? h("p", { class: "empty" }, error.message) : failure(error));
    }
    fill(this.papers, paperButtons(this));
    if (this.selected && keepsInput) keepingInput(this.editor, () => this.showOnOriginal());
    else if (this.selected) this.showOnOriginal();
    else this.original.select(this.review.modes.flatMap(({ figures }) => figures).findLast(({ sources }) => sources.length)?.sources.map(({ location }) => ({ page: location.page })) ?? []);
  }

  draw() {
    const { assessment, result, row } = this.review;
    const name = row.device || row.reference || this.fileName || "Filing";
    const place = this.order.ids.indexOf(this.id);
    const act = this.mayDecide && ((work) => this.change(work));
    if (this.head.isConnected) document.title = `${name} · rfexposure`;
    fill(this.head,
      h("div", { class: "about" },
        h("h1", { title: name }, name),
        h("p", { class: "muted" }, [row.fcc_id && `FCC ID ${row.fcc_id}`, row.reference, ...row.regions.map((id) => this.ruleNames[id]), this.fileName].filter((text) => text && text !== name).join(" · ")),
      ),
      h("div", { class: "state" }, result && status(result.verdict), checking(row), reviewing(assessment.review, row.is_keyed), this.team.assignment(act)),
      this.batch && h("nav", { "aria-label": "Filings" },
        shortcut("Triage", "t", () => this.go(null)),
        place >= 0 && [
          shortcut("‹", "p", () => this.go(-1), { disabled: place === 0, "aria-label": "Previous filing", title: "Previous filing" }),
          h("span", { class: "muted" }, `${this.order.offset + place + 1} of ${this.order.total}`),
          shortcut("Next filing", "n", () => this.go(1)),
        ],
      ),
    );
    fill(this.decision, decisionBar(this));
    fill(this.activity, this.team.activitySection(act));
    if (this.isKeying) return;
    const { scrollTop } = this.right;
    this.targets.clear();
    fill(this.body, result ? this.readingParts() : this.unreadParts());
    this.right.scrollTop = scrollTop;
    if (this.targets.has(this.selected?.id)) this.select(this.selected, !this.isRedrawing);
    else if (this.selected?.id) this.select(null);
  }

  readingParts() {
    const { findings, notes, changes, result } = this.review;
    const mayReread = this.mayCorrect && result.reading && !changes.request;
    return [
      h("div", { class: "bar" }, h("h2", {}, "Queries for the lab"), this.points.length > 1 && [
        shortcut("Previous", "k", () => this.step(-1), { "aria-label": "Previous finding" }),
        shortcut("Next", "j", () => this.step(1), { "aria-label": "Next finding" }),
      ]),
      !findings.length && h("p", {}, this.review.row.checked ? "No finding: every figure that was checked follows from the inputs." : "No printed figure could be checked, so nothing is verified."),
      result.audit?.not_compared && h("p", { class: "muted" }, `${result.audit.not_compared} To compare them, review the files as an application.`),
      findings.map((finding) => findingCard(this, finding)),
      notes.map((note, place) => noteCard(this, note, findings.length + place + 1)),
      lapsedSection(this.review),
      sumsSection(this),
      h("div", { class: "bar" }, h("h2", {}, "Our reading and recomputation"), !this.review.assessment.review?.is_corrected && h("a", { href: `#/assessments/${this.id}` }, "Full report")),
      this.mayCorrect && h("p", { class: "muted" }, "If something is misread, select it on either side and correct it under the original (e)."),
      assumptionsSection(this.review),
      modesSection(this),
      uncheckedSection(this),
      this.mayCorrect && radiosOf(this.review).length > 1 && h("details", { class: "mode" }, h("summary", {}, "Say which radios send together"), togetherForm(this)),
      mayReread && h("details", { class: "mode" }, h("summary", {}, "Supply what the document lacks"), supplyForm(this)),
      this.mayCorrect && h("div", { class: "bar" }, button(this.keyingLabel(changes.request ? "Change the keyed figures" : "Key in the figures instead"), () => this.keyIn())),
      correctionsSection(this),
    ];
  }

  unreadParts() {
    const { error, notes, row } = this.review;
    return [
      h("h2", {}, row.document_kind ? "This file is set apart" : "This filing was not read"),
      row.document_kind ? h("p", {}, error.detail) : error && failure(error),
      this.mayCorrect && [
        h("div", { class: "bar" }, button(this.keyingLabel("Key in the figures"), () => this.keyIn(), { class: !row.document_kind && "primary" }), error?.errors?.some(({ pointer }) => pointer) && h("span", { class: "muted" }, "or select a cell of the original to correct it.")),
        h("details", { class: "mode", open: error?.errors?.some(({ pointer }) => pointer) }, h("summary", {}, "Supply what the document lacks"), supplyForm(this)),
      ],
      h("h2", {}, "Queries for the lab"),
      notes.map((note, place) => noteCard(this, note, place + 1)),
      lapsedSection(this.review),
      correctionsSection(this),
    ];
  }

  keyingLabel(usual) { return hasKeyedDraft(this) ? "Go on with the figures that you typed" : usual; }

  async keyIn() {
    await this.originalShown; // a new row takes the number of the page in view
    const form = await keyingForm(this, () => {
      this.isKeying = false;
      this.selected = this.points[0] && { id: this.points[0].id };
      this.draw();
    });
    this.select(null);
    this.isKeying = true;
    this.targets.clear();
    fill(this.body, form);
    form.querySelector("input").focus();
  }

  register(id, element, places, label, figure) {
    this.targets.set(id, { id, element, places, label, figure });
  }

  /** `selected` names something on the right by its id, a place of the original, or both. */
  select(selected, reveals = true) {
    this.targets.get(this.selected?.id)?.element.removeAttribute("aria-current");
    this.selected = selected;
    const { element } = this.targets.get(selected?.id) ?? {};
    element?.setAttribute("aria-current", "true");
    if (element && reveals) {
      element.closest("details")?.setAttribute("open", "");
      if (getComputedStyle(this.right).overflowY === "visible") element.scrollIntoView({ block: "nearest" });
      else reveal(this.right, element);
    }
    this.showOnOriginal(!this.isRedrawing);
  }

  showOnOriginal(reveals = true) {
    const { places = [], label, figure, id } = this.targets.get(this.selected?.id) ?? {};
    const shown = this.selected?.place ? [this.selected.place] : places;
    // While findings are being confirmed the page needs the room, so the editor waits to be asked for.
    const isWanted = this.mayCorrect && (this.selected?.isEditing || !this.points.some((point) => point.id === id));
    fill(this.editor, recognitionPanel(this, this.cells.get(placeKey(shown[0]))), isWanted && editor(this, shown[0], figure));
    this.original.select(shown, label, reveals);
  }

  selectPlace(key) {
    const holders = [...this.targets.values()].filter(({ places }) => places.some((place) => placeKey(place) === key));
    const place = this.cells.get(key)?.location ?? this.original.marks.get(key).location;
    const isAgain = placeKey(this.selected?.place) === key;
    this.select({ id: (holders.find(({ id }) => id === this.selected?.id) ?? holders[0])?.id, place, isEditing: isAgain });
  }

  step(by) {
    const { points } = this;
    const at = points.findIndex(({ id }) => id === this.selected?.id);
    const next = points[at < 0 ? 0 : Math.min(Math.max(at + by, 0), points.length - 1)];
    if (!next || this.isKeying) return;
    this.select({ id: next.id });
    this.targets.get(next.id).element.focus({ preventScroll: true });
  }

  /** Past the last filing, or with no step, back to the triage. */
  go(by) {
    const at = this.order.ids.indexOf(this.id);
    const next = by && at >= 0 && this.order.ids[at + by];
    if (!this.batch || this.isLeaving || (!next && by === -1)) return;
    this.act(async () => {
      await this.team.saveComments();
      if (!this.signal.aborted) location.hash = next ? `#/filings/${next}` : `#/batches/${this.batch}`;
    }).then((hasLeft) => { this.isLeaving = hasLeft; });
    // From now on keys are meant for the next filing, though earlier acts may still be on their way.
    this.isLeaving = true;
  }

  complain(error) {
    fill(this.trouble, failure({ ...error, message: error.message, heading: "Nothing was changed:" }));
  }

  /** Acts run in the order of the keys that were pressed. After a failure, those that were typed ahead are dropped. */
  act(action, onError = (error) => this.complain(error)) {
    const { failures } = this;
    if (this.isLeaving || location.hash !== this.address) return Promise.resolve(false);
    this.queue = this.queue.then(async () => {
      if (failures !== this.failures || this.signal.aborted) return false;
      fill(this.trouble);
      this.head.parentElement.setAttribute("aria-busy", "true");
      try {
        await action();
        return true;
      } catch (error) {
        this.failures = {};
        if (error.name !== "AbortError") onError(error);
        if ([404, 409].includes(error.status)) await this.reload().catch(() => {});
        return false;
      } finally {
        this.head.parentElement.removeAttribute("aria-busy");
      }
    });
    return this.queue;
  }

  /** What is being typed stays, unless it has just been sent as a correction. */
  async reload(keepsInput = true) {
    const before = this.review.correction;
    let review;
    do review = await json(`${this.path}/review`, { signal: this.signal });
    while (review.corrections.some((each) => each.status === "pending") && await new Promise((resume) => { setTimeout(resume, 1000, true); }));
    this.review = review;
    this.team.update(this.shown);
    this.isRedrawing = keepsInput; // nothing scrolls under the reviewer
    if (keepsInput) keepingInput(this.head.parentElement, () => this.draw());
    else this.draw();
    this.isRedrawing = false;
    this.record.outdate();
    if (before !== review.correction) await this.loadOriginal(keepsInput);
  }

  /** An act that writes. It is not sent if a colleague's change comes into view after the reviewer chose it. */
  write(work, onError) {
    const checkSeen = this.team.guard();
    return this.act(() => { checkSeen(); return work(); }, onError);
  }

  /** For what needs no such care, since it replaces nothing or carries its own condition. */
  change(work) {
    return this.act(async () => { await work(); await this.reload(); });
  }

  saveComments() {
    return this.act(async () => { if (await this.team.saveComments()) await this.reload(); });
  }

  /** A key acts on the point that is selected when its turn comes, and a button on its own. */
  rule(decision, pointId) {
    return this.write(async () => {
      const point = this.points.find(({ id }) => id === (pointId ?? this.selected?.id));
      if (!point) throw new Error("Select a finding or a note first.");
      await this.team.rule(point, decision);
      await this.reload();
      this.said.textContent = `Point ${this.points.findIndex(({ id }) => id === point.id) + 1} is ${decision}.`;
      if (this.selected?.id === point.id) this.step(decision === "open" ? 0 : 1);
    });
  }

  decide(decision) {
    return this.write(async () => {
      await this.team.saveComments();
      const { message = this.review.reviews.at(-1)?.message ?? "" } = this.unsent.texts;
      const doubts = decision === "cleared" ? doubtsAboutClearing(this.review) : !message.trim() && !this.points.some((each) => each.in_letter) && "Its letter would hold no query.";
      if (!await this.team.decide(decision, doubts)) return;
      await this.reload();
      this.said.textContent = `The filing is ${decision}.`;
    });
  }

  correct(changes, onError) {
    return this.write(async () => {
      await this.team.saveComments();
      const lapsed = new Set(this.review.lapsed.map((each) => each.id));
      fill(this.trouble, h("progress", { "aria-label": "Reading it again" }));
      const { id } = await this.team.correct(changes).finally(() => fill(this.trouble));
      await this.reload(false);
      const made = this.review.corrections.find((each) => each.id === id);
      if (made.status === "refused") throw Object.assign(new Error(made.error.detail), { errors: made.error.errors });
      this.said.textContent = "The filing has been read again.";
      if (this.review.lapsed.some((each) => !lapsed.has(each.id))) fill(this.trouble, notice("An earlier decision has lapsed, because its point has changed. See “Decisions that lapsed”."));
    }, onError);
  }

  showSums() {
    const element = this.body.querySelector(".sums");
    if (element && getComputedStyle(this.right).overflowY === "visible") element.scrollIntoView({ block: "nearest" });
    else if (element) reveal(this.right, element);
  }

  /** Earlier acts move the selection and redraw the field, so what is typed meanwhile waits for them. */
  async comment() {
    const held = (this.held = []);
    const isInTurn = await this.act(() => {});
    this.held = null;
    if (!isInTurn) return;
    (this.targets.get(this.selected?.id)?.element.querySelector(".comment") ?? this.decision.querySelector(".comment")).focus();
    held.forEach(retype);
  }

  pressed(event) {
    if (this.held && !(event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      return void this.held.push(event.key);
    }
    const isTyping = event.target.matches("input:not([type=checkbox]), select, textarea");
    if (event.key === "Escape" && isTyping) event.target.blur();
    if (isTyping || this.isKeying || this.isLeaving || event.ctrlKey || event.metaKey || event.altKey) return;
    const inTurn = (move) => () => this.act(move);
    const moves = {
      j: inTurn(() => this.step(1)), k: inTurn(() => this.step(-1)),
      n: () => this.go(1), p: () => this.go(-1), t: () => this.go(null),
      "+": () => this.original.zoomBy(1), "-": () => this.original.zoomBy(-1),
    };
    const acts = {
      a: () => this.rule("accepted"), d: () => this.rule("dismissed"), u: () => this.rule("open"),
      c: () => this.decide("cleared"), q: () => this.decide("queried"),
      m: () => this.comment(),
      e: () => { this.select({ ...this.selected, isEditing: true }); this.editor.querySelector("input")?.select(); },
    };
    const action = moves[event.key] ?? (this.mayDecide && !event.repeat && acts[event.key]);
    if (!action) return;
    event.preventDefault();
    action();
  }
}

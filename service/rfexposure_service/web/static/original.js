// The lab's own document, with every figure that was read outlined. A PDF shows its pages, and any other its cells.
import { rendered } from "./api.js";
import { button, failure, fill, h } from "./dom.js";
import { recognitionClass } from "./scans/recognised.js";

const ZOOMS = [1, 1.35, 1.8, 2.5];

export const placeKey = (place) => (place ? JSON.stringify([place.page, place.box, place.sheet, place.cell]) : "");

/** Within `scroller` only: scrollIntoView would move the whole window too. */
export function reveal(scroller, element) {
  const [outer, inner] = [scroller, element].map((each) => each.getBoundingClientRect());
  if (inner.top < outer.top + 30 || inner.bottom > outer.bottom - 60) scroller.scrollTop += inner.top - outer.top - Math.max(Math.min(outer.height / 3, outer.height - inner.height), 0);
  if (inner.left < outer.left || inner.right > outer.right) scroller.scrollLeft += inner.left - outer.left - outer.width / 2;
}

export class Original {
  /** `onSelect` gets the key of a place that is clicked. */
  constructor(path, signal, onSelect) {
    Object.assign(this, { path, signal, onSelect, sheets: [], places: new Map(), selected: [], zoom: Number(sessionStorage.getItem("zoom") ?? (window.innerWidth < 600 ? 2 : 0)) });
    this.content = h("div", { class: "content" }, h("progress", { "aria-label": "Loading the original" }));
    this.element = h("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "The original" }, this.content);
    // Under the page and not on it, where it would hide other figures.
    this.callout = h("div", { class: "callout" });
    this.zoomButtons = h("span", { class: "zoom", hidden: true },
      button("−", () => this.zoomBy(-1), { "aria-label": "Zoom out" }),
      button("+", () => this.zoomBy(1), { "aria-label": "Zoom in" }),
    );
    this.watcher = new IntersectionObserver((changes) => changes.forEach((each) => this.pageMoved(each)), { root: this.element, rootMargin: "60% 0px" });
    signal.addEventListener("abort", () => this.watcher.disconnect());
  }

  say(content) {
    this.sheets = [];
    fill(this.content, content);
  }

  /** `marks` maps a place's key to what was read there. */
  show(outline, marks) {
    this.places.clear();
    this.marks = marks;
    if (outline.pages.length) this.drawPages(outline);
    else if (outline.blocks.length) this.drawCells(outline);
    else this.say(h("p", { class: "empty" }, "This file has no pages or cells to show."));
  }

  place(tag, key, cell, ...children) {
    const mark = this.marks.get(key);
    const element = h(tag, {
      class: `place ${mark?.state ?? "unread"}${mark?.isCorrected ? " corrected" : mark ? recognitionClass(cell) : ""}`,
      title: mark?.title,
      onclick: () => this.onSelect(key),
      // The same figures can be reached by keyboard in the reading, so these are not a hundred more tab stops.
      ...(tag === "button" && { type: "button", tabindex: -1, "aria-label": mark?.title ?? cell?.text }),
    }, children, mark?.numbers.length > 0 && h("span", { class: "number" }, mark.numbers.join(", ")));
    if (!this.places.has(key)) this.places.set(key, element);
    return element;
  }

  drawPages({ pages, blocks }) {
    if (!this.sheets.length) {
      this.sheets = pages.map(({ width, height }, place) => {
        const sheet = h("div", { class: "page", "data-number": place + 1 }, h("div", { class: "picture" }), h("div"));
        sheet.style.aspectRatio = `${width} / ${height}`;
        this.watcher.observe(sheet);
        return sheet;
      });
      fill(this.content, this.sheets);
      this.zoomButtons.hidden = false;
      this.zoomBy(0);
    }
    const cells = new Map(blocks.flatMap(({ rows }) => rows.flatMap((row) => row.cells)).map((cell) => [placeKey(cell.location), cell]));
    const all = new Map([...cells, ...[...this.marks].filter(([key]) => !cells.has(key))]);
    const onPage = this.sheets.map(() => []);
    for (const [key, { location: { page, box } }] of all) {
      if (!box || !pages[page - 1]) continue;
      const { width, height } = pages[page - 1];
      const element = this.place("button", key, cells.get(key));
      const [left, top, right, bottom] = box.map((edge, side) => (100 * edge) / (side % 2 ? height : width));
      Object.assign(element.style, { left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%` });
      onPage[page - 1].push(element);
    }
    this.sheets.forEach((sheet, place) => fill(sheet.lastChild, onPage[place]));
  }

  /** Only the pages in view hold a picture. A canvas needs no address, so the page's policy can stay strict. */
  async pageMoved({ target, isIntersecting }) {
    const holder = target.firstChild;
    target.loading?.abort();
    if (!isIntersecting) return void fill(holder);
    target.loading = new AbortController();
    const signal = AbortSignal.any([this.signal, target.loading.signal]);
    try {
      await new Promise((resume) => { setTimeout(resume, 60); }); // not for a page that only scrolls past
      const response = await rendered(`${this.path}/pages/${target.dataset.number}.png`, signal);
      const picture = await createImageBitmap(await response.blob());
      const canvas = h("canvas", { width: picture.width, height: picture.height, role: "img", "aria-label": `Page ${target.dataset.number}` });
      canvas.getContext("bitmaprenderer").transferFromImageBitmap(picture);
      if (!signal.aborted) fill(holder, canvas);
    } catch (error) {
      if (!signal.aborted) fill(holder, failure(error));
    }
  }

  drawCells({ blocks, is_partial }) {
    const cellOf = (tag) => (cell) => {
      const key = placeKey(cell.location);
      const isMerged = tag === "td" && this.places.has(key);
      const corrected = this.marks.get(key)?.correctedTo;
      return this.place(tag, key, cell, !isMerged && (corrected === undefined ? cell.text : [h("s", {}, cell.text), ` ${corrected}`]));
    };
    const letter = (position) => (position >= 26 ? letter(Math.floor(position / 26) - 1) : "") + String.fromCharCode(65 + (position % 26));
    const grid = ({ name, rows }) => h("table", { class: "cells" },
      name && h("caption", {}, name),
      h("thead", {}, h("tr", {}, h("td"), Array.from({ length: Math.max(...rows.map(({ cells }) => cells.length), 0) }, (_, position) => h("th", { scope: "col" }, letter(position))))),
      h("tbody", {}, rows.map(({ number, cells }) => h("tr", {}, h("th", { scope: "row" }, String(number)), cells.map(cellOf("td"))))),
    );
    this.say(h("div", { class: "paper" },
      is_partial && h("p", { class: "muted" }, "Only the first rows, and those around this filing, are shown."),
      blocks.map((block) => (block.is_table ? grid(block) : h("p", {}, block.rows[0].cells.map(cellOf("span"))))),
    ));
  }

  /** Outlines these places, and brings the first into view with `label` as its caption. */
  select(places, label, reveals = true) {
    for (const element of this.selected) element.classList.remove("selected");
    this.selected = places.map((place) => this.places.get(placeKey(place))).filter(Boolean);
    for (const element of this.selected) element.classList.add("selected");
    fill(this.callout, this.selected.length > 0 && label);
    this.shown = this.selected[0] ?? this.sheets[places[0]?.page - 1];
    if (this.shown && reveals) reveal(this.element, this.shown);
  }

  /** The page in the middle of the view. */
  get pageInView() {
    const { top, height } = this.element.getBoundingClientRect();
    return this.sheets.findIndex((sheet) => sheet.getBoundingClientRect().bottom > top + height / 2) + 1;
  }

  zoomBy(step) {
    const share = this.element.scrollTop / this.element.scrollHeight;
    this.zoom = Math.min(Math.max(this.zoom + step, 0), ZOOMS.length - 1);
    if (step) sessionStorage.setItem("zoom", this.zoom);
    this.content.style.width = this.sheets.length ? `${100 * ZOOMS[this.zoom]}%` : "";
    this.element.scrollTop = share * this.element.scrollHeight;
    if (this.selected.length) reveal(this.element, this.selected[0]);
  }
}

// One place in one document: a PDF's page with the figure outlined, or the cells of any other file.
import { rendered } from "../api.js";
import { baseName, button, failure, fill, h } from "../dom.js";
import { reveal } from "../original.js";
/** @import { Doc, Place, Schemas } from "./types.js" */

const PIXELS_PER_POINT = 2;
const LONGEST_SIDE_PIXELS = 4000;
const PIN_POINTS = { width: 90, height: 18 };

export class Viewer {
  /**
   * @param {string} path The application's.
   * @param {Doc} doc
   * @param {Place} place
   * @param {AbortSignal} signal
   * @param {((place: Place) => void)=} onPin Is told of a place that is clicked.
   */
  constructor(path, doc, place, signal, onPin) {
    this.path = `${path}/documents/${doc.number}`;
    this.doc = doc;
    this.place = place;
    this.signal = signal;
    this.onPin = onPin;
    this.page = place.page ?? 1;
    this.head = h("div", { class: "legend" });
    this.scroller = h("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": baseName(doc.file) });
    this.element = h("figure", { class: "viewer" }, this.head, this.scroller);
    this.show();
  }

  async show() {
    const { doc, page } = this;
    /** @param {string} mark @param {string} label @param {number} to */
    const turn = (mark, label, to) => button(mark, () => { this.page = to; this.show(); }, { "aria-label": label, disabled: to < 1 || to > doc.pages });
    fill(this.head, h("b", {}, baseName(doc.file)), doc.pages > 0 && h("span", { class: "zoom" },
      `Page ${page} of ${doc.pages}`, turn("‹", "Page before", page - 1), turn("›", "Next page", page + 1)));
    fill(this.scroller, h("progress", { "aria-label": "Loading the page" }));
    try {
      const content = await (doc.pages ? this.picture(page) : this.cells());
      if (page !== this.page) return;
      fill(this.scroller, content);
      const outlined = this.scroller.querySelector(".selected");
      if (outlined) reveal(this.scroller, outlined);
    } catch (error) {
      if (!this.signal.aborted) fill(this.scroller, failure(/** @type {any} */ (error)));
    }
  }

  /** @returns {Promise<Schemas["Outline"]>} */
  async outline() {
    return (await rendered(`${this.path}/cells.json`, this.signal)).json();
  }

  /** A canvas needs no address, so the page's policy can stay strict. @param {number} page */
  async picture(page) {
    const bitmap = await createImageBitmap(await (await rendered(`${this.path}/pages/${page}.png`, this.signal)).blob());
    const isShrunk = Math.max(bitmap.width, bitmap.height) >= LONGEST_SIDE_PIXELS;
    const { width, height } = (isShrunk && (await this.outline()).pages?.[page - 1]) || { width: bitmap.width / PIXELS_PER_POINT, height: bitmap.height / PIXELS_PER_POINT };
    const canvas = h("canvas", { width: bitmap.width, height: bitmap.height, role: "img", "aria-label": `Page ${page}` });
    canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
    const outline = h("span", { class: "place finding selected", hidden: true });
    /** @param {number[]} box */
    const mark = (box) => {
      const [left, top, right, bottom] = box.map((edge, side) => (100 * edge) / (side % 2 ? height : width));
      Object.assign(outline.style, { left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%` });
      outline.hidden = false;
    };
    if (this.place.page === page && this.place.box) mark(this.place.box);
    canvas.addEventListener("click", (/** @type {MouseEvent} */ { offsetX, offsetY }) => {
      if (!this.onPin) return;
      const [x, y] = [(offsetX * width) / canvas.clientWidth, (offsetY * height) / canvas.clientHeight];
      const box = [x - PIN_POINTS.width / 2, y - PIN_POINTS.height / 2, x + PIN_POINTS.width / 2, y + PIN_POINTS.height / 2].map(Math.round);
      mark(box);
      this.onPin({ file: this.doc.file, document: this.doc.number, page, box });
    });
    return h("div", { class: "page", "data-number": page }, canvas, outline);
  }

  async cells() {
    const { blocks = [] } = await this.outline();
    /** @param {string} tag */
    const cellOf = (tag) => (/** @type {Schemas["OutlineCell"]} */ { text, location }) => {
      const isIt = this.place.cell && location.cell === this.place.cell && (location.sheet ?? null) === (this.place.sheet ?? null);
      const onclick = () => this.onPin?.({ file: this.doc.file, document: this.doc.number, ...location });
      return h(tag, { class: isIt ? "place finding selected" : false, onclick }, text);
    };
    if (!blocks.length) return h("p", { class: "empty" }, "This file has no pages or cells to show. You can download it under Documents.");
    return h("div", { class: "paper" }, blocks.map(({ is_table, rows }) => (is_table
      ? h("table", { class: "cells" }, rows.map((row) => h("tr", {}, h("th", { scope: "row" }, String(row.number)), row.cells.map(cellOf("td")))))
      : h("p", {}, rows[0].cells.map(cellOf("span"))))));
  }
}

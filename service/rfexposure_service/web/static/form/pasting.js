// Cells that are pasted into the table of modes. The service's reader decides what they are.
import { json, query } from "../api.js";
import { button, failure, fill, h, notice, table } from "../dom.js";
import { emptyRow, isEmpty, nameEach, rowsOf } from "../draft.js";
import { sheetReading } from "../review.js";
import { unitOf, withUnit } from "../units.js";
/** @import { Schemas } from "../application/types.js" */
/** @import { Draft, Row } from "./types.js" */
/** @typedef {{key: string, title: string}} Column */

const FIELDS = { frequency: "frequency", level: "power", tolerance: "tolerance", gain: "gain", loss: "loss", distance: "distance" };

export class Pasting {
  /** @param {Draft} draft @param {(row: Row) => void} onChange */
  constructor(draft, onChange) {
    this.draft = draft;
    this.onChange = onChange;
    this.element = h("div", { class: "pasted" });
    this.done = Promise.resolve();
  }

  /** @param {string} text @param {number} place The row's. @param {Column[]} columns The table's, from the cell on. */
  paste(text, place, columns) {
    this.done = this.done.then(() => this.read(text, place, columns)).catch((error) => { fill(this.element, failure(error)); });
  }

  /** @param {string} text @param {number} place @param {Column[]} columns */
  async read(text, place, columns) {
    const { draft } = this;
    const distance = withUnit(draft.distance || "20 cm", draft.units, "distance");
    // The reader tells 2.4 GHz from 2400 MHz, which a column's usual unit would not.
    const unit = Object.entries(FIELDS).map(([key, field]) => `${field}=${unitOf(draft.units, key)}`).filter((each) => each !== "frequency=MHz");
    const options = query({ region: draft.regions.length ? draft.regions : "US", set: `distance=${distance}`, unit, headless: "true" });
    /** @type {Schemas["SheetView"]} */
    const { sheet, filings, has_headings } = await json(`/v1/sheets?${options}`, { method: "POST", body: text, headers: { "Content-Type": "text/csv" } });
    if (!has_headings) this.byPosition(text, place, columns);
    else if (filings.length > 1) fill(this.element, notice("These rows are several filings. Save them as a file and open it under Review."));
    else if (filings[0].error) fill(this.element, failure(/** @type {any} */ (filings[0].error)));
    else this.byHeadings(/** @type {Schemas["SheetReading"]} */ (sheet), filings[0].request, distance);
  }

  /** @param {Schemas["SheetReading"]} sheet @param {any} request @param {string} distance The form's own. */
  byHeadings(sheet, request, distance) {
    const { draft } = this;
    /** @type {Row[]} */
    const rows = rowsOf(request.transmitters);
    const areUnnamed = sheet.warnings.some(({ code }) => code === "one_transmitter");
    const unnamed = areUnnamed && rows.every((row) => row.transmitter === request.transmitters[0].id) ? rows : [];
    for (const row of rows) if (row.distance === distance) row.distance = "";
    if (request.open_question) draft.extra.open_question = request.open_question;
    const earlier = draft.rows.filter((row) => !isEmpty(row));
    draft.rows.splice(0, draft.rows.length, ...earlier, ...rows);
    const warnings = sheet.warnings.filter(({ code }) => code !== "one_transmitter");
    this.show(rows, unnamed, sheetReading({ ...sheet, warnings }), areUnnamed && !unnamed.length);
  }

  /** @param {string} text @param {number} place @param {Column[]} columns */
  byPosition(text, place, columns) {
    const { rows, units } = this.draft;
    const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
    const width = Math.max(...lines.map((cells) => cells.findLastIndex(Boolean) + 1));
    if (width > columns.length) {
      fill(this.element, notice(`These ${width} columns have no headings, and only ${columns.length} fit from that cell on. Copy them with their headings.`));
      return;
    }
    const pasted = lines.map((cells, offset) => {
      rows[place + offset] ??= emptyRow();
      return { row: rows[place + offset], wasEmpty: isEmpty(rows[place + offset]), cells };
    });
    for (const { row, cells } of pasted) Object.assign(row, Object.fromEntries(cells.slice(0, width).map((cell, at) => [columns[at].key, cell])));
    const namesThem = columns[0].key === "transmitter" && lines.some(([first]) => first);
    const unnamed = namesThem ? [] : pasted.filter(({ row, wasEmpty }) => wasEmpty && !isEmpty(row)).map(({ row }) => row);
    const readAs = columns.slice(0, width).map(({ key, title }, at) => [String(at + 1), lines[0][at] ?? "", key in FIELDS ? `${title} in ${unitOf(units, key)}` : title]);
    this.show(pasted.map(({ row }) => row), unnamed, h("details", { class: "panel", open: true },
      h("summary", {}, "How the columns were read"),
      h("p", { class: "muted" }, "They have no headings, so they fill the table in its own order, from the cell that you pasted into."),
      table(["Column", "First cell", "Read as"], readAs),
    ));
  }

  /** Modes are never summed, so rows become modes only when somebody says so. @param {Row[]} rows @param {Row[]} unnamed @param {HTMLElement} reading */
  show(rows, unnamed, reading, wereGrouped = false) {
    nameEach(this.draft.rows, unnamed);
    const said = h("div", { class: "bar", role: "status" });
    const first = rows[rows.indexOf(unnamed[0]) - 1] ?? unnamed[0];
    const further = unnamed.filter((row) => row !== first);
    const asModes = () => {
      for (const row of further) Object.assign(row, { transmitter: first.transmitter, isNew: false });
      fill(said);
      this.onChange(first);
    };
    if (further.length) {
      fill(said, h("span", {}, `No transmitter is named, so each of these ${further.length + 1} rows is taken as one of its own.`), button("They are modes of one radio", asModes));
    } else if (wereGrouped) {
      fill(said, h("span", {}, "No transmitter is named, so the rows are grouped by the radios that their names show. Check the first column."));
    }
    fill(this.element, said, reading);
    this.onChange(rows[0]);
  }
}

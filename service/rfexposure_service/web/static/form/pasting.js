// Cells that are pasted into the table of modes. The service's reader decides what they are.
import { json, query } from "../api.js";
import { button, failure, fill, h, notice, table, words } from "../dom.js";
import { deviceDistance, emptyRow, isEmpty, nameEach, POWER_KINDS, rowsOf, USUAL_DISTANCE, unusedName } from "../draft.js";
import { COLUMNS } from "../grid.js";
import { sheetReading } from "../review.js";
import { inPageWords } from "../team/wording.js";
import { centimetres, unitOf } from "../units.js";
import { settleRow } from "./leftovers.js";
/** @import { Schemas } from "../application/types.js" */
/** @import { Draft, Row } from "./types.js" */
/** @typedef {{key: string, title: string}} Column */

const FIELDS = { frequency: "frequency", level: "power", tolerance: "tolerance", gain: "gain", loss: "loss", distance: "distance" };
const SAID_HERE = ["one_transmitter", "setting_not_used", "small_duty_cycle"];
const AFTER_THE_POWER = COLUMNS.slice(COLUMNS.findIndex(({ key }) => key === "kind") + 1);

/** What a row keeps beside the cells that were pasted over it. @param {Row} row @param {number} place @param {Column[]} filled */
function leftOver(row, place, filled) {
  const cells = AFTER_THE_POWER.filter(({ key }) => row[key]?.trim() && !filled.some((column) => column.key === key));
  const kept = [
    `the power is “${POWER_KINDS[/** @type {keyof typeof POWER_KINDS} */ (row.kind)]}”`,
    ...cells.map(({ key, title }) => `${title.toLowerCase()} ${row[key]}`),
    ...Object.keys(row.extra).map(words),
  ];
  return `Row ${place + 1}: ${kept.join("; ")}.`;
}

export class Pasting {
  /** @param {Draft} draft @param {(row: Row) => void} onChange */
  constructor(draft, onChange) {
    this.draft = draft;
    this.onChange = onChange;
    this.element = h("div", { class: "pasted" });
    this.done = Promise.resolve();
    /** @type {Draft} */
    this.before = draft;
  }

  /** @param {string} text @param {number} place The row's. @param {Column[]} columns The table's, from the cell on. */
  paste(text, place, columns) {
    this.done = this.done.then(() => this.read(text, place, columns)).catch((error) => this.refuse(error));
  }

  /** @param {string} text @param {number} place @param {Column[]} columns */
  async read(text, place, columns) {
    const { draft } = this;
    const distance = deviceDistance(draft) || USUAL_DISTANCE;
    let read = await this.preview(text, [`distance=${distance}`]);
    if (JSON.stringify(read.filings).includes('"measured_sar')) {
      // A table of SAR says how near the device is used, and the form's distance must not stand in for that.
      const alone = await this.preview(text, []).catch(() => null);
      if (alone?.filings.every((each) => !each.error)) read = alone;
    }
    const { sheet, filings, has_headings } = read;
    this.before = structuredClone({ rows: draft.rows, distance: draft.distance, extra: draft.extra });
    if (!has_headings) this.byPosition(text, place, columns);
    else if (filings.length > 1) fill(this.element, notice("These rows are several filings. Save them as a file and open it under Review."));
    else if (filings[0].error) this.refuse(filings[0].error);
    else this.byHeadings(/** @type {Schemas["SheetReading"]} */ (sheet), filings[0].request, distance);
  }

  /** @param {string} text @param {string[]} set @returns {Promise<Schemas["SheetView"]>} */
  preview(text, set) {
    const { regions, units } = this.draft;
    // The reader tells 2.4 GHz from 2400 MHz, which a column's usual unit would not.
    const unit = Object.entries(FIELDS).map(([key, field]) => `${field}=${unitOf(units, key)}`).filter((each) => each !== "frequency=MHz");
    const options = query({ region: regions.length ? regions : "US", set, unit, headless: "true" });
    return json(`/v1/sheets?${options}`, { method: "POST", body: text, headers: { "Content-Type": "text/csv" } });
  }

  /** @param {any} error */
  refuse(error) {
    fill(this.element, failure(error), h("p", {}, "Nothing was added. To fill only some of the columns, copy their cells without the headings."));
  }

  /** @param {Schemas["SheetReading"]} sheet @param {any} request @param {string} distance The form's own. */
  byHeadings(sheet, request, distance) {
    const { draft } = this;
    /** @type {Row[]} */
    const rows = rowsOf(request.transmitters);
    const earlier = draft.rows.filter((row) => !isEmpty(row));
    const says = (/** @type {string} */ wanted) => sheet.warnings.some(({ code }) => code === wanted);
    // Rows that are added later take the device's distance, so a paste may bring it nearer but never move it away.
    const nearer = earlier.length ? [] : rows.map((row) => row.distance).filter((each) => centimetres(each) < centimetres(distance));
    const [nearest] = nearer.sort((one, other) => centimetres(one) - centimetres(other));
    if (nearest) draft.distance = nearest;
    for (const row of rows) {
      if (row.distance === (nearest ?? distance)) row.distance = "";
      if (/^row \d+$/.test(row.name ?? "")) row.name = "";
      // The form then asks whether such a figure is a fraction.
      if (says("small_duty_cycle") && Number.parseFloat(row.duty_cycle) <= 1) row.duty_cycle = row.duty_cycle.replace(/ ?%/, "");
      settleRow(draft, row);
    }
    if (request.open_question) draft.extra.open_question = request.open_question;
    draft.rows.splice(0, draft.rows.length, ...earlier, ...rows);
    const warnings = sheet.warnings.filter(({ code }) => !SAID_HERE.includes(code)).map((each) => ({ ...each, message: inPageWords(each.message) }));
    this.show(rows, says("one_transmitter") ? rows : [], [
      nearest && h("p", { role: "status" }, `The device's distance is now ${nearest}, the nearest in these rows.`),
      sheetReading({ ...sheet, warnings }),
    ]);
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
    const overwritten = pasted.filter(({ wasEmpty }) => !wasEmpty).map(({ row }) => ({ detail: leftOver(row, rows.indexOf(row), columns.slice(0, width)) }));
    this.show(pasted.map(({ row }) => row), unnamed, [
      overwritten.length > 0 && notice("You pasted over rows that were filled in. Check what they keep.", overwritten),
      h("details", { class: "panel", open: true },
        h("summary", {}, "How the columns were read"),
        h("p", { class: "muted" }, "They have no headings, so they fill the table in its own order, from the cell that you pasted into."),
        table(["Column", "First cell", "Read as"], readAs),
      ),
    ]);
  }

  /** Modes are never summed, so rows become modes only when somebody says so. @param {Row[]} rows @param {Row[]} unnamed @param {unknown[]} reading */
  show(rows, unnamed, reading) {
    const { draft, before } = this;
    /** @type {string[]} */
    const guesses = unnamed.map((row) => row.transmitter);
    const leader = rows[rows.indexOf(unnamed[0]) - 1];
    nameEach(draft.rows, unnamed);
    const said = h("div", { class: "bar", role: "status" });
    /** @param {(place: number) => string} nameAt */
    const regroup = (nameAt) => () => {
      for (const row of unnamed) row.transmitter = "";
      const names = unnamed.map((_, place) => nameAt(place));
      for (const [place, row] of unnamed.entries()) Object.assign(row, { transmitter: names[place], isNew: !leader && names.indexOf(names[place]) === place });
      fill(said);
      this.onChange(rows[0]);
    };
    const oneName = () => leader?.transmitter || (draft.rows.some((row) => row.transmitter === "radio") ? unusedName(draft.rows) : "radio");
    const radios = [...new Set(guesses.filter(Boolean))];
    fill(said, unnamed.length > (leader ? 0 : 1) && [
      h("span", {}, "No transmitter is named, so each row is taken as one of its own."),
      button("They are modes of one radio", regroup(oneName)),
      radios.length > 1 && button(`They are modes of: ${radios.join(", ")}`, regroup((place) => guesses[place])),
    ]);
    const undo = () => {
      if (JSON.stringify(draft.rows) !== pasted && !window.confirm("This also undoes what you have changed in the table since. Go on?")) return;
      draft.rows.splice(0, draft.rows.length, ...before.rows);
      draft.distance = before.distance;
      if (!before.extra.open_question) delete draft.extra.open_question;
      fill(this.element);
      this.onChange(draft.rows[0]);
    };
    fill(this.element, said, reading, button("Undo the paste", undo));
    this.onChange(rows[0]);
    const pasted = JSON.stringify(draft.rows);
  }
}

// The table of modes.
import { bound, button, fill, h, words } from "./dom.js";
import { emptyRow, isEmpty, namesakes, POWER_KINDS, unusedName } from "./draft.js";
import { chips, modeFields, PRINTED } from "./extras.js";
import { fault, showFaultIn } from "./fields.js";
import { rememberUnits } from "./form/own-units.js";
import { removeWithOffer } from "./form/removing.js";
import { unitOf, UNITS } from "./units.js";

export const COLUMNS = [
  { key: "transmitter", title: "Transmitter", example: "e.g. Wi-Fi", later: "as above" },
  { key: "name", title: "Mode", example: "optional" },
  { key: "frequency", title: "Frequency", example: "e.g. 2402-2480", width: "wide" },
  { key: "level", title: "Power", example: "e.g. 20", width: "medium" },
  { key: "kind", title: "Power is", options: POWER_KINDS, width: "medium" },
  { key: "tolerance", title: "Tune-up", example: "e.g. 1" },
  { key: "gain", title: "Gain", example: "e.g. 2" },
  { key: "loss", title: "Loss", example: "0", width: "slim" },
  { key: "duty_cycle", title: "Duty cycle", example: "100", width: "slim" },
  { key: "distance", title: "Own distance", example: "optional" },
];
const TYPED = COLUMNS.filter((column) => !column.options).map((column) => column.key);
const HAVE_A_COLUMN = [...TYPED, "power", "eirp", "erp"];
const NO_GAIN = "What is the antenna's gain? Without it, only an exemption on conducted power can pass. To go on without it, press Assess again.";

export class Grid {
  /** `onChange` follows a change of rows, and `onUnit` that of a column's unit; `onCells` gets what is pasted. */
  constructor(rows, units, { onChange, onUnit, onCells }) {
    Object.assign(this, { rows, units, onChange, onUnit, onCells, head: h("tr"), body: h("tbody"), drawn: new Map(), unfolded: new Set(), asked: new Set() });
    this.drop = button("Drop the printed figures", () => this.dropPrinted());
    this.printed = h("p", { class: "muted" }, "The printed figures under the rows are checked against our own. They change no result. ", this.drop);
    this.element = h("div", { class: "modes" }, h("table", { class: "grid" }, h("thead", {}, this.head), this.body), this.printed);
    this.drawHead();
    this.draw();
  }

  drawHead() {
    fill(this.head,
      COLUMNS.map(({ key, title, width }) => h("th", { scope: "col", class: [width, UNITS[key]?.length > 1 && "chooses"].filter(Boolean).join(" ") }, title, this.unitIn(key, title))),
      h("th", { class: "buttons" }, h("span", { class: "unseen" }, "More, and remove")),
    );
  }

  unitIn(key, title) {
    if (!(UNITS[key]?.length > 1)) return UNITS[key] && ` (${UNITS[key][0]})`;
    this.units[key] = unitOf(this.units, key);
    let before = this.units[key];
    const options = Object.fromEntries(UNITS[key].map((unit) => [unit, unit]));
    return bound(this.units, key, { options, "aria-label": `Unit of ${title.toLowerCase()}`, onchange: () => { this.onUnit(key, before); before = this.units[key]; } });
  }

  draw() {
    this.rows.forEach(rememberUnits);
    this.drawn.clear();
    fill(this.body, this.rows.map((row, place) => this.drawRow(row, place)));
    this.printed.hidden = !this.rows.some((row) => PRINTED.some((key) => key in row.extra));
  }

  drawRow(row, place) {
    const controls = Object.fromEntries(COLUMNS.map(({ key, title, example, later, options }) => [key, bound(row, key, {
      options,
      placeholder: place ? later : example,
      "aria-label": `${title}, row ${place + 1}`,
      onpaste: (event) => this.paste(event, place, key),
      onchange: () => rememberUnits(row),
    })]));
    const [kept, more] = [h("div"), h("div", { class: "more", role: "group", "aria-label": `More of row ${place + 1}`, hidden: true })];
    const remarks = h("td", { colspan: COLUMNS.length + 1 }, kept);
    const below = h("tr", { class: "below" }, remarks);
    const drawKept = () => fill(kept, chips(row.extra, () => this.changed(row)));
    const unfold = (isOpen) => {
      this.unfolded[isOpen ? "add" : "delete"](row);
      fill(more, isOpen && modeFields(row.extra, HAVE_A_COLUMN, () => { drawKept(); this.onChange(); })).hidden = !isOpen;
      toggle.setAttribute("aria-expanded", isOpen);
    };
    const toggle = button("More", () => unfold(more.hidden), { "aria-label": `More fields, row ${place + 1}` });
    const remove = button("✕", () => this.remove(place), { "aria-label": `Remove row ${place + 1}` });
    remarks.append(more);
    drawKept();
    unfold(this.unfolded.has(row));
    this.drawn.set(row, { controls, kept, more, unfold });
    const cells = COLUMNS.map(({ key, title }) => h("td", { "data-title": UNITS[key] ? `${title} (${unitOf(this.units, key)})` : title }, controls[key]));
    return [h("tr", { class: "mode" }, cells, h("td", { class: "buttons" }, toggle, remove)), below];
  }

  changed(focusRow, key = "transmitter") {
    this.draw();
    this.onChange();
    this.drawn.get(focusRow).controls[key].focus();
  }

  dropPrinted() {
    for (const row of this.rows) for (const key of PRINTED) delete row.extra[key];
    this.changed(this.rows[0]);
  }

  /** Each row is asked once, since a module may have no antenna yet. Whether any was. */
  askForGains() {
    const lacks = (row) => row.kind === "power" && row.level?.trim() && !row.gain?.trim() && !Object.keys(row.extra).some((key) => /^(chains|coil|charger|wireless_power|field_strength|measured_)/.test(key));
    const rows = this.rows.filter((row) => !isEmpty(row) && lacks(row) && !this.asked.has(row));
    if (rows.length) this.draw();
    for (const row of rows) {
      this.asked.add(row);
      this.showFault(row, "/gain", NO_GAIN);
    }
    return rows.length > 0;
  }

  /** Whether there are any. */
  refuseNamesakes() {
    const found = namesakes(this.rows);
    if (found.length) this.draw();
    for (const { row, detail, asMode } of found) {
      this.showFault(row, "/id", detail);
      this.drawn.get(row).kept.before(button(asMode, () => { row.isNew = false; this.changed(row, "name"); }));
    }
    return found.length > 0;
  }

  add(like) {
    const row = { ...(like ? { ...structuredClone(like), name: "" } : emptyRow()), isNew: !like };
    // What was printed or measured for one mode says nothing of another.
    for (const key of Object.keys(row.extra)) if (/^(claims|working|coil|measured_|field_strength)/.test(key)) delete row.extra[key];
    if (!like) row.transmitter = unusedName(this.rows);
    this.rows.push(row);
    this.changed(row, like ? "name" : "transmitter");
  }

  remove(place) {
    const offer = removeWithOffer(this.rows, place, this.units, (row) => this.changed(row));
    if (offer) this.element.append(offer);
    this.changed(this.rows[place] ?? this.rows.at(-1));
  }

  paste(event, place, key) {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text) || !TYPED.includes(key)) return;
    event.preventDefault();
    this.onCells(text, place, COLUMNS.filter((column) => TYPED.indexOf(column.key) >= TYPED.indexOf(key)));
  }

  /** `pointer` is within the mode. */
  showFault(row, pointer, detail) {
    const { controls, kept, more, unfold } = this.drawn.get(row);
    const field = pointer.split("/")[1];
    const key = field in POWER_KINDS && !(field in row.extra) ? "level" : field === "id" ? "transmitter" : field;
    if (!controls[key]) {
      if (more.hidden) unfold(true);
      if (showFaultIn(more, pointer, detail)) return;
    }
    const title = COLUMNS.find((column) => column.key === key)?.title ?? words(field);
    kept.before(fault(controls[key] ?? controls.transmitter, `${title}: ${detail}`));
  }
}

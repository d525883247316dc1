// Elements are built here and nowhere else. Strings become text nodes, so users' text is never markup.
import { inPageWords, placeInWords } from "./team/wording.js";

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""));
  return element;
}

export const button = (text, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, text);
export const panel = (...children) => h("section", { class: "panel" }, children);
export const words = (id) => id.replaceAll("_", " ");
export const figureText = (text) => (text === "head_body" ? "head and body" : text);
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function form(submit, ...children) {
  return h("form", { novalidate: true, onsubmit: (event) => { event.preventDefault(); submit(); } }, children);
}

let lastId = 0;
export const newId = () => `element-${++lastId}`;

export function field(label, control) {
  control.id = newId();
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control);
}

/** A text input, or a select if there are `options`, that keeps `state[key]` up to date. */
export function bound(state, key, { options, ...attributes } = {}) {
  const control = options
    ? h("select", attributes, Object.entries(options).map(([value, text]) => h("option", { value }, text)))
    : h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });
  control.value = state[key] ?? "";
  control.addEventListener("input", () => { state[key] = control.value; });
  return control;
}

/** Checkboxes that keep the array `chosen` up to date. */
export function checkboxes(chosen, options) {
  return Object.entries(options).map(([value, text]) => {
    const onchange = ({ target }) => (target.checked ? chosen.push(value) : chosen.splice(chosen.indexOf(value), 1));
    return h("label", {}, h("input", { type: "checkbox", checked: chosen.includes(value), onchange }), ` ${text}`);
  });
}

export function table(columns, rows, { caption, flagged = [] } = {}) {
  const heads = columns.map((column) => (typeof column === "string" ? { title: column } : column));
  const cell = (content, place) => h("td", { class: heads[place].align === "right" ? "right" : "lines", "data-title": heads[place].align === "right" && heads[place].title }, content);
  return h("div", { class: "scroll", tabindex: 0 }, h("table", {},
    caption && h("caption", {}, caption),
    h("thead", {}, h("tr", {}, heads.map(({ title, align }) => h("th", { scope: "col", class: align }, title)))),
    h("tbody", {}, rows.map((row, place) => h("tr", { class: flagged.includes(place) && "flagged" }, row.map(cell)))),
  ));
}

export const numeric = (title) => ({ title, align: "right" });

export const VERDICTS = { fail: "Fail", evaluation_required: "Evaluation required", pass: "Pass" };
const SIGNS = { pass: "✓", fail: "✕", evaluation_required: "?", error: "!", failed: "!" };

/** A verdict or a job's state, always in words. */
export function status(id) {
  const sign = SIGNS[id] && h("span", { "aria-hidden": "true" }, `${SIGNS[id]} `);
  return h("span", { class: `status ${id}` }, sign, VERDICTS[id] ?? id[0].toUpperCase() + id.slice(1));
}

export function notice(message, faults = []) {
  const items = faults.map(({ pointer, detail }) => {
    const place = placeInWords(pointer ?? "");
    return h("li", {}, place && `${place}: `, inPageWords(detail));
  });
  return h("div", { class: "alert", role: "alert" }, h("p", {}, inPageWords(message ?? "")), items.length > 0 && h("ul", {}, items));
}

export const failure = ({ message, detail, errors = [], heading = "This cannot be read:" }) => notice(errors.length ? heading : detail ?? message, errors);

export const plural = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
export const baseName = (path) => path.split(/[\\/]/).at(-1);
export const placeText = (place) => (place?.page ? `page ${place.page}` : [place?.sheet, place?.cell].filter(Boolean).join("!"));
export const signature = (act) => `${act.reviewer_name || act.reviewer}, ${when(act.created_at)}`;
export const sign = (text) => h("span", { "aria-hidden": "true" }, `${text} `);

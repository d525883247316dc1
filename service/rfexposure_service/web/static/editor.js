// Correcting the selected figure: the text of its cell, the role of its column, or the value that is used.
import { bound, button, field, form, h, placeText } from "./dom.js";
import { placeKey } from "./original.js";

export function editor(desk, place, figure) {
  const { changes } = desk.review;
  const cell = place && !changes.request && desk.cells.get(placeKey(place));
  const parts = [
    cell && cellForm(desk, cell),
    cell?.column !== undefined && columnForm(desk, desk.outline.columns[cell.column]),
    figure && valueForm(desk, figure, cell),
  ].filter(Boolean);
  return parts.length > 0 && parts;
}

const row = (submit, ...children) => form(submit, h("div", { class: "edit" }, children));

function cellForm(desk, { location, text: was }) {
  const earlier = desk.review.changes.cells.find((each) => placeKey(each.location) === placeKey(location) && each.was === was);
  const typed = { text: (earlier?.text ?? was).replaceAll("\n", " ") };
  return row(() => desk.correct({ cells: [{ location, was, text: typed.text }] }),
    field(`Read this text at ${placeText(location)} as`, bound(typed, "text", { maxlength: 2000 })),
    h("button", {}, "Correct"),
    earlier && button("Undo", () => desk.correct({ cells: [{ location, was, undo: true }] })),
  );
}

function columnForm(desk, { heading, location, role, unit }) {
  const choices = (names) => Object.fromEntries(names.map((name) => [name, name]));
  const { roles, units } = desk.columnChoices;
  const typed = { role: role ?? "ignored", unit: "" };
  const isChanged = desk.review.changes.columns.some((each) => placeKey(each.location) === placeKey(location));
  return row(() => desk.correct({ columns: [{ location, role: typed.role, ...(typed.unit && { unit: typed.unit }) }] }),
    field(`Read its column${heading && ` “${heading.slice(0, 60)}”`} as`, bound(typed, "role", { options: choices(roles) })),
    h("div", { class: "unit" }, field("Unit", bound(typed, "unit", { options: { "": unit ? `as now: ${unit}` : "as headed", ...choices(units) } }))),
    h("button", {}, "Change role"),
    isChanged && button("Undo", () => desk.correct({ columns: [{ location, undo: true }] })),
  );
}

/** Where the figure has a cell, correcting that is the better way: every mode and figure that rests on it follows. */
function valueForm(desk, { pointer, name, text }, hasCell) {
  const typed = { text };
  const send = (change) => desk.correct({ values: [{ pointer, ...change }] });
  const isChanged = desk.review.changes.values.some((each) => each.pointer === pointer);
  const element = row(() => send({ value: typed.text.trim() || null }),
    field(`${name}: the value to use, with its unit`, bound(typed, "text")),
    h("button", {}, "Use this"),
    isChanged && button("Undo", () => send({ undo: true })),
  );
  return hasCell ? h("details", { open: isChanged }, h("summary", {}, "Override the value for this mode alone"), element) : element;
}

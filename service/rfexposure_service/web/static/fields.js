// Controls for any part of a request, built from the API's own schemas, so that no field can be missing.
// A control calls `set` with its new value, or with undefined once it is empty.
import { constant } from "./api.js";
import { button, fill, h, newId, words } from "./dom.js";
import { fittedPicture } from "./form/pictures.js";
import { inPageWords } from "./team/wording.js";
import { withPoints } from "./units.js";

const LONG_TEXT = 2000;
let schemas;
let regionNames;

export async function loadSchemas(names) {
  schemas = (await constant("/openapi.json")).components.schemas;
  regionNames = names;
}

const resolved = (schema) => (schema.$ref ? { ...schemas[schema.$ref.split("/").at(-1)], ...schema, $ref: undefined } : schema);
export const titleOf = (name, key) => schemas[name].properties[key]?.["x-title"] ?? key;

export const keysOf = (name) => Object.keys(schemas[name].properties);
const choiceText = (schema, value) => schema["x-choices"]?.[value] ?? regionNames[value] ?? words(value);
const hintOf = ({ description = "" }) => words(description.replace("head_body", "head and body").replaceAll("`", ""));
const unlessEmpty = (value) => (Object.keys(value).length ? value : undefined);

/** The controls for some keys of the named schema. They edit `state` in place. */
export function controlsFor(name, keys, state, onChange, pointer = "", hints = {}) {
  return members(schemas[name], keys, state, onChange, pointer, hints);
}

export function folded(title, content, isOpen = false) {
  return h("details", { class: "folded", open: isOpen }, h("summary", {}, title), content);
}

/** Marks a control as faulty, and returns the message to put beside it. */
export function fault(control, text) {
  const message = h("p", { class: "fault", id: newId() }, inPageWords(text));
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", message.id);
  return message;
}

/** Puts the message at the control that is nearest to the pointer, and unfolds it. Whether there is one. */
export function showFaultIn(root, pointer, detail) {
  for (let parts = pointer.split("/"); parts.length > 1; parts = parts.slice(0, -1)) {
    const control = [...root.querySelectorAll("[data-pointer]")].find((each) => each.dataset.pointer === parts.join("/"));
    if (!control) continue;
    control.after(fault(control, detail));
    for (let outer = control.closest("details"); outer; outer = outer.parentElement.closest("details")) outer.open = true;
    return true;
  }
  return false;
}

export function clearFaults(root) {
  for (const old of root.querySelectorAll(".fault")) old.remove();
  for (const control of root.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
}

function members(schema, keys, state, onChange, pointer, hints = {}) {
  return h("div", { class: "fields roomy" }, keys.map((key) => {
    const set = (value) => {
      if (value === undefined) delete state[key];
      else state[key] = value;
      onChange();
    };
    return member(resolved(schema.properties[key]), state[key], set, `${pointer}/${key}`, hints);
  }));
}

function member(schema, value, set, pointer, hints) {
  if (schema.oneOf) return oneOrMany(schema, value, set, pointer);
  if (schema.type === "object") return boxed(schema, pointer, object(schema, value, set, pointer, hints));
  if (schema.items?.enum) return boxed(schema, pointer, choices(schema.items, value, set));
  if (schema.items?.$ref) return boxed(schema, pointer, objects(resolved(schema.items), value, set, pointer, hints));
  if (schema["x-is-image"]) return image(schema, value, set, pointer);
  return labelled(schema, pointer, single(schema, value, set, hints[pointer.split("/").at(-1)]));
}

function labelled(schema, pointer, control, ...more) {
  const [id, hint] = [newId(), newId()];
  for (const [name, text] of Object.entries({ id, "data-pointer": pointer, "aria-describedby": hint })) control.setAttribute(name, text);
  return h("div", { class: "field" }, h("label", { for: id }, schema["x-title"]), control, more, h("p", { class: "hint", id: hint }, hintOf(schema)));
}

function boxed(schema, pointer, content) {
  return h("div", { class: "whole" }, h("fieldset", { class: "box", tabindex: -1, "data-pointer": pointer },
    h("legend", {}, schema["x-title"]), h("p", { class: "hint" }, hintOf(schema)), content,
  ));
}

/** `hint` has a placeholder, or the id of a list of suggestions. */
function single(schema, value, set, hint = {}) {
  const options = schema.enum?.map((each) => [each, choiceText(schema, each)]) ?? (schema.type === "boolean" && [["true", "Yes"], ["false", "No"]]);
  const isList = schema.type === "array";
  const placeholder = schema.examples ? `e.g. ${schema.examples[0]}` : isList && "One to a line";
  const control = options
    ? h("select", {}, [["", "Not stated"], ...options].map(([each, text]) => h("option", { value: each }, text)))
    : h(isList || schema.maxLength >= LONG_TEXT ? "textarea" : "input", { type: "text", autocomplete: "off", placeholder, ...hint });
  const shown = isList ? (value ?? []).join("\n") : String(value ?? "");
  control.value = schema.enum?.find((each) => each.toLowerCase() === shown.trim().toLowerCase()) ?? shown;
  control.addEventListener("input", () => {
    const text = control.value.trim();
    if (!text) set(undefined);
    else set(isList ? text.split(/\s*\n\s*/).map((each) => typed(schema.items, each)) : typed(schema, text));
  });
  return control;
}

function typed(schema, text) {
  if (schema.type === "boolean") return text === "true";
  if (schema.type === "integer") return /^\d+$/.test(text) ? Number(text) : text;
  return schema.examples ? withPoints(text) : text;
}

function object(schema, value, set, pointer, hints) {
  const own = value ?? {};
  return members(schema, Object.keys(schema.properties), own, () => set(unlessEmpty(own)), pointer, hints);
}

function choices(schema, value, set) {
  const chosen = new Set((value ?? []).map((each) => each.trim().toLowerCase()));
  const onchange = (each) => ({ target }) => {
    chosen[target.checked ? "add" : "delete"](each.toLowerCase());
    set(unlessEmpty(schema.enum.filter((one) => chosen.has(one.toLowerCase()))));
  };
  return h("div", { class: "choices" }, schema.enum.map((each) => h("label", {},
    h("input", { type: "checkbox", checked: chosen.has(each.toLowerCase()), onchange: onchange(each) }), ` ${choiceText(schema, each)}`,
  )));
}

function objects(schema, value, set, pointer, hints) {
  const [items, list] = [value ?? [], h("div")];
  const edit = (change) => () => {
    change();
    set(unlessEmpty(items));
    draw();
    (list.querySelector(":scope > .item:last-of-type :is(input, select)") ?? list.querySelector("button")).focus();
  };
  const draw = () => fill(list,
    items.map((item, place) => h("div", { class: "item", role: "group", "aria-label": `No. ${place + 1}`, tabindex: -1, "data-pointer": `${pointer}/${place}` },
      object(schema, item, () => set(items), `${pointer}/${place}`, hints),
      button("Remove", edit(() => items.splice(place, 1))),
    )),
    button("Add", edit(() => items.push({}))),
  );
  return draw();
}

/** One figure, or one for each position. */
function oneOrMany(schema, value, set, pointer) {
  const holder = h("div");
  const [text, list] = schema.oneOf;
  function draw(now) {
    holder.className = Array.isArray(now) ? "whole" : "";
    if (Array.isArray(now)) {
      const changed = (items) => { set(items); if (!items) draw(undefined); };
      return fill(holder, boxed(schema, pointer, objects(resolved(list.items), now, changed, pointer, {})));
    }
    const control = single({ ...schema, ...text }, now, set);
    const split = () => {
      const key = "value" in resolved(list.items).properties ? "value" : "distance";
      const items = [control.value.trim() ? { [key]: withPoints(control.value.trim()) } : {}];
      set(items);
      draw(items).querySelector("input, textarea").focus();
    };
    return fill(holder, labelled(schema, pointer, control, button("By position…", split, { class: "link" })));
  }
  return draw(value);
}

function image(schema, value, set, pointer) {
  const shown = h("div");
  const name = schema["x-title"] === "Logo" ? "logo" : "picture";
  const show = (data) => fill(shown, data && [
    h("img", { class: "logo", alt: `The ${name}`, src: data.startsWith("data:") ? data : `data:image/png;base64,${data}` }),
    button(`Remove the ${name}`, () => { set(undefined); show(undefined); }, { class: "link" }),
  ]);
  const onchange = async ({ target }) => {
    if (!target.files.length) return;
    clearFaults(target.parentElement);
    const data = await fittedPicture(target.files[0], schema["x-most-bytes"]).catch(() => null);
    if (!data) return void target.after(fault(target, "This is not a whole PNG, JPEG or SVG picture. Save it as one, and choose it again."));
    set(data);
    show(data);
  };
  const description = "A PNG, JPEG or SVG file. A large one is made smaller.";
  return labelled({ ...schema, description }, pointer, h("input", { type: "file", accept: "image/*", onchange }), show(value));
}

// Correcting a fact, or keying in one that was not read.
import { bound, button, field, fill, form, h } from "../dom.js";
import { bandText, factKind, placeName, QUANTITIES } from "./wording.js";
/** @import { Desk, Doc, Fact } from "./types.js" */

/** @type {Record<string, string>} */
const UNITS = { conducted_power: "dBm", eirp: "dBm", power: "dBm", gain: "dBi", distance: "cm" };
const DETECTORS = { "": "Not stated", peak: "Peak", average: "Average" };

/** @param {string} text @param {string} unit */
function numberOf(text, unit) {
  const digits = text.replace(new RegExp(`${unit}\\s*$`, "i"), "").replace(",", ".").replace("−", "-").trim();
  if (!digits || !Number.isFinite(Number(digits))) throw new Error(`Give the value as a number in ${unit}.`);
  return Number(digits);
}

/**
 * @param {Record<string, string>} state
 * @param {boolean} isAssessed An exposure report's figure can only get another value.
 */
function fields(state, isAssessed) {
  const unit = UNITS[state.quantity];
  const hasABand = !isAssessed && (["dBm", "dBi"].includes(unit) || state.quantity === "band");
  return [
    unit && field(`Value (${unit})${isAssessed && unit === "dBm" ? ", with tune-up" : ""}`, bound(state, "value")),
    state.quantity.endsWith("_id") && field("Identifier", bound(state, "text")),
    hasABand && [field("Band", bound(state, "frequency", { placeholder: "e.g. 2402-2480 MHz" })), field("Radio", bound(state, "radio", { placeholder: "e.g. Wi-Fi" }))],
    hasABand && unit === "dBm" && field("Detector", bound(state, "detector", { options: DETECTORS })),
  ];
}

/** @param {Record<string, string>} state @param {boolean} isAssessed */
function changeOf({ quantity, value, text, frequency, radio, detector }, isAssessed) {
  if (isAssessed) return { value: numberOf(value, UNITS[quantity]) };
  if (quantity.endsWith("_id")) return { quantity, text };
  const ofARadio = quantity !== "distance" && { radio, detector, ...(frequency.trim() && { frequency }) };
  return { quantity, ...(UNITS[quantity] && { value: numberOf(value, UNITS[quantity]) }), ...ofARadio };
}

/**
 * @param {Desk} desk
 * @param {string} title
 * @param {Record<string, string>} state
 * @param {() => object} about What the change is to.
 * @param {{isAssessed?: boolean, more?: unknown}} options
 */
function editor(desk, title, state, about, { isAssessed = false, more }) {
  const own = h("span", { class: "own-fields" }, fields(state, isAssessed));
  const onchange = () => fill(own, fields(state, isAssessed));
  return form(() => desk.act(() => desk.team.correct({ facts: [{ ...about(), ...changeOf(state, isAssessed) }] })),
    h("p", { class: "muted" }, title),
    h("div", { class: "edit" },
      !isAssessed && field("It is", bound(state, "quantity", { options: QUANTITIES, onchange })),
      own,
      h("button", { class: "primary" }, "Save"),
      more,
      button("Cancel", () => desk.edit(null)),
    ));
}

/** @param {Desk} desk @param {Fact} fact */
export function factForm(desk, fact) {
  const { id = "", quantity, value, text, radio = "", detector = "" } = fact;
  const isAssessed = id.includes("/");
  const state = { quantity, value: String(value ?? ""), text, frequency: bandText(fact), radio, detector };
  const title = `${factKind(fact)} at ${placeName(fact)}, read from “${text}”.${fact.doubt ? ` In doubt: ${fact.doubt}.` : ""}`;
  const more = [
    !isAssessed && button("Leave it out", () => desk.correct({ facts: [{ id, removed: true }] })),
    quantity.endsWith("_id") && button(fact.of_a_module ? "It is the product's" : "It is a module's", () => desk.correct({ facts: [{ id, of_a_module: !fact.of_a_module }] })),
  ];
  return editor(desk, title, state, () => ({ id }), { isAssessed, more });
}

/** @param {Desk} desk @param {Doc} doc @param {() => number} page The one that is shown. */
export function newFactForm(desk, doc, page) {
  const state = { quantity: "conducted_power", value: "", text: "", frequency: "", radio: "", detector: "" };
  const about = () => ({ document: doc.number, ...(doc.pages > 0 && { page: page() }) });
  return editor(desk, "A fact that was not read. Turn to its page, and key it in.", state, about, {});
}

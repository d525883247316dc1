// The words for an application's kinds, facts and places.
import { baseName, h, placeText, sign } from "../dom.js";
/** @import { Fact, Place } from "./types.js" */

export const KINDS = {
  exposure_report: "Exposure report",
  sar_report: "SAR report",
  radio_test_report: "Radio test report",
  grant: "Grant or certificate",
  manual: "Manual",
  antenna_sheet: "Antenna sheet",
  other: "Other",
};

export const QUANTITIES = {
  conducted_power: "Conducted power",
  eirp: "EIRP",
  power: "Power, kind not stated",
  gain: "Gain",
  band: "Band",
  distance: "Distance",
  fcc_id: "FCC ID",
  ic_id: "ISED ID",
};

/** @param {Place} place */
export const placeName = (place) => [baseName(place.file), placeText(place)].filter(Boolean).join(", ");

/** @param {Fact} fact */
export const bandText = ({ low_mhz, high_mhz }) => (low_mhz ? `${[...new Set([low_mhz, high_mhz])].join("-")} MHz` : "");

/** @param {Fact} fact */
export function factText(fact) {
  if (fact.quantity === "band") return bandText(fact);
  return fact.value === null ? fact.text : `${fact.unit === "cm" ? fact.value : fact.value.toFixed(2)} ${fact.unit}`;
}

/** What kind of figure it is. @param {Fact} fact */
export function factKind(fact) {
  const ofChains = fact.quantity === "gain" ? "directional" : "total";
  const more = [fact.detector, (fact.chains ?? 1) > 1 && ofChains, fact.converted_from && `from ${fact.text}`, fact.of_a_module && "a module's"];
  return [QUANTITIES[fact.quantity], ...more].filter(Boolean).join(", ");
}

/** @param {string} look @param {string} mark @param {string} text */
export const badge = (look, mark, text) => h("span", { class: `badge ${look}` }, sign(mark), text);

/** @param {{is_verified: boolean}} result */
export const verification = (result) => (result.is_verified ? badge("verified", "●", "Verified") : badge("partly-checked", "◐", "Not verified"));

// An earlier entry that would outweigh a later change. The form asks once about each, when Assess is pressed.
import { completed, deviceDistance, isEmpty } from "../draft.js";
import { centimetres, withUnit } from "../units.js";
/** @import { Draft, Row } from "./types.js" */

const SOURCE_CELLS = ["frequency", "kind", "level", "tolerance", "gain", "loss", "duty_cycle"];
const SOURCE_FIELDS = ["chains", "field_strength", "charger", "push_to_talk"];

/** @param {Draft} draft @returns {Record<string, string>} */
const ofTheDevice = (draft) => ({ distance: deviceDistance(draft), population: draft.population, body_part: draft.body_part });

/** What a measured figure depends on. @param {Draft} draft @param {Row} row */
function sourceOf(draft, row) {
  const cells = completed(row, draft.units);
  return JSON.stringify([SOURCE_CELLS.map((key) => cells[key] ?? ""), SOURCE_FIELDS.map((key) => row.extra[key])]);
}

/** @param {Row} row */
const measurementsOf = (row) => Object.entries(row.extra).filter(([key]) => key.startsWith("measured_")).map((each) => JSON.stringify(each));

/** @param {Draft} draft @param {Row} row */
export function settleRow(draft, row) {
  row.settled = { source: sourceOf(draft, row), measurements: measurementsOf(row) };
}

/** Changes count from here. @param {Draft} draft */
export function settle(draft) {
  draft.settled = ofTheDevice(draft);
  for (const row of draft.rows) settleRow(draft, row);
  return draft;
}

/** Each place that gives itself something milder than the device has. @param {Draft} draft */
function exceptions(draft) {
  const rows = draft.rows.map((row, place) => ({ row, name: `row ${place + 1}` })).filter(({ row }) => !isEmpty(row));
  /** @type {(extra: Record<string, any>, of: string) => string[][]} */
  const byRegion = (extra, of) => (extra.distance_by_region ?? []).map((/** @type {any} */ each) => [`${of}“Distance by region” for ${each.region}`, each.distance]);
  const distances = [
    ...byRegion(draft.extra, ""),
    ...rows.flatMap(({ row, name }) => [[name, withUnit(row.distance ?? "", draft.units, "distance")], ...byRegion(row.extra, `${name}'s `)]),
  ];
  /** @type {(key: string, milder: string) => string[][]} */
  const own = (key, milder) => rows.filter(({ row }) => row.extra[key] === milder && draft[key] !== milder).map(({ name }) => [name, milder]);
  return {
    distance: distances.filter(([, text]) => text && !(centimetres(text) <= centimetres(deviceDistance(draft)))),
    population: own("population", "occupational"),
    body_part: own("body_part", "extremity"),
  };
}

/** What the changes since `settle` have left as it was. @param {Draft} draft @returns {string[]} */
export function askAboutLeftovers(draft) {
  const now = ofTheDevice(draft);
  const questions = Object.entries(exceptions(draft)).filter(([key, places]) => places.length && now[key] !== draft.settled?.[key]).map(([key, places]) => {
    const kept = places.map(([name, text]) => `${name} has ${text}`).join("; ");
    return `You have changed the device's ${key.replace("_", " ")}, but that does not count everywhere: ${kept}.`;
  });
  const stale = draft.rows.filter((row) => row.settled && row.settled.source !== sourceOf(draft, row) && measurementsOf(row).some((each) => row.settled.measurements.includes(each)));
  for (const row of stale) {
    questions.push(`You have changed what row ${draft.rows.indexOf(row) + 1} sends, but not what was measured for it. A measured figure is never scaled.`);
    settleRow(draft, row);
  }
  draft.settled = now;
  return questions;
}

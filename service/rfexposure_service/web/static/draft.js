// The form's state, and its translation to and from a request. `extra` has the fields that are folded away.
// A row with `isNew` was entered as a transmitter of its own, and not as a further mode.
import { UNITS, withUnit } from "./units.js";

export const POWER_KINDS = { power: "Conducted", eirp: "EIRP", erp: "ERP", field_strength: "Field strength" };
export const USUAL_DISTANCE = "20 cm";
const MODE_KEYS = ["frequency", "tolerance", "gain", "loss", "duty_cycle", "distance"];
const ALTERNATIVES = [Object.keys(POWER_KINDS), ["gain", "chains"]];

export const emptyRow = () => ({ kind: "power", extra: {} });
export const isEmpty = (row) => !["transmitter", "name", "level", ...MODE_KEYS].some((key) => row[key]?.trim());

export const emptyDraft = () => ({ ...fromRequest({ regions: ["US"], distance: USUAL_DISTANCE, transmitters: [] }), rows: [emptyRow()] });
export const loadDraft = () => JSON.parse(sessionStorage.getItem("draft")) ?? emptyDraft();
export const saveDraft = (draft) => sessionStorage.setItem("draft", JSON.stringify(draft));

function filled(source, keys) {
  return Object.fromEntries(keys.filter((key) => source[key]?.trim()).map((key) => [key, source[key].trim()]));
}

/** With the columns' units. A field strength has a unit and a distance of its own. */
export function completed(row, units) {
  const keys = Object.keys(UNITS).filter((key) => row[key] && !(key === "level" && row.kind === "field_strength"));
  return { ...row, ...Object.fromEntries(keys.map((key) => [key, withUnit(row[key], units, key, row.had?.[key])])) };
}

/** It has a unit of its own, so that choosing one for the rows' distances cannot change it. */
export const deviceDistance = (draft) => withUnit(draft.distance ?? "", { distance: draft.deviceUnit }, "distance", draft.had?.distance);

/** A radio that the reader told apart, but did not sum, is a transmitter of its own here. */
export function rowsOf(transmitters) {
  const rows = modeRowsOf(transmitters);
  if (!rows.some((row) => row.extra.unsummed_radio)) return rows;
  const named = new Set();
  for (const row of rows) {
    row.transmitter = row.extra.unsummed_radio ?? row.transmitter;
    row.isNew = !named.has(row.transmitter);
    named.add(row.transmitter);
    delete row.extra.unsummed_radio;
  }
  return rows;
}

function modeRowsOf(transmitters) {
  return transmitters.flatMap(({ id, modes, ...inherited }) => (modes ?? [{}]).map((mode, number) => {
    const replaced = ALTERNATIVES.filter((keys) => keys.some((key) => key in mode)).flat()
      .filter((key) => "eirp" in mode || "erp" in mode || !["power", "field_strength"].includes(key));
    if ("distance" in mode) replaced.push("distance_by_region");
    const extra = { ...Object.fromEntries(Object.entries(inherited).filter(([key]) => !replaced.includes(key))), ...mode };
    const kind = Object.keys(POWER_KINDS).find((key) => key in extra) ?? "power";
    const row = { transmitter: id, isNew: number === 0, kind, level: extra[kind], ...filled(extra, ["name", ...MODE_KEYS]), extra };
    for (const key of [kind, "name", ...MODE_KEYS]) delete extra[key];
    return row;
  }));
}

/** What every row sets alike is the device's, or the device's own field would seem to do nothing. */
function lifted(holders, key) {
  const values = new Set(holders.map((holder) => holder[key]));
  const [value] = values;
  if (values.size !== 1 || value === undefined) return undefined;
  for (const holder of holders) delete holder[key];
  return value;
}

/** With `keepsStated`, what the request says of the device stays, since a row that is added will take it. */
export function fromRequest({ reference, device = {}, regions, distance, population, body_part, transmitters, simultaneous, ...extra }, keepsStated = false) {
  const stated = keepsStated ? { distance, population, body_part } : {};
  const rows = rowsOf(transmitters);
  const extras = rows.map((row) => row.extra);
  // A row's own distance has no exceptions from the request, so it must not get them by becoming the request's.
  if (!stated.distance && rows.every((row) => row.distance)) delete extra.distance_by_region;
  const upper = (ids) => ids.map((id) => id.trim().toUpperCase());
  for (const each of extras) if (each.regions && upper(regions).every((id) => upper(each.regions).includes(id))) delete each.regions;
  const isOpen = transmitters.some((each) => [each, ...(each.modes ?? [])].some((mode) => mode.unsummed_radio));
  return {
    reference,
    device,
    regions: upper(regions),
    distance: stated.distance ?? lifted(rows, "distance") ?? distance,
    population: (stated.population ?? lifted(extras, "population") ?? population ?? "general").trim().toLowerCase(),
    body_part: (stated.body_part ?? lifted(extras, "body_part") ?? body_part ?? "head_body").trim().toLowerCase(),
    rows,
    together: simultaneous && !isOpen ? (simultaneous.length ? "groups" : "none") : "all",
    groups: simultaneous?.length ? simultaneous : [[]],
    extra,
  };
}

/** The rows of each transmitter. A row with no transmitter continues the one above. */
export function byTransmitter(rows) {
  const transmitters = new Map();
  let id = "radio";
  for (const row of rows.filter((each) => !isEmpty(each))) {
    id = row.transmitter?.trim() || id;
    transmitters.set(id, [...(transmitters.get(id) ?? []), row]);
  }
  return transmitters;
}

/** Modes are never summed, so a second transmitter must not become a mode by its name alone. Those that would. */
export function namesakes(rows) {
  return [...byTransmitter(rows)].flatMap(([id, [first, ...rest]]) => rest.filter((row) => row.isNew).map((row) => ({
    row,
    detail: `Row ${rows.indexOf(first) + 1} is “${id}” already. If the two can send at the same time, give this one a name of its own.`,
    asMode: `It is a mode of “${id}”: they never send together`,
  })));
}

/** A sentence on the rows that are not summed; empty if there are none. */
export function aboutModes(rows) {
  const ids = [...byTransmitter(rows)].filter(([, own]) => own.length > 1).map(([id]) => `“${id}”`).join(", ");
  return ids && `Rows with one transmitter's name are its modes, and never send together: ${ids}. Give a row a name of its own if it can send beside the others.`;
}

export function unusedName(rows) {
  let number = 2;
  while (rows.some((row) => row.transmitter === `radio ${number}`)) number += 1;
  return `radio ${number}`;
}

/** Makes each of the unnamed rows a transmitter of its own, called after its mode if that name is free. */
export function nameEach(rows, unnamed) {
  for (const row of unnamed) row.transmitter = "";
  for (const row of unnamed) {
    const isFree = (name) => name && !rows.some((each) => each.transmitter?.trim() === name) && !(name === "radio" && !unnamed.includes(rows[0]));
    Object.assign(row, { transmitter: [row.name?.trim(), "radio"].find(isFree) ?? unusedName(rows), isNew: true });
  }
}

/** The row below takes over the transmitter's name, or it would become a mode of the one above. */
export function removeRow(rows, place) {
  const [removed] = rows.splice(place, 1);
  const next = rows[place];
  if (next && !next.transmitter?.trim()) next.transmitter = removed.transmitter;
  if (next && removed.isNew && next.transmitter === removed.transmitter) next.isNew = true;
}

/** The request, and for each mode's pointer its row. */
export function toRequest(draft) {
  const rowAt = new Map();
  const grouped = [...byTransmitter(draft.rows)];
  const transmitters = (grouped.length ? grouped : [["radio", draft.rows.slice(0, 1)]]).map(([id, rows], place) => {
    const modes = rows.map((row) => (draft.units ? completed(row, draft.units) : row)).map((row) => ({
      ...row.extra,
      ...filled({ ...row, [row.kind]: row.level }, ["name", "frequency", row.kind, ...MODE_KEYS]),
    }));
    rowAt.set(`/transmitters/${place}`, rows[0]);
    rows.forEach((row, number) => rowAt.set(`/transmitters/${place}/modes/${number}`, row));
    return modes.length === 1 && !modes[0].name ? { id, ...modes[0] } : { id, modes };
  });
  const device = filled(draft.device, Object.keys(draft.device));
  const request = {
    ...filled(draft, ["reference"]),
    ...(Object.keys(device).length ? { device } : {}),
    regions: draft.regions,
    ...filled(draft.units ? { ...draft, distance: deviceDistance(draft) } : draft, ["distance", "population", "body_part"]),
    transmitters,
    ...{ all: {}, none: { simultaneous: [] }, groups: { simultaneous: draft.groups } }[draft.together],
    ...draft.extra,
  };
  return { request, rowAt };
}

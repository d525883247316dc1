// Keying in the figures of a scan, beside its picture.
import { constant } from "./api.js";
import { bound, button, field, fill, form, h, words } from "./dom.js";
import { aboutModes, emptyRow, fromRequest, namesakes, POWER_KINDS, removeRow, toRequest, unusedName } from "./draft.js";
import { clearFaults, fault } from "./fields.js";

// The key in a row, the label, and an example.
const FIELDS = [
  ["transmitter", "Transmitter", "Wi-Fi"], ["name", "Mode"], ["frequency", "Frequency", "2440 MHz"], ["level", "Power", "20 dBm"],
  ["kind", "Power is"], ["tolerance", "Tune-up", "1 dB"], ["gain", "Gain", "2 dBi"], ["duty_cycle", "Duty cycle", "100 %"],
  ["measured_sar_1g", "Measured SAR, 1 g", "0.45 W/kg"], ["value", "Printed result", "0.0315 mW/cm2"], ["limit", "Printed limit", "1 mW/cm2"], ["page", "Page"],
];
const PLAIN_CLAIM = ["region", "method", "value", "limit"];
const PLAIN_SUM = ["region", "value"];

/** Takes the one claim out of `extra`, if the form has a field for all of it. */
function takeClaim(extra, keys, regions) {
  const [claim, ...more] = extra.claims ?? [];
  if (!claim || more.length || regions.length > 1 || Object.keys(claim).some((key) => !keys.includes(key))) return undefined;
  delete extra.claims;
  return claim;
}

/** What was keyed in before, with each mode's one printed result moved into its row. */
function draftOf({ changes, request, assessment }) {
  const { reference = assessment.reference, device } = request ?? {};
  const draft = fromRequest(structuredClone(changes.request ?? { reference, device, regions: [], transmitters: [] }));
  const pages = Object.values(changes.pages);
  draft.rows.forEach((row, place) => {
    const claim = takeClaim(row.extra, PLAIN_CLAIM, draft.regions);
    if (pages.length === draft.rows.length) row.page = String(pages[place]);
    if (typeof row.extra.measured_sar_1g === "string") {
      row.measured_sar_1g = row.extra.measured_sar_1g;
      delete row.extra.measured_sar_1g;
    }
    if (!claim) return;
    Object.assign(row, { value: claim.value, limit: claim.limit });
    draft.method = claim.method;
  });
  return Object.assign(draft, { rule: draft.regions[0] ?? "", sum: takeClaim(draft.extra, PLAIN_SUM, draft.regions)?.value });
}

function correctionOf(draft) {
  const regions = draft.regions.includes(draft.rule) ? draft.regions : [draft.rule].filter(Boolean);
  const { request, rowAt } = toRequest({ ...draft, regions });
  const pages = {};
  request.transmitters.forEach((transmitter, number) => (transmitter.modes ?? [transmitter]).forEach((mode, place) => {
    const pointer = `/transmitters/${number}${transmitter.modes ? `/modes/${place}` : ""}`;
    const row = rowAt.get(pointer);
    const printed = Object.entries({ value: row.value?.trim(), limit: row.limit?.trim() }).filter(([, text]) => text);
    if (printed.length && draft.rule) mode.claims = [{ region: draft.rule, method: draft.method, ...Object.fromEntries(printed) }];
    if (row.measured_sar_1g?.trim()) mode.measured_sar_1g = row.measured_sar_1g.trim();
    if (row.page?.trim()) pages[pointer] = Number(row.page) || row.page;
  }));
  if (draft.sum?.trim() && draft.rule) request.claims = [...(request.claims ?? []), { region: draft.rule, value: draft.sum.trim() }];
  return { body: { request, pages }, rowAt };
}

const draftName = (desk) => `keying ${desk.id}`;

export const hasKeyedDraft = (desk) => draftName(desk) in sessionStorage;

export async function keyingForm(desk, close) {
  const { regions } = await constant("/v1/regions");
  const storedAs = draftName(desk);
  const draft = JSON.parse(sessionStorage.getItem(storedAs)) ?? { ...draftOf(desk.review), correction: desk.review.correction };
  const controls = new Map(); // by the draft or one of its rows, and key
  const [rows, method, modes] = [h("div"), h("div"), h("p", { class: "muted" })];
  const control = (holder, state, key, label, options) => {
    const input = bound(state, key, options);
    controls.set(holder, { ...controls.get(holder), [key]: input });
    return field(label, input);
  };
  const add = (known) => draft.rows.push({ ...emptyRow(), ...known, page: String(desk.original.pageInView || "") });
  const adding = (text, known) => button(text, () => { add(known()); drawRows(); rows.lastChild.querySelector("input").focus(); });
  function asTheLastRow() {
    const { frequency, kind, tolerance, gain, limit } = draft.rows.at(-1);
    return { frequency, kind, tolerance, gain, limit };
  }
  function changed() {
    fill(modes, aboutModes(draft.rows));
    sessionStorage.setItem(storedAs, JSON.stringify(draft));
  }
  function drawRows() {
    if (!draft.rows.length) add();
    fill(modes, aboutModes(draft.rows));
    fill(rows, draft.rows.map((row, place) => h("fieldset", { class: "keyed" },
      h("legend", {}, `Row ${place + 1}`),
      h("div", { class: "fields" },
        FIELDS.map(([key, label, example]) => control(row, row, key, label, key === "kind" ? { options: POWER_KINDS } : { placeholder: place && key === "transmitter" ? "as above" : example && `e.g. ${example}` })),
        draft.rows.length > 1 && button("Remove row", () => { removeRow(draft.rows, place); drawRows(); }),
      ),
    )));
  }
  function drawMethod() {
    const { methods = [] } = regions.find(({ id }) => id === draft.rule) ?? {};
    if (!methods.includes(draft.method)) draft.method = ["kdb447498_v06", "power_density"].find((each) => methods.includes(each));
    fill(method, control(draft, draft, "method", "Method of the printed results", { options: Object.fromEntries(methods.map((each) => [each, words(each)])) }));
  }
  function showFaults({ errors = [] }, rowAt) {
    return errors.filter(({ pointer, detail }) => {
      const [, mode] = /^\/request(\/transmitters\/\d+(?:\/modes\/\d+)?)/.exec(pointer) ?? [];
      const last = pointer.split("/").at(-1);
      const key = pointer.startsWith("/request/claims/") ? "sum" : last in POWER_KINDS ? "level" : { regions: "rule", id: "transmitter" }[last] ?? last;
      const input = controls.get(rowAt.get(mode))?.[key] ?? controls.get(draft)[key];
      input?.after(fault(input, detail));
      return !input;
    });
  }
  /** Whether there are any. */
  function refuseNamesakes() {
    const found = namesakes(draft.rows);
    if (found.length) drawRows();
    for (const { row, detail, asMode } of found) {
      const input = controls.get(row).transmitter;
      input.closest("fieldset").append(fault(input, detail), button(asMode, () => { row.isNew = false; drawRows(); }));
    }
    return found.length > 0;
  }
  async function submit() {
    clearFaults(element);
    if (refuseNamesakes()) return void element.querySelector("[aria-invalid]").focus();
    if (!draft.rule) {
      const { rule } = controls.get(draft);
      rule.after(fault(rule, "Choose the rule that the report applies."));
      return void rule.focus();
    }
    const isOvertaken = draft.correction !== undefined && draft.correction !== desk.review.correction;
    if (isOvertaken && !window.confirm("This filing has been corrected since you began. Replace those corrections with your figures?")) return;
    const { body, rowAt } = correctionOf(draft);
    const isDone = await desk.correct(body, (error) => {
      const elsewhere = showFaults(error, rowAt);
      element.querySelector("[aria-invalid]")?.focus();
      if (elsewhere.length || !error.errors?.length) desk.complain({ message: error.message, errors: elsewhere });
    });
    if (isDone) leave();
  }
  function leave() {
    sessionStorage.removeItem(storedAs);
    close();
  }
  function cancel() {
    if (!sessionStorage.getItem(storedAs) || window.confirm("Discard the figures that you have typed?")) leave();
  }
  const together = { all: "All of them", none: "None", ...(draft.together === "groups" && { groups: "As before" }) };
  const element = form(submit,
    h("h2", {}, "Key in the figures"),
    h("p", { class: "muted" }, "Copy each figure as it is printed, with its unit. A row is one mode. Transmitters are added together, and one transmitter's modes are not."),
    h("div", { class: "fields" },
      control(draft, draft.device, "name", "Device name"),
      control(draft, draft.device, "fcc_id", "FCC ID"),
      control(draft, draft, "reference", "Report number"),
      control(draft, draft, "rule", "Rule", { options: { "": "", ...desk.ruleNames }, onchange: drawMethod }),
      method,
      control(draft, draft, "distance", "Distance", { placeholder: "e.g. 20 cm" }),
      control(draft, draft, "population", "Population", { options: { general: "General", occupational: "Occupational" } }),
      control(draft, draft, "body_part", "Body part", { options: { head_body: "Head and body", extremity: "Extremity", implant: "Implant" } }),
      control(draft, draft, "together", "Radios that send together", { options: together }),
      control(draft, draft, "sum", "Printed sum", { placeholder: "e.g. 0.42" }),
    ),
    rows,
    modes,
    h("div", { class: "bar" },
      h("button", { class: "primary" }, "Check these figures"),
      adding("Add transmitter", () => ({ transmitter: unusedName(draft.rows), isNew: true })),
      adding("Add mode", asTheLastRow),
      button("Cancel", cancel),
    ),
  );
  element.addEventListener("input", changed);
  drawMethod();
  drawRows();
  return element;
}

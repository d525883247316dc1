import { constant, json, query } from "./api.js";
import { bound, failure, field, fill, form, h, numeric, panel, table, words } from "./dom.js";
import { withUnit } from "./units.js";

const QUANTITIES = ["power_density", "e_field", "h_field"];
const MOBILE = "20 cm";
const rounded = (number) => String(Number(number.toPrecision(4)));
const cited = ({ clause, confirmed }) => clause + (confirmed ? "" : " (not confirmed)");

function figure(level, region) {
  if (!level) return "–";
  if (level.unit !== "W/m2") return `${rounded(level.limit)} ${level.unit}`;
  return `${rounded(level.limit / region.density_unit_w_m2)} ${region.density_unit}`;
}

function levelsRow({ limits, not_applicable }, region) {
  const all = Object.values(limits);
  const others = Object.entries(limits).filter(([method]) => !QUANTITIES.includes(method));
  return [
    region.name,
    ...QUANTITIES.map((method) => figure(limits[method], region)),
    others.map(([method, level]) => `${words(method).replace(/\b[eh]\b/, (letter) => letter.toUpperCase())}: ${figure(level, region)}`).join("\n"),
    all.length ? [...new Set(all.map(cited))].join("\n") : not_applicable.power_density,
  ];
}

/** `items` has the region's thresholds at each distance. */
function thresholdRows(items, region) {
  const found = Object.assign({}, ...items.map(({ exemptions }) => exemptions).reverse());
  return Object.entries(found).map(([method, exemption]) => [
    region.name,
    exemption.title,
    ...items.map(({ exemptions }) => (exemptions[method] ? `${rounded(exemptions[method].threshold_mw)} mW` : "–")),
    exemption.compared,
    cited(exemption),
  ]);
}

export async function limitsPage(view, signal) {
  const regions = Object.fromEntries((await constant("/v1/regions")).regions.map((region) => [region.id, region]));
  const asked = { frequency: "2440 MHz", population: "general", distance: "5 mm", body_part: "head_body" };
  const found = h("div");

  async function lookUp() {
    const frequency = withUnit(asked.frequency, {}, "frequency");
    const distances = [...new Set([withUnit(asked.distance, {}, "distance") || MOBILE, MOBILE])];
    try {
      const answers = await Promise.all(distances.map((distance) => json(`/v1/limits?${query({ ...asked, frequency, distance })}`, { signal })));
      const { items, low_mhz, high_mhz } = answers[0];
      const band = /Hz/.test(frequency) ? frequency : `${frequency} (${[...new Set([low_mhz, high_mhz])].join("-")} MHz)`;
      const thresholds = items.flatMap(({ region }, place) => thresholdRows(answers.map((each) => each.items[place]), regions[region]));
      fill(found,
        table(["Region", numeric("Power density"), numeric("E field"), numeric("H field"), "Other levels", "Clause"],
          items.map((item) => levelsRow(item, regions[item.region])), { caption: `Limits at ${band}, ${asked.population} population` }),
        h("p", { class: "note" }, "For a band, each level is taken at its most restrictive frequency. 10 W/m² is 1 mW/cm². A dash means that the table has no such level there."),
        table(["Region", "Exemption", ...distances.map((distance) => numeric(`At ${distance}`)), "Applies to", "Clause"],
          thresholds, { caption: `Exemption thresholds at ${band}` }),
        h("p", { class: "note" }, "A threshold is on the time-averaged power, with tune-up. A dash means that the exemption does not apply at that distance. Only an assessment gives a verdict, since an exempt device may still exceed a limit."),
      );
    } catch (error) {
      fill(found, failure(error));
    }
  }

  fill(view, h("h1", {}, "Limits"), panel(
    form(lookUp, h("div", { class: "fields" },
      field("Frequency or band", bound(asked, "frequency")),
      field("Population", bound(asked, "population", { options: { general: "General", occupational: "Occupational" }, onchange: lookUp })),
      field("Distance", bound(asked, "distance")),
      field("Body part", bound(asked, "body_part", { options: { head_body: "Head and body", extremity: "Extremity", implant: "Implant" }, onchange: lookUp })),
      h("button", { class: "primary" }, "Look up"),
    )),
    found,
  ));
  await lookUp();
}

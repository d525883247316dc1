// A column's unit. The page completes what is typed, since the API takes no figure without its unit.

export const UNITS = {
  frequency: ["MHz", "GHz", "kHz"],
  level: ["dBm", "mW", "W", "dBW"],
  tolerance: ["dB", "%"],
  gain: ["dBi", "dBd", "linear"],
  loss: ["dB"],
  duty_cycle: ["%"],
  distance: ["cm", "mm", "m", "in"],
};
const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)`;
export const BARE = new RegExp(String.raw`^[<+\-−–]?\s*${NUMBER}(?:\s*(?:±|\+/?-|[-–~]|to)\s*${NUMBER})?$`);
// These are more often meant in another unit (2.4 for GHz, 0.5 for a half) or column, and would then pass too easily.
const IN_DOUBT = { "frequency MHz": (number) => number < 10, "duty_cycle %": (number) => number <= 1, "loss dB": (number) => number >= 10 };

export const unitOf = (units, key) => units?.[key] ?? UNITS[key][0];

const CENTIMETRES = { cm: 1, mm: 0.1, m: 100, in: 2.54 };

/** NaN unless it is a number with one of the column's units. */
export function centimetres(text) {
  const [, number, unit] = /^([\d.]+)\s*([a-z]+)$/.exec(text ?? "") ?? [];
  return number * CENTIMETRES[unit];
}

/** 1,234 may be a thousand and 2402,2480 a list, so they are left for the API to refuse. */
export const withPoints = (text) => text.replace(/(?<![\d,.])(\d+),(\d+)(?![\d,.])/g, (whole, before, after) => (after.length < 3 || before === "0" ? `${before}.${after}` : whole));

/** `had` is the unit of the figure that this one replaces. If that is not the column's, either may be meant. */
export function withUnit(text, units, key, had = unitOf(units, key)) {
  const typed = withPoints(text.trim());
  const unit = unitOf(units, key);
  return BARE.test(typed) && had === unit && !IN_DOUBT[`${key} ${unit}`]?.(parseFloat(typed)) ? `${typed} ${unit}` : typed;
}

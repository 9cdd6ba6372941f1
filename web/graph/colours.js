// From values to colours that show on a light page and on a dark one.

import { el } from "../core/view.js";
import { swatch } from "../ui/elements.js";
import { formatterFor, shortened, verbatim } from "../ui/format.js";

/** @typedef {{colourOf: (value: any) => string, legend: [string, string][]}} Scale */

const NO_VALUE = "#8b94a1";
/** The first few differ in lightness too, for readers who cannot tell red from green. */
const PALETTE = /** @type {const} */ ([
  "#3b7bdd",
  "#ee8a25",
  "#1fa67d",
  "#d6405e",
  "#6ec3f0",
  "#9560c8",
  "#dcbd1c",
  "#a5714a",
  "#f293c8",
  "#97c954",
]);
const GOLDEN_ANGLE = 137.508;
const LEGEND_ENTRIES = 8;

/** No group is left grey: beyond the palette, hues are spread as far apart as they can be. @param {number | null | undefined} place */
export function groupColour(place) {
  if (place === null || place === undefined) return NO_VALUE;
  return (
    PALETTE[place] ?? `hsl(${Math.round(place * GOLDEN_ANGLE) % 360} 58% ${44 + 9 * (place % 3)}%)`
  );
}

/** From violet at 0, by blue and green, to yellow at 1. @param {number} share */
const shade = (share) =>
  `hsl(${Math.round(275 - 225 * share)} 62% ${Math.round(62 - 20 * Math.sin(0.85 * Math.PI * share ** 1.3))}%)`;

/** @type {Scale} */
export const GROUPS = { colourOf: groupColour, legend: [] };

/** @param {number[]} numbers @returns {Scale} */
function ramp(numbers) {
  const least = numbers.reduce((a, b) => Math.min(a, b));
  const most = numbers.reduce((a, b) => Math.max(a, b));
  /** @param {unknown} value */
  const colourOf = (value) =>
    Number.isFinite(value) ? shade((Number(value) - least) / (most - least || 1)) : NO_VALUE;
  const areFew = numbers.every(Number.isInteger) && most - least < LEGEND_ENTRIES;
  const steps = areFew ? most - least : 4;
  const between = Array.from(
    { length: steps },
    (_, step) => least + ((most - least) * step) / steps,
  );
  const stops = new Set([
    least,
    ...(numbers.every(Number.isInteger) ? between.map(Math.round) : between),
    most,
  ]);
  const format = formatterFor([...stops]);
  return { colourOf, legend: [...stops].map((stop) => [colourOf(stop), format(stop)]) };
}

/** The commonest values get the first colours. @param {unknown[]} values @returns {Scale} */
function categories(values) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const value of values.map(verbatim)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const areFlags = values.length > 0 && values.every((value) => typeof value === "boolean");
  const ranked = areFlags
    ? ["false", "true"]
    : [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
  const places = new Map(ranked.map((value, place) => [value, place]));
  return {
    colourOf: (value) =>
      value === null || value === undefined ? NO_VALUE : groupColour(places.get(verbatim(value))),
    legend:
      ranked.length > LEGEND_ENTRIES
        ? []
        : ranked.map((value, place) => [groupColour(place), shortened(value, 20)]),
  };
}

/** @param {unknown[]} values @param {"amounts" | "names"} meaning of numbers @returns {Scale} */
export function scaleFor(values, meaning) {
  const given = values.filter((value) => value !== null && value !== undefined);
  const numbers = given.filter((value) => typeof value === "number");
  const finite = numbers.filter(Number.isFinite);
  if (meaning === "names" || finite.length === 0 || numbers.length < given.length)
    return categories(given);
  // An infinity lies on no scale, and is grey.
  const { colourOf, legend } = ramp(finite);
  const beyond = new Set(numbers.filter((number) => !Number.isFinite(number)));
  for (const number of beyond) legend.push([NO_VALUE, verbatim(number)]);
  return { colourOf, legend };
}

/** @param {string} title @param {[string, string][]} entries */
export function legend(title, entries) {
  const keys = entries.map(([colour, text]) => el("span", "key", swatch(colour), text));
  return keys.length > 0 && el("div", "legend", el("span", "muted", title), keys);
}

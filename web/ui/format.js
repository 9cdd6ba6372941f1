// Values as people read them.

const USUAL_DIGITS = 3;
/** These tell any two numbers apart. */
const MOST_DIGITS = 17;

/** Counts are exact; other numbers have three digits. @param {unknown} value @param {number} [digits] @returns {string} */
export function format(value, digits = USUAL_DIGITS) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === null || value === undefined) return "–";
  if (typeof value !== "number" || !Number.isFinite(value)) return verbatim(value);
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(digits - 1);
  const wholeDigits = String(Math.round(Math.abs(value))).length;
  const shownDigits = Math.min(Math.max(digits, wholeDigits), MOST_DIGITS);
  const text = value.toLocaleString("en", { maximumSignificantDigits: shownDigits });
  // A score of 1 says that the answer is perfect.
  return text === "1" && value < 1 ? format(value, digits + 1) : text;
}

/** Formats each of `values`, with as many digits as tell them apart. @param {unknown[]} values */
export function formatterFor(values) {
  const numbers = [...new Set(values.filter((value) => typeof value === "number"))];
  let digits = USUAL_DIGITS;
  // Two means that differ only by the order of their sums are the same.
  const distinct = new Set(numbers.map((number) => format(number, 12))).size;
  while (new Set(numbers.map((number) => format(number, digits))).size < distinct) digits += 1;
  return (/** @type {unknown} */ value) => format(value, digits);
}

/** A setting or a script's value, with all its digits. @param {unknown} value @returns {string} */
export function verbatim(value) {
  if (value === Infinity || value === -Infinity) return value > 0 ? "∞" : "−∞";
  if (typeof value !== "object") return value === undefined ? "–" : String(value);
  return asJson(value);
}

/** `JSON.stringify` refuses the whole numbers beyond 2^53 that a trace can have. @param {unknown} value @returns {string} */
function asJson(value) {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(asJson).join(",")}]`;
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  return `{${entries.map(([name, each]) => `${asJson(name)}:${asJson(each)}`).join(",")}}`;
}

/** @param {number} count @param {string} one @param {string} [many] */
export const counted = (count, one, many = `${one}s`) =>
  `${format(count)} ${count === 1 ? one : many}`;

/** A share below 1 never shows as 100%. @param {number} share */
export const percent = (share) => `${share < 1 ? Math.min(Math.round(100 * share), 99) : 100}%`;

/** @param {string} text @param {number} limit */
export const shortened = (text, limit) =>
  text.length > limit ? `${text.slice(0, limit - 1)}…` : text;

/** @param {string} time */
export const formatTime = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {{start: string, end: string}} period */
export const span = ({ start, end }) => (start === end ? start : `${start} to ${end}`);

/** @param {number} bytes */
export function formatBytes(bytes) {
  if (bytes < 1000) return counted(bytes, "byte");
  return bytes < 1e6 ? `${format(bytes / 1e3)} kB` : `${format(bytes / 1e6)} MB`;
}

/** Tells apart stored things of one name. @param {string} id */
export const shortId = (id) => id.slice(0, 6);

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {import("../core/types.js").Graph} graph */
export function graphSize({ nodes, edges, weighted }) {
  const ofEdges = edges === null ? "" : `, ${counted(edges, weighted ? "weighted edge" : "edge")}`;
  return counted(nodes, "node") + ofEdges;
}

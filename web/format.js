// Values as people read them.

/** Counts are exact; other numbers have three digits. @param {unknown} value */
export function format(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value;
  if (value === null || value === undefined) return "–";
  if (typeof value !== "number") return JSON.stringify(value);
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(2);
  const digits =
    Math.abs(value) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", digits);
}

/** A setting or a script's value, with all its digits. @param {unknown} value */
export const verbatim = (value) =>
  typeof value === "string" ? value : (JSON.stringify(value) ?? "–");

/** @param {number} count @param {string} one @param {string} [many] */
export const counted = (count, one, many = `${one}s`) =>
  `${format(count)} ${count === 1 ? one : many}`;

/** @param {string} text @param {number} limit */
export const shortened = (text, limit) =>
  text.length > limit ? `${text.slice(0, limit - 1)}…` : text;

/** @param {string} time */
export const formatTime = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

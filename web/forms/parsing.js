// What people type into a field, as the value that they mean.

const GROUPED = /^[+-]?[1-9]\d{0,2}([,_\s]\d{3})+(\.\d*)?$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Takes 1,000 and .5 too. @param {string} text @returns {number | undefined} */
function numberIn(text) {
  const plain = GROUPED.test(text) ? text.replace(/[,_\s]/g, "") : text;
  return DECIMAL.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : undefined;
}

/** A number, JSON, or else the text itself. @param {string} text */
export function parsed(text) {
  try {
    return numberIn(text.trim()) ?? JSON.parse(text);
  } catch {
    return text;
  }
}

/** @param {string} name @param {string} text @param {import("../core/types.js").Json} schema */
export function parsedField(name, text, schema) {
  const types = [schema.type].flat();
  // A node's label may be `007`, which is not the label `7`.
  if (types.includes("string")) return text;
  const value = parsed(text);

  if (types.includes("integer") && !(Number.isSafeInteger(value) && value >= 0)) {
    const most = Number.isInteger(value) && value > 0 ? " to 2^53 − 1" : " up, such as 1000";
    throw new Error(`\`${name}\` must be a whole number from 0${most}, and not \`${text}\`.`);
  }
  if (types.includes("number") && typeof value !== "number") {
    throw new Error(`\`${name}\` must be a number, such as 0.5 or 1000, and not \`${text}\`.`);
  }
  if ((types.includes("object") || types.includes("array")) && typeof value !== "object") {
    throw new Error(
      `\`${name}\` must be JSON: ${types.includes("array") ? "a list in [ ]" : 'an object, such as `{"a": 1}`'}.`,
    );
  }
  return value;
}

/** Parts `text` at each `mark` but those before three digits that start with 0, as in 1,000. @param {string} text @param {string} mark */
const partedAt = (text, mark) => text.split(new RegExp(`${mark}(?!0\\d\\d(?:${mark}|$))`));

/** Spaces part numbers, as in `100 200`, but not the words of a name. @param {string} item */
function spacedNumbers(item) {
  const parts = partedAt(item.replace(/\s+/g, " "), " ");
  return parts.every((part) => numberIn(part) !== undefined) ? parts : [item];
}

/**
 * Values with commas, semicolons or spaces between them; or JSON, if there are quotes or brackets.
 * @param {string} text @param {(item: string) => unknown} parse @returns {unknown[]}
 */
export function parsedList(text, parse = parsed) {
  const whole = parsed(`[${text}]`);
  if (Array.isArray(whole) && /["[{]/.test(text)) return whole;
  const loose = text.split(/,\s|;/).flatMap((item) => spacedNumbers(item.trim()));
  // A comma in `1,500` stands between thousands only if semicolons part the values.
  const grouped = loose.length > 1 ? loose.filter((item) => GROUPED.test(item)) : [];
  const doubtful = !text.includes(";") && grouped.find((item) => partedAt(item, ",").length > 1);
  if (doubtful)
    throw new Error(
      `\`${doubtful}\` could be one number or several. Write it without commas, or with a space after each.`,
    );
  const closelyParted = (/** @type {string} */ item) =>
    grouped.includes(item) ? [item] : partedAt(item, ",");
  return loose
    .flatMap(closelyParted)
    .map((item) => item.trim())
    .filter(Boolean)
    .map((item) => parse(item));
}

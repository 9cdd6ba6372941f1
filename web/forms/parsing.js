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

/** @param {string} name @param {string} text @param {import("../types.js").Json} schema */
export function parsedField(name, text, schema) {
  const types = [schema.type].flat();
  if (types.includes("string")) return text;
  const value = parsed(text);
  if (schema.isChoice) return value;

  if (types.includes("integer") && !(Number.isInteger(value) && value >= 0)) {
    throw new Error(
      `\`${name}\` must be a whole number from 0 up, such as 1000, and not \`${text}\`.`,
    );
  }
  if (types.includes("number") && typeof value !== "number") {
    throw new Error(`\`${name}\` must be a number, such as 0.5 or 1000, and not \`${text}\`.`);
  }
  if ((types.includes("object") || types.includes("array")) && typeof value !== "object") {
    throw new Error(
      `\`${name}\` must be JSON, such as \`${types.includes("array") ? '["a", "b"]' : '{"a": 1}'}\`.`,
    );
  }
  return value;
}

/** A comma parts two values, unless it is within one such as 1,000. @param {string} text */
export function parsedList(text) {
  const whole = parsed(`[${text}]`);
  if (Array.isArray(whole) && /["[{]/.test(text)) return whole;
  const hasGaps = /,\s|;/.test(text);
  const items = text.split(hasGaps ? /,\s|;/ : /,(?!0\d\d(?:,|$))/).map((item) => item.trim());
  const closelyParted = (/** @type {string} */ item) =>
    GROUPED.test(item) ? [item] : item.split(",");
  return items.flatMap(closelyParted).filter(Boolean).map(parsed);
}

// Reading a traced job's JSON Lines, with every number as it was sent.

import { ApiError, lines } from "../core/api.js";

/** @import { Json } from "../core/types.js" */

/** More would take a browser too long to read. */
export const MOST_LINES = 200_000;
const LONG_NUMBER = /\d{16}/;

/**
 * A whole number beyond 2^53 becomes a `BigInt`, since a float would round it.
 * @param {string} _name @param {unknown} value @param {{source?: string}} [context]
 */
function exactly(_name, value, { source = "" } = {}) {
  return !Number.isSafeInteger(value) && /^-?\d+$/.test(source) ? BigInt(source) : value;
}

/** @param {string} text @returns {Json} */
function parsedLine(text) {
  const line = LONG_NUMBER.test(text) ? JSON.parse(text, exactly) : JSON.parse(text);
  for (const [name, spelling] of Object.entries(line.non_finite ?? {}))
    (line.state ?? line.message?.fields ?? line)[name] = Number(spelling);
  return line;
}

/**
 * Reads whole rounds until there are too many lines. Returns the last round that is complete.
 * @param {string} path @param {AbortSignal} signal @param {(line: any) => void} take
 */
export async function readRounds(path, signal, take) {
  let count = 0;
  let round = 0;
  try {
    for await (const text of lines(path, signal)) {
      const line = parsedLine(text);
      if (count >= MOST_LINES && line.round > round) return line.round - 1;
      round = line.round;
      count += 1;
      take(line);
    }
  } catch (error) {
    // Earlier releases recorded less.
    if (!(error instanceof ApiError && error.code === "no_trace")) throw error;
  }
  return Infinity;
}

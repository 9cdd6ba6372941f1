// A sweep that runs one request on ever larger graphs.

/** @import { Json } from "../core/types.js" */

const DOUBLINGS = [1, 2, 4, 8, 16, 32];
const LARGEST_START = 64;
/** The edges of a complete graph grow with the square of its size. */
const LARGEST_COMPLETE_START = 8;
const TRIALS = 5;
/** For each trial. A wrong script may never end, and nobody watches them. */
export const TRIAL_SECONDS = 30;
/** These keep their mean degree as they grow. */
const SCALABLE = [
  "gnp",
  "gnm",
  "planted-partition",
  "cycle",
  "path",
  "regular",
  "tree",
  "star",
  "geometric",
  "barabasi-albert",
];
const LATTICES = ["grid", "torus"];
/** What the user is offered in place of a graph that cannot grow. */
export const STAND_IN = { model: "regular", n: 32, degree: 4 };

/** @param {string} model */
export const canGrow = (model) => [...SCALABLE, ...LATTICES, "complete"].includes(model);

/** The values that give it `factor` times the nodes. @param {Json} generator @param {number} factor @returns {Json} */
function grown({ model, n, p, q, m, radius, rows, columns }, factor) {
  if (LATTICES.includes(model)) {
    const side = (/** @type {number} */ length) => Math.round(length * Math.sqrt(factor));
    return { rows: side(rows), columns: side(columns) };
  }
  const size = Math.min(n, model === "complete" ? LARGEST_COMPLETE_START : LARGEST_START) * factor;
  const thinner = (/** @type {number | undefined} */ chance) =>
    chance && Math.min((chance * n) / size, 1);
  return {
    n: size,
    p: thinner(p),
    q: thinner(q),
    m: model === "gnm" ? Math.round((m * size) / n) : undefined,
    radius: radius && Math.min(Number((radius * Math.sqrt(n / size)).toPrecision(4)), 2),
  };
}

/** @param {Json} request @param {Json} generator one that can grow */
export function sweepOverSize({ algorithm, params, network, limits, seed }, generator) {
  /** @param {number} factor */
  function row(factor) {
    const given = Object.entries(grown(generator, factor)).filter(
      ([, value]) => value !== undefined,
    );
    return Object.fromEntries(given.map(([name, value]) => [`graph.generator.${name}`, value]));
  }
  return {
    name: LATTICES.includes(generator.model)
      ? `script over the sides of a ${generator.model}, whose n is rows × columns`
      : `script over n, on ${generator.model} graphs`,
    job: { algorithm, params, network, limits, graph: { generator } },
    vary: DOUBLINGS.map(row),
    trials: TRIALS,
    seed,
  };
}

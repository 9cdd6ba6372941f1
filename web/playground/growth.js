// A sweep that runs one request on ever larger graphs.

/** @import { Json } from "../types.js" */

const DOUBLINGS = [1, 2, 4, 8, 16, 32];
const LARGEST_START = 64;
const TRIALS = 5;
/** A wrong script may never end, and nobody watches each trial. */
const SECONDS = 30;
/** These keep their mean degree as they grow. */
const SCALABLE = ["gnp", "gnm", "planted-partition", "cycle", "path", "regular"];
const STAND_IN = { model: "regular", n: 32, degree: 4 };

/** @param {Json} generator @param {number} n @returns {Json} */
function resized(generator, n) {
  const factor = n / generator.n;
  const thinner = (/** @type {number | undefined} */ chance) =>
    chance && Math.min(chance / factor, 1);
  const values = {
    n,
    p: thinner(generator.p),
    q: thinner(generator.q),
    m: generator.m && Math.round(generator.m * factor),
  };
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [`graph.generator.${name}`, value]));
}

/** A graph that has no size to vary gives way to random regular ones. @param {Json} request */
export function sweepOverSize({ algorithm, params, network, limits, seed, graph }) {
  const generator = SCALABLE.includes(graph.generator?.model) ? graph.generator : STAND_IN;
  const start = Math.min(generator.n, LARGEST_START);
  return {
    name: `script over n, on ${generator.model} graphs`,
    job: {
      algorithm,
      params,
      network,
      limits: limits ?? { seconds: SECONDS },
      graph: { generator },
    },
    vary: DOUBLINGS.map((factor) => resized(generator, start * factor)),
    trials: TRIALS,
    seed,
  };
}

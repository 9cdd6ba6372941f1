// What any job has beside its algorithm and its graph: the seed, the network and the limits.

import { readFields, schemaFields, textsOf } from "./schema-form.js";

/**
 * @import { Json } from "../core/types.js"
 * @import { Texts } from "./schema-form.js"
 */

export const RUN_OPTIONS = {
  properties: {
    seed: { type: "integer", description: "Fixes the result. Drawn when empty." },
    bandwidth_bits: { type: "integer", description: "The largest message." },
    machines: { type: "integer", description: "Also count k-machine costs." },
    loss: { type: "number", description: "For a script: the chance that a message is lost." },
    crashes: { type: "array", description: 'For a script: such as `[{"node": "7", "round": 3}]`.' },
    rounds_to_halt: { type: "integer", description: "A limit on the rounds, silent ones too." },
    rounds: { type: "integer", description: "The last round in which a node may send." },
    seconds: { type: "number", description: "A time limit." },
    engine: { type: "string", enum: ["local", "cluster"], default: "local" },
  },
};

/** @param {Json} values */
export const unlessEmpty = (values) =>
  Object.values(values).some((value) => value !== undefined) ? values : undefined;

/** @param {Json} request */
export const runOptionsOf = ({ seed, engine, network, limits }) =>
  textsOf({ seed, engine, ...network, ...limits });

/** @param {Texts} texts @param {number} [seconds] the time limit where none is typed */
export function runOptionFields(texts, seconds) {
  const { properties } = RUN_OPTIONS;
  const limit = { ...properties.seconds, default: seconds };
  return schemaFields({ properties: { ...properties, seconds: limit } }, texts);
}

/** @param {Texts} texts @param {number} [defaultSeconds] */
export function readRunOptions(texts, defaultSeconds) {
  const values = readFields(RUN_OPTIONS, texts);
  const { seed, engine, seconds = defaultSeconds, rounds, rounds_to_halt, ...network } = values;
  if (seconds <= 0) throw new Error("`seconds` must be above 0, or else left empty.");
  return {
    seed,
    engine,
    network: unlessEmpty(network),
    limits: unlessEmpty({ rounds_to_halt, rounds, seconds }),
  };
}

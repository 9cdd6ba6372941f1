// What any job has beside its algorithm and its graph: the seed, the network and the limits.

import { schemaForm } from "./schema-form.js";

/** @import { Json } from "../types.js" */

const OPTIONS = {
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

export function runOptions() {
  const form = schemaForm(OPTIONS);
  return {
    element: form.element,
    read() {
      const { seed, engine, seconds, rounds, rounds_to_halt, ...network } = form.read();
      if (seconds <= 0)
        throw new Error("`seconds` must be above 0. Leave it empty for no time limit.");
      return {
        seed,
        engine,
        network: unlessEmpty(network),
        limits: unlessEmpty({ rounds_to_halt, rounds, seconds }),
      };
    },
    /** @param {Json} request */
    set: ({ seed, engine, network, limits }) => form.set({ seed, engine, ...network, ...limits }),
  };
}

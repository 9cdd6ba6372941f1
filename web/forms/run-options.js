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
    seconds: { type: "number", description: "A time limit." },
    rounds: { type: "integer", description: "A limit on the rounds." },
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
      const { seed, engine, seconds, rounds, ...network } = form.read();
      if (seconds <= 0)
        throw new Error("`seconds` must be above 0. Leave it empty for no time limit.");
      return {
        seed,
        engine,
        network: unlessEmpty(network),
        limits: unlessEmpty({ seconds, rounds }),
      };
    },
    /** @param {Json} request */
    set: ({ seed, engine, network, limits }) => form.set({ seed, engine, ...network, ...limits }),
  };
}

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
    bandwidth_log_n: { type: "integer", description: "Or that, as a multiple of ⌈log₂ n⌉." },
    machines: { type: "integer", description: "Also count k-machine costs." },
    loss: { type: "number", description: "For a script: the chance that a message is lost." },
    crashes: {
      type: "array",
      description: 'For a script: such as `[{"node": "7", "round": 3, "reaches": ["2"]}]`.',
    },
    "random_crashes.count": {
      type: "integer",
      description: "For a script: at most so many nodes crash in mid-round, by the seed.",
    },
    model: {
      type: "string",
      enum: ["congest", "local", "clique"],
      default: "congest",
      description: "For a script: where a node may send, and how much.",
    },
    broadcast_only: { type: "boolean", default: false, description: "For a script: no `send`." },
    ids: {
      default: "sorted",
      description:
        'For a script: `reversed`, `shuffled`, `sparse`, `anonymous`, or such as `{"a": 7, "b": 2}`.',
    },
    "delay.max": {
      type: "integer",
      description: "For a script: asynchrony, in which a message takes up to so many rounds.",
    },
    "delay.fifo": {
      type: "boolean",
      default: true,
      description: "Whether an edge keeps its messages in order.",
    },
    "delay.per": {
      type: "string",
      enum: ["message", "edge"],
      default: "message",
      description: "What has a delay of its own.",
    },
    rounds_to_halt: { type: "integer", description: "A limit on the rounds, silent ones too." },
    rounds: { type: "integer", description: "The last round in which a node may send." },
    seconds: { type: "number", description: "A time limit." },
    engine: { type: "string", enum: ["local", "cluster"], default: "local" },
  },
};

/** @param {Json} values */
export const unlessEmpty = (values) =>
  Object.values(values).some((value) => value !== undefined) ? values : undefined;

/** The objects in a `network` that have a field in the form for each of their own, named by its path. */
const GROUPS = ["delay", "random_crashes"];

/** @param {Json} network @returns {Json} */
function flattened(network) {
  /** @type {(entry: [string, Json]) => [string, unknown][]} */
  const fieldsOf = ([name, value]) =>
    GROUPS.includes(name)
      ? Object.entries(value ?? {}).map(([part, inner]) => [`${name}.${part}`, inner])
      : [[name, value]];
  return Object.fromEntries(Object.entries(network).flatMap(fieldsOf));
}

/** @param {Json} fields */
function nested(fields) {
  /** @type {Json} */
  const network = {};
  for (const [path, value] of Object.entries(fields)) {
    const [name = path, part] = path.split(".");
    network[name] = part ? { ...network[name], [part]: value } : value;
  }
  return network;
}

/** @param {Json} request */
export const runOptionsOf = ({ seed, engine, network, limits }) =>
  textsOf({ seed, engine, ...flattened(network ?? {}), ...limits });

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
    network: unlessEmpty(nested(network)),
    limits: unlessEmpty({ rounds_to_halt, rounds, seconds }),
  };
}

// What a node's value means, by the kind of result.

import { capitalised, format, shortened, verbatim } from "../format.js";
import { GROUPS, scaleFor } from "../graph/colours.js";

/**
 * @import { Json } from "../types.js"
 * @import { Dot } from "../graph/picture.js"
 */

/** @type {Record<string, string>} */
const NOUNS = {
  communities: "community",
  near_cliques: "set",
  tree: "distance",
  distribution: "probability",
  cycle: "place on the cycle",
  verdict: "claimed edges",
};

/** @param {Json} summary */
export function meaningOf({ kind, check }) {
  const noun = NOUNS[kind] ?? "value";
  const hasGroups = kind === "communities" || kind === "near_cliques";
  const isAmount = kind !== "values" || check === "distances";
  /** @param {unknown} value */
  const text = (value) =>
    kind === "distribution" ? format(value) : shortened(verbatim(value), 200);
  return {
    noun,
    hasGroups,
    /** @param {unknown[]} values */
    scale: (values) => (hasGroups ? GROUPS : scaleFor(values, isAmount ? "amounts" : "names")),
    /** @param {unknown} value */
    describe: (value) =>
      value === null || value === undefined ? `No ${noun}` : `${capitalised(noun)} ${text(value)}`,
  };
}

/** The server labels a community's dot with its size. @param {Dot} dot */
export const dotLabel = (dot) =>
  dot.hub === undefined ? dot.label : `${shortened(dot.hub, 14)} (${dot.label})`;

/** @param {Dot} dot @param {string[]} values in words */
export function describeDot(dot, ...values) {
  if (dot.hub === undefined)
    return [dot.label, `Degree ${format(dot.degree)}`, ...values].join("\n");
  return [...values, `${dot.label} nodes, around ${dot.hub}`, "Click to open it."].join("\n");
}

// What a node's value means, by the kind of result.

import { GROUPS, scaleFor } from "../graph/colours.js";
import { capitalised, counted, format, shortened, verbatim } from "../ui/format.js";

/**
 * @import { Summary } from "../core/types.js"
 * @import { Dot } from "../graph/picture.js"
 * @typedef {ReturnType<typeof meaningOf>} Meaning
 */

/** @type {Record<Summary["kind"], string>} */
const NOUNS = {
  communities: "community",
  near_cliques: "set",
  tree: "distance",
  distribution: "probability",
  cycle: "place on the cycle",
  verdict: "claimed edges",
  values: "value",
};

/** @param {Summary} summary */
export function meaningOf(summary) {
  const { kind } = summary;
  const noun = NOUNS[kind];
  const hasGroups = kind === "communities" || kind === "near_cliques";
  const isAmount = kind !== "values" || summary.check === "distances";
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
export const dotLabel = (dot) => (dot.hub ? `${shortened(dot.hub, 14)} (${dot.label})` : dot.label);

/** @param {Dot} dot @param {string[]} values in words */
export function describeDot(dot, ...values) {
  if (!dot.hub) return [dot.label, `Degree ${format(dot.degree)}`, ...values].join("\n");
  const size = counted(Number(dot.label.replaceAll(",", "")), "node");
  return [...values, `${size}, around ${dot.hub}`, "Click to open it."].join("\n");
}

// A job in words and in figures.

import { counted, format } from "../format.js";

/** @import { Job } from "../types.js" */

/** @type {Record<string, string>} */
const NAMES = {
  nmi: "NMI",
  ami: "AMI",
  ari: "ARI",
  f_score: "F-score",
  community_count: "communities",
  unassigned_count: "unassigned",
  disconnected_count: "not connected",
  upper_bound: "largest clique, at most",
  set_count: "sets",
  distinct_count: "distinct values",
  crashed_count: "crashed",
};
const UNLISTED = ["kind", "reason", "level", "check", "upper_bound_verified"];

/** @param {Job} job */
export const title = (job) =>
  job.algorithm === job.resolved.algorithm
    ? job.algorithm
    : `${job.algorithm} → ${job.resolved.algorithm}`;

/** The answer, in one sentence. @param {import("../types.js").Json} summary */
export function headline(summary) {
  switch (summary.kind) {
    case "communities":
      return counted(summary.community_count, "community", "communities");
    case "cycle":
      if (summary.found) return "A Hamiltonian cycle, checked edge by edge";
      return summary.exists === false ? "There is no Hamiltonian cycle" : "No cycle was found";
    case "verdict":
      return summary.valid
        ? "The claimed edges are a Hamiltonian cycle"
        : "The claimed edges are no Hamiltonian cycle";
    case "near_cliques": {
      const [first] = summary.sets;
      if (!first) return "No dense set was found";
      const name = summary.optimal
        ? "A maximum clique"
        : first.density === 1
          ? "A clique"
          : "A near-clique";
      return `${name} of ${counted(first.size, "node")}`;
    }
    case "tree":
      return `${counted(summary.reached, "node")} reached, to a depth of ${format(summary.depth)}`;
    case "distribution":
      return `The walk can be at ${counted(summary.support, "node")}`;
    default:
      if (!summary.check)
        return `The nodes returned ${counted(summary.distinct_count, "distinct value")}`;
      return `The answer ${summary.valid ? "passes" : "fails"} the check \`${summary.check}\``;
  }
}

/** The single values of a job's summary. @param {Job} job @returns {[string, unknown][]} */
export function scores({ summary }) {
  const largest = summary?.sets?.[0] && {
    largest_set: summary.sets[0].size,
    its_density: summary.sets[0].density,
  };
  return Object.entries({ ...summary, ...summary?.quality, ...largest })
    .filter(([name, value]) => !UNLISTED.includes(name) && typeof value !== "object")
    .map(([name, value]) => [NAMES[name] ?? name.replaceAll("_", " "), value]);
}

/** The three that people quote come first. @param {Job} job @returns {[string, unknown][]} */
export function costs({ stats, timing }) {
  if (!stats) return [];
  // Release 0.1.0 counted only up to the last message.
  const hasHalt = stats.rounds_to_halt !== undefined;
  const all = {
    [hasHalt ? "rounds to halt" : "rounds"]: stats.rounds_to_halt ?? stats.rounds,
    messages: stats.messages,
    bits: stats.bits,
    "last message in round": hasHalt ? stats.rounds : undefined,
    "lost messages": stats.lost_messages,
    "bandwidth (bits)": stats.bandwidth_bits,
    "busiest node": stats.max_node_messages,
    "k-machine rounds": stats.k_machine?.rounds,
    seconds: timing?.run_seconds,
  };
  return Object.entries(all).filter(([, value]) => value !== undefined && value !== null);
}

/** @param {Job} job */
export const parameters = (job) =>
  Object.entries(job.resolved.params).filter(([, value]) => value !== null);

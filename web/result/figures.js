// A job in words and in figures.

import { counted, format, shortened } from "../ui/format.js";
import { periodsOf, sourceOf } from "./selection.js";

/**
 * @import { Job, Summary, SummaryOf } from "../core/types.js"
 * @typedef {[name: string, value: unknown][]} Figures
 */

/** @param {Job} job */
export const title = (job) =>
  job.algorithm === job.resolved.algorithm
    ? job.algorithm
    : `${job.algorithm} → ${job.resolved.algorithm}`;

/** @param {SummaryOf<"values">} summary */
const judgeOf = ({ check, refuted_by_checker }) =>
  check && !refuted_by_checker ? `the check \`${check}\`` : "its checker";

/** The answer, in one sentence. @param {Summary} summary */
export function headline(summary) {
  const source = sourceOf(summary);
  const around = source === undefined ? "" : ` around ${shortened(source, 60)}`;
  switch (summary.kind) {
    case "communities": {
      if (summary.valid === false) return "The answer fails its checker";
      if (around) return `A group of ${counted(summary.sizes[0] ?? 0, "node")}${around}`;
      const found = counted(summary.community_count, "community", "communities");
      const periods = periodsOf(summary).length;
      return periods > 1 ? `${found} over the whole trace, which has ${periods} periods` : found;
    }
    case "cycle":
      if (summary.found) return "A Hamiltonian cycle, checked edge by edge";
      return summary.exists === false ? "There is no Hamiltonian cycle" : "No cycle was found";
    case "verdict":
      return summary.valid
        ? "The claimed edges are a Hamiltonian cycle"
        : "The claimed edges are no Hamiltonian cycle";
    case "near_cliques": {
      const [first] = summary.sets;
      if (!first) return `No dense set was found${around}`;
      const size = counted(first.size, "node") + around;
      if (summary.optimal && around) return `A clique of ${size}, which is in no larger one`;
      if (summary.optimal) return `A maximum clique of ${size}`;
      if (first.density === 1) return `A clique of ${size}`;
      return `A near-clique of ${size}, with a density of ${format(first.density)}`;
    }
    case "tree":
      return `${counted(summary.reached, "node")} reached, to a depth of ${format(summary.depth)}`;
    case "distribution":
      return `The walk can be at ${counted(summary.support, "node")}`;
    case "values":
      if (typeof summary.valid !== "boolean")
        return `The nodes returned ${counted(summary.distinct_count, "distinct value")}`;
      return `The answer ${summary.valid ? "passes" : "fails"} ${judgeOf(summary)}`;
  }
}

/** @param {Record<string, unknown>} values @returns {Figures} */
const given = (values) =>
  Object.entries(values).filter(([, value]) => value !== undefined && value !== null);

/** What a script's nodes and its checker measured. @param {SummaryOf<"values" | "communities">} summary @returns {Figures} */
function ownMeasures({ measures = {}, check_measures = {} }) {
  const ofNodes = Object.entries(measures).flatMap(([name, { sum, max }]) => [
    [`${name}.sum`, sum],
    [`${name}.max`, max],
  ]);
  const ofChecker = Object.entries(check_measures).map(([name, value]) => [`check.${name}`, value]);
  return /** @type {Figures} */ ([...ofNodes, ...ofChecker]);
}

/** What a summary has beside its headline. A count that is usually 0 shows only when it is not. @param {Summary} summary */
export function scores(summary) {
  switch (summary.kind) {
    case "communities": {
      const { modularity, conductance, nmi, ami, ari, f_score, exact } = summary.quality;
      if (sourceOf(summary) !== undefined) {
        const { precision, recall } = summary.seeded?.[0] ?? {};
        return given({ conductance, precision, recall, "F-score": f_score });
      }
      return given({
        modularity,
        conductance,
        stability: summary.stability,
        NMI: nmi,
        AMI: ami,
        ARI: ari,
        "F-score": f_score,
        exact,
        "first exact step": summary.first_exact_step,
        unassigned: summary.unassigned_count || undefined,
        "not connected": summary.disconnected_count || undefined,
      }).concat(ownMeasures(summary));
    }
    case "near_cliques":
      return given({
        sets: summary.set_count,
        precision: summary.precision,
        recall: summary.recall,
      });
    case "cycle":
      return given({ verified: summary.verified });
    case "distribution":
      return given({ "largest probability": summary.max_probability });
    case "values":
      return given({
        "distinct values": summary.distinct_count,
        crashed: summary.crashed_count || undefined,
      }).concat(ownMeasures(summary));
    case "tree":
    case "verdict":
      return [];
  }
}

/** Only the LOCAL model has more. */
const WIDEST_LINK_BITS = 16_384;

/** The three that people quote come first. @param {Job} job */
export function costs({ stats, timing, summary }) {
  if (!stats) return [];
  // Release 0.1.0 counted only up to the last message.
  const hasHalt = typeof stats.rounds_to_halt === "number";
  const rounds = !hasHalt ? "rounds" : summary ? "rounds to halt" : "rounds counted";
  const inRounds = { [rounds]: stats.rounds_to_halt ?? stats.rounds };
  const isLocal = stats.bandwidth_bits > WIDEST_LINK_BITS;
  return given({
    ...(typeof stats.time === "number" ? { "time, in longest delays": stats.time } : inRounds),
    messages: stats.messages,
    bits: stats.bits,
    ...inRounds,
    "last message in round": hasHalt ? stats.rounds : undefined,
    "lost messages": stats.lost_messages,
    "bandwidth (bits)": isLocal ? "no limit" : stats.bandwidth_bits,
    "longest message (bits)": isLocal ? stats.max_message_bits : undefined,
    "busiest node": stats.max_node_messages,
    "k-machine rounds": stats.k_machine?.rounds,
    seconds: timing?.run_seconds,
  });
}

/** @param {Job} job */
export const parameters = (job) => given(job.resolved.params);

const IN_CHECKER = "checker_error";

/** The lines of a script at which it failed, or at which its nodes wait. @param {Job} job */
export const faultyLines = ({ error }) =>
  error?.code === IN_CHECKER
    ? []
    : [error, ...(error?.waiting ?? [])].flatMap((each) => each?.line ?? []);

/** @param {Job} job */
export const faultyCheckerLines = ({ error }) =>
  error?.code === IN_CHECKER && error.line ? [error.line] : [];

/** For a table's cell, which marks no code. @param {Summary} summary */
export const plainHeadline = (summary) => headline(summary).replaceAll("`", "");

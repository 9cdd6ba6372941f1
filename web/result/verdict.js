// What leads a result: the answer or the failure, and whatever casts doubt on it.

import { el, errorBox, figures, prose } from "../dom.js";
import { capitalised, format } from "../format.js";
import { costs, headline, scores } from "./figures.js";

/**
 * @import { Job } from "../types.js"
 * @import { Remedy } from "./remedies.js"
 */

const LEADING_COSTS = 3;
const IN_HEADLINE = [
  "communities",
  "valid",
  "optimal",
  "largest set",
  "found",
  "exists",
  "reached",
  "depth",
  "support",
];
const USUALLY_NONE = ["unassigned", "not connected", "crashed"];

/** @param {string} className @param {string} sentence @param {Remedy[]} remedies */
export function notice(className, sentence, remedies) {
  const errors = errorBox();
  const buttons = remedies.map(({ label, act }) => errors.button(label, act));
  return el(
    "div",
    `${className} stack`,
    el("p", {}, ...prose(capitalised(sentence))),
    buttons.length > 0 && el("div", "row", ...buttons),
    errors.element,
  );
}

/** @param {import("../types.js").Json} summary @returns {string | undefined} */
function doubtOf({ kind, reason, sets, upper_bound }) {
  if (kind !== "near_cliques") return reason;
  if (sets.length === 0 && upper_bound === null)
    return "The search is randomised, and may have missed one.";
  if (sets.length === 0) return "None that it found has `min_size` nodes.";
  if (upper_bound > sets[0].size)
    return `The search ran out of effort, and has not ruled out a clique of up to ${format(upper_bound)} nodes.`;
}

/** Whether its `reason` explains a sound answer, and casts no doubt. @param {import("../types.js").Json} summary */
function isExplained({ exists, community_count, levels, level }) {
  const resolution = levels?.[level].resolution ?? 1;
  return exists === false || (community_count > 1 && resolution !== 0 && resolution !== 1);
}

/** @param {Job} job one that has ended @param {Remedy[]} remedies @param {HTMLElement[]} warnings */
export function verdict(job, remedies, warnings) {
  const { summary, error } = job;
  const doubt = summary && doubtOf(summary);
  const telling = scores(job).filter(
    ([name, value]) => !IN_HEADLINE.includes(name) && (value !== 0 || !USUALLY_NONE.includes(name)),
  );
  const shown = [...telling, ...costs(job).slice(0, LEADING_COSTS)];
  return el(
    "section",
    { className: "card stack", ariaLabel: "Answer" },
    el(
      "h2",
      "headline",
      ...prose(
        summary
          ? headline(summary)
          : error
            ? `The job failed with \`${error.code}\``
            : "The job was cancelled",
      ),
    ),
    doubt && notice(isExplained(summary) ? "remark" : "warning", doubt, remedies),
    !summary && notice(error ? "error" : "remark", error?.detail ?? "It has no result.", remedies),
    ...warnings,
    shown.length > 0 && figures(shown),
  );
}

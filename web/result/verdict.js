// What leads a result: the answer or the failure, and whatever casts doubt on it.

import { el } from "../core/view.js";
import { atLevel, levelsOf, periodsOf, viewOf } from "./selection.js";
import { errorNotice, figures, prose } from "../ui/elements.js";
import { counted, format, span } from "../ui/format.js";
import { notice } from "../ui/notice.js";
import { table } from "../ui/table.js";
import { costs, headline, scores } from "./figures.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Child, Job, Schemas, Summary, SummaryOf } from "../core/types.js"
 * @import { Remedy } from "../ui/notice.js"
 * @typedef {{headline: string, notices: Child, scores: import("./figures.js").Figures}} Lead
 */

const LEADING_COSTS = 3;

/** The bound is about true cliques, and so says nothing of a near-clique. @param {SummaryOf<"near_cliques">} summary @returns {["warning" | "remark", string] | undefined} */
function onCliques({ sets: [first], upper_bound, optimal, source }) {
  const hasBound = typeof upper_bound === "number";
  if (!first)
    return [
      "warning",
      hasBound
        ? "None that it found has `min_size` nodes."
        : "The search is randomised, and may have missed one.",
    ];
  if (!hasBound || optimal) return undefined;
  const bound = counted(upper_bound, "node");
  if (upper_bound > first.size)
    return [
      "warning",
      `The search ran out of effort, and has not ruled out a clique of up to ${bound}.`,
    ];
  return [
    "remark",
    `Some pairs in this set are no edges. A true clique, which has them all, has at most ${bound} ${source ? "around this node" : "here"}.`,
  ];
}

/** What casts doubt on an answer, or only explains it. @param {Summary} summary @returns {["warning" | "remark", string] | undefined} */
function commentOn(summary) {
  if (summary.kind === "near_cliques") return onCliques(summary);
  if (!("reason" in summary) || !summary.reason) return undefined;
  let isSound = summary.kind === "cycle" && summary.exists === false;
  if (summary.kind === "communities") {
    const resolution = levelsOf(summary)[summary.level ?? 0]?.resolution ?? 1;
    isSound = summary.community_count > 1 && resolution !== 0 && resolution !== 1;
  }
  return [isSound ? "remark" : "warning", summary.reason];
}

/** @param {Page} page @param {Summary} summary @param {Remedy[]} remedies @returns {Lead} */
function ofAnswer(page, summary, remedies) {
  const comment = commentOn(summary);
  const notices = comment && notice(page, ...comment, remedies);
  return { headline: headline(summary), notices, scores: scores(summary) };
}

/** The headline of another level or of a period, and what it is. @param {Summary} own @param {ReturnType<typeof viewOf>} view */
function describeView(own, { level = -1, period = -1 }) {
  const communities = (count = 0) => counted(count, "community", "communities");
  const shownPeriod = periodsOf(own)[period];
  if (shownPeriod)
    return [
      communities(shownPeriod.community_count),
      `the partition of period ${period}, ${span(shownPeriod)}`,
    ];
  const { community_count, resolution, size } = levelsOf(own)[level] ?? {};
  if (typeof size === "number")
    return [`A group of ${counted(size, "node")}`, "another of the nested sets"];
  return [communities(community_count), `the partition at resolution ${format(resolution)}`];
}

/** @param {Page} page @param {string} id @param {Summary} own @param {ReturnType<typeof viewOf>} view @returns {Lead} */
function ofView(page, id, own, view) {
  const { value, error } = page.get("/jobs/{id}/summary", { ...view, id });
  const [title = "", what] = describeView(own, view);
  const back = { label: "Show the job's answer", work: () => page.set(atLevel(undefined)) };
  const sentence = `This is ${what}, and the scores and downloads are its own. The job's answer is ${headline(own).replace(/^A /, "a ")}.`;
  return {
    headline: title,
    notices: [notice(page, "remark", sentence, [back]), error && errorNotice(error)],
    // The names keep their places until the values come, so that the slider does not move under the pointer.
    scores: value ? scores(value) : scores(own).map(([name]) => [name, "…"]),
  };
}

/** @param {Schemas["WaitingNode"][]} waiting */
function waitingTable(waiting) {
  const heads = ["Waiting node", "Since round"];
  if (waiting.some(({ line }) => line)) heads.push("At line");
  const rows = waiting.map(({ node, since, line }) => [node, since, line]);
  return el("details", {}, el("summary", {}, "The first nodes that wait"), table(heads, rows));
}

/** @param {Page} page @param {Schemas["Failure"]} failure @param {Remedy[]} remedies @returns {Lead} */
function ofFailure(page, { code, detail, node, line, waiting }, remedies) {
  const isLimit = code.endsWith("_limit") && node && line;
  const place = isLimit ? ` Node \`${node}\` was then at line ${line}.` : "";
  const sentence = `${detail.replace(/\.$/, "")}.${place}`;
  return {
    headline: `The job failed with \`${code}\``,
    notices: [notice(page, "error", sentence, remedies), waiting && waitingTable(waiting)],
    scores: [],
  };
}

/** @param {Page} page @param {Job} job @param {Remedy[]} remedies @returns {Lead} */
function leadOf(page, { id, summary, error }, remedies) {
  if (error) return ofFailure(page, error, remedies);
  if (!summary) {
    const notices = notice(page, "remark", "It has no result.", remedies);
    return { headline: "The job was cancelled", notices, scores: [] };
  }
  const view = viewOf(page, summary);
  return (view.level ?? view.period) === undefined
    ? ofAnswer(page, summary, remedies)
    : ofView(page, id, summary, view);
}

/** @param {Page} page @param {Job} job one that has ended @param {Remedy[]} remedies @param {Child} [more] */
export function verdict(page, job, remedies, more) {
  const lead = leadOf(page, job, remedies);
  const leading = costs(job).filter(
    ([name], place) => place < LEADING_COSTS || name === "lost messages",
  );
  const shown = [...lead.scores, ...leading];
  return el(
    "section",
    { className: "card stack", ariaLabel: "Answer" },
    el("h2", "headline", prose(lead.headline)),
    lead.notices,
    more,
    shown.length > 0 && figures(shown),
  );
}

// What to do about a poor answer, a failure or a warning.

import { atLevel, NOTHING, sourceOf } from "./selection.js";
import { adviceIn } from "../forms/reading-options.js";
import { runJob } from "../forms/submit.js";
import { uploadOf } from "../forms/upload.js";
import { scrollToPicture } from "../graph/viewer.js";
import { formPath, playgroundPath } from "../ui/paths.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Json, SummaryOf } from "../core/types.js"
 * @import { Remedy } from "../ui/notice.js"
 */

const MORE_EFFORT = 10;
const LEAST_EPSILON = 1e-9;

/** @param {Page} page @param {string} label @param {Json} request @returns {Remedy} */
const rerun = (page, label, request) => ({ label, work: (task) => runJob(page, request, task) });

/** @param {Page} page @param {Job} job @param {SummaryOf<"communities">} summary @param {Json} request @returns {Remedy[]} */
function forCommunities(page, { resolved }, { levels = [], level, community_count }, request) {
  /** @type {(label: string, place: number) => Remedy} */
  const show = (label, place) => ({ label, work: () => page.set(atLevel(place)) });
  // A finer or a coarser partition needs no remedy, but may be compared with the usual one.
  if (community_count > 1 && levels[level ?? 0]?.resolution !== 0) {
    const usual = levels.findIndex((each) => each.resolution === 1);
    return usual < 0 || usual === level ? [] : [show("Show resolution 1", usual)];
  }
  const splits = levels.filter((each) => each.community_count > 1);
  const [best] = splits.toSorted((a, b) => (b.modularity ?? 0) - (a.modularity ?? 0));
  if (best) return [show("Show the best partition anyway", levels.indexOf(best))];
  if (resolved.algorithm !== "gather-fit") {
    const gathering = {
      ...request,
      algorithm: "gather-fit",
      params: undefined,
      network: undefined,
    };
    return [rerun(page, "Run gather-fit", gathering)];
  }
  const resolution = 2 * Math.max(1, ...levels.map((each) => each.resolution));
  const params = { ...request.params, objective: "modularity", resolution };
  return [rerun(page, `Run at resolution ${resolution}`, { ...request, params })];
}

/** @param {Page} page @param {Job} job @param {Json} request */
function searchLonger(page, { resolved }, request) {
  const effort = MORE_EFFORT * Number(resolved.params.effort ?? 1);
  const longer =
    "effort" in resolved.params
      ? { ...request, params: { ...request.params, effort } }
      : { ...request, algorithm: "hamiltonian-cycle", params: { effort } };
  return rerun(page, `Search again with effort ${effort}`, longer);
}

/** @param {Page} page @param {Job} job @param {Json} request */
function reachFurther(page, { resolved }, request) {
  const epsilon = Math.max(Number(resolved.params.epsilon) / MORE_EFFORT, LEAST_EPSILON);
  const params = { ...resolved.params, epsilon };
  return rerun(page, "Let the walk go further", { ...request, algorithm: "walk-cut", params });
}

/** @param {Page} page @param {Job} job @param {Json} request @returns {Remedy[]} */
export function remediesFor(page, job, request) {
  const { summary, error } = job;
  const anotherSeed = rerun(page, "Try another seed", { ...request, seed: undefined });
  const edit = {
    label: "Mend it in the playground",
    work: () => page.open(playgroundPath(job.id)),
  };
  const isScript = job.algorithm === "script";
  if (error?.code === "round_limit" || error?.code === "time_limit") {
    const unlimited = rerun(page, "Run it without limits", { ...request, limits: undefined });
    return isScript ? [edit, unlimited] : [unlimited];
  }
  if (!summary) return isScript && error ? [edit] : [rerun(page, "Run it again", request)];

  if (isScript && "valid" in summary && summary.valid === false) {
    const work = () => {
      page.set({ ...NOTHING, witnesses: "true" });
      scrollToPicture();
    };
    return "witnesses" in summary ? [{ label: "Show these nodes", work }, edit] : [edit];
  }
  if (summary.kind === "communities" && sourceOf(summary) !== undefined)
    return summary.reason ? [reachFurther(page, job, request)] : [];
  if (summary.kind === "communities" && summary.reason && (summary.sizes[0] ?? 0) > 1)
    return forCommunities(page, job, summary, request);
  if (summary.kind === "cycle" && summary.exists === null)
    return [searchLonger(page, job, request), anotherSeed];
  if (summary.kind === "near_cliques") {
    const [first] = summary.sets;
    if (!first) return typeof summary.upper_bound === "number" ? [] : [anotherSeed];
    return (summary.upper_bound ?? 0) > first.size ? [searchLonger(page, job, request)] : [];
  }
  return [];
}

/** The note that a large trace was not searched for periods, and the job that does. @param {Page} page @param {Job} job @param {Json} request @returns {[string, Remedy[]] | undefined} */
export function unsoughtPeriods(page, { resolved }, request) {
  const note = resolved.notes.find((note) => note.startsWith("It did not look for periods"));
  const searching = { ...request, params: { ...request.params, periods: "search" } };
  return note === undefined ? undefined : [note, [rerun(page, "Look for periods", searching)]];
}

/** Reads the job's file in each way that a warning names. @param {Page} page @param {string} warning @param {Job} job @param {Json} request @returns {Remedy[]} */
export function rereadings(page, warning, job, request) {
  const upload = uploadOf(job.graph_id);
  const advice = warning.startsWith("Truth:") ? [] : adviceIn(warning);
  return advice.map(({ text, options }) => {
    const label = `Read it again with ${text}`;
    const graph = upload?.withOptions(options);
    if (graph?.isAtHand) return rerun(page, label, { ...request, graph });
    return { label, work: () => page.open(formPath({ job: job.id, reading: text })) };
  });
}

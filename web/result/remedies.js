// What to do about a poor answer, a failure or a warning.

import { adviceIn } from "../forms/advice.js";
import { runJob, Upload, uploadOf } from "../forms/upload.js";
import { openInForm } from "../pages/new-job.js";
import { openInPlayground } from "../playground/drafts.js";

/**
 * @import { Job, Json } from "../types.js"
 * @import { Explorer } from "../explore/explorer.js"
 * @typedef {{label: string, act: () => unknown}} Remedy
 */

const MORE_EFFORT = 10;

/** @param {Job} job @param {Json} request @param {Explorer} [explorer] @returns {Remedy[]} */
function forCommunities({ summary, resolved }, request, explorer) {
  /** @type {Json[]} */
  const levels = summary?.levels ?? [];
  // A finer or a coarser partition needs no remedy, but may be compared with the usual one.
  if (summary?.community_count > 1 && levels[summary?.level]?.resolution !== 0) {
    const usual = levels.findIndex((level) => level.resolution === 1);
    if (!explorer || usual < 0 || usual === summary?.level) return [];
    return [{ label: "Show resolution 1", act: () => explorer.chooseLevel(usual) }];
  }
  const splits = levels.filter((level) => level.community_count > 1);
  const [best] = splits.toSorted((a, b) => b.modularity - a.modularity);
  if (best && explorer)
    return [
      {
        label: "Show the best partition anyway",
        act: () => explorer.chooseLevel(levels.indexOf(best)),
      },
    ];
  if (resolved.algorithm !== "gather-fit")
    return [
      {
        label: "Run gather-fit",
        act: () =>
          runJob({ ...request, algorithm: "gather-fit", params: undefined, network: undefined }),
      },
    ];
  const resolution = 2 * Math.max(1, ...levels.map((level) => level.resolution));
  return [
    {
      label: `Run at resolution ${resolution}`,
      act: () =>
        runJob({ ...request, params: { ...request.params, objective: "modularity", resolution } }),
    },
  ];
}

/** @param {Job} job @param {Json} request @returns {Remedy} */
function searchLonger({ resolved }, request) {
  const effort = MORE_EFFORT * (resolved.params.effort ?? 1);
  const longer =
    "effort" in resolved.params
      ? { ...request, params: { ...request.params, effort } }
      : { ...request, algorithm: "hamiltonian-cycle", params: { effort } };
  return { label: `Search again with effort ${effort}`, act: () => runJob(longer) };
}

/** @param {Job} job @param {Json} request @param {Explorer} [explorer] @returns {Remedy[]} */
export function remediesFor(job, request, explorer) {
  const { summary, error } = job;
  const anotherSeed = {
    label: "Try another seed",
    act: () => runJob({ ...request, seed: undefined }),
  };
  const edit = {
    label: "Mend it in the playground",
    act: () => openInPlayground(request, error?.line),
  };
  if (error?.code.endsWith("_limit") && error.code !== "memory_limit")
    return [
      { label: "Run it without limits", act: () => runJob({ ...request, limits: undefined }) },
    ];
  if (!summary)
    return job.algorithm === "script" && error
      ? [edit]
      : [{ label: "Run it again", act: () => runJob(request) }];

  if (summary.kind === "communities" && summary.reason && summary.sizes[0] > 1)
    return forCommunities(job, request, explorer);
  if (summary.kind === "cycle" && summary.exists === null)
    return [searchLonger(job, request), anotherSeed];
  if (summary.kind === "near_cliques" && summary.sets.length === 0)
    return summary.upper_bound === null ? [anotherSeed] : [];
  if (summary.kind === "near_cliques" && summary.upper_bound > summary.sets[0].size)
    return [searchLonger(job, request)];
  if (summary.kind === "values" && summary.valid === false)
    return [
      { label: "Show these nodes", act: () => explorer?.showNodes(summary.witnesses ?? []) },
      edit,
    ];
  return [];
}

/** Reads the job's file in each way that a warning names. @param {string} warning @param {Job} job @param {Json} request @returns {Remedy[]} */
export function rereadings(warning, job, request) {
  /** @param {Json} options */
  function reread(options) {
    const upload = uploadOf(job.graph_id);
    if (!upload) return openInForm({ ...request, graph: { options } });
    return runJob({
      ...request,
      graph: new Upload({ ...upload, options: { ...upload.options, ...options } }),
    });
  }
  const advice = warning.startsWith("Truth:") ? [] : adviceIn(warning);
  return advice.map(({ text, options }) => ({
    label: `Read it again with ${text}`,
    act: () => reread(options),
  }));
}

// The list of jobs, from which two can be compared.

import { badge, el, table } from "../dom.js";
import { formatTime, shortened } from "../format.js";
import { paged } from "../paging.js";
import { headline, title } from "../result/figures.js";

/** @import { Job, View } from "../types.js" */

/** @type {View} */
export async function jobsView(signal) {
  /** @type {Set<string>} */
  const ticked = new Set();
  const compare = el(
    "button",
    { disabled: true, onclick: () => (location.hash = `#/compare/${[...ticked].join("/")}`) },
    "Compare",
  );

  /** @param {Job} job */
  function row(job) {
    const tick = el("input", {
      type: "checkbox",
      checked: ticked.has(job.id),
      ariaLabel: `Compare ${title(job)} on ${job.graph_name}, seed ${job.seed}`,
    });
    tick.onchange = () => {
      if (!ticked.delete(job.id)) ticked.add(job.id);
      compare.disabled = ticked.size !== 2;
    };
    const link = el("a", { href: `#/jobs/${job.id}` }, title(job));
    const answer = job.summary
      ? el("div", "words", headline(job.summary).replaceAll("`", ""))
      : badge(job.status);
    return [
      tick,
      link,
      el("div", "words", shortened(job.graph_name, 80)),
      answer,
      job.stats?.rounds_to_halt ?? job.stats?.rounds,
      job.stats?.messages,
      formatTime(job.created_at),
    ];
  }
  /** @param {Job[]} jobs */
  const render = (jobs) =>
    jobs.length
      ? table(
          ["", "Algorithm", "Graph", "Answer", "Rounds", "Messages", "Submitted"],
          jobs.map(row),
        )
      : el("p", {}, "There are no jobs yet. ", el("a", { href: "#/" }, "Run one."));

  const list = await paged(
    { path: "/jobs", query: { limit: 50 }, render, more: "Show older jobs" },
    signal,
  );
  const actions = el(
    "div",
    "row",
    compare,
    el("span", "muted", "Tick two jobs to see them side by side."),
  );
  return el("div", "stack", el("h1", {}, "Jobs"), actions, el("div", "card", list));
}

// The list of jobs, and two of them side by side.

import { get } from "./api.js";
import { badge, card, el, errorBox, table } from "./dom.js";
import { costs, scores, title } from "./job.js";
import { plot } from "./plot.js";

/** @import { Job, View } from "./types.js" */

/** @type {View} */
export async function jobsView(signal) {
  const [list, errors] = [el("div", "card"), errorBox()];
  /** @type {Set<string>} */
  const ticked = new Set();
  /** @type {unknown[][]} */
  const rows = [];
  const compare = el("button", { disabled: true, onclick: () => (location.hash = `#/compare/${[...ticked].join("/")}`) }, "Compare");
  /** @param {Job} job */
  function row(job) {
    const tick = el("input", { type: "checkbox", ariaLabel: `Compare ${title(job)}, seed ${job.seed}` });
    tick.onchange = () => {
      if (!ticked.delete(job.id)) ticked.add(job.id);
      compare.disabled = ticked.size !== 2;
    };
    const link = el("a", { href: `#/jobs/${job.id}` }, title(job));
    return [tick, link, badge(job.status), job.stats?.rounds_to_halt ?? job.stats?.rounds, job.stats?.messages, new Date(job.created_at).toLocaleString()];
  }
  let cursor = "";
  async function load() {
    const page = await get(`/jobs?limit=50${cursor}`, signal);
    rows.push(...page.items.map(row));
    const none = el("p", {}, "There are no jobs yet. ", el("a", { href: "#/" }, "Run one."));
    list.replaceChildren(rows.length ? table(["", "Algorithm", "Status", "Rounds", "Messages", "Submitted"], rows) : none);
    cursor = `&cursor=${page.next}`;
    older.hidden = page.next === null;
  }
  const older = errors.button("Show older jobs", load);
  await load();
  const actions = el("div", "row", compare, el("span", "muted", "Tick two jobs to see them side by side."));
  return el("div", "stack", el("h1", {}, "Jobs"), actions, list, el("div", {}, older), errors.element);
}

/** @type {View} */
export async function compareView(signal, ...ids) {
  /** @type {Job[]} */
  const jobs = await Promise.all(ids.slice(0, 2).map((id) => get(`/jobs/${id}`, signal)));
  const columns = jobs.map((job) => new Map([["status", job.status], ["seed", String(job.seed)], ...scores(job), ...costs(job)]));
  const names = new Set(columns.flatMap((column) => [...column.keys()]));
  const rows = [...names].map((name) => [name, ...columns.map((column) => column.get(name))]);
  const pictures = jobs.map((job) => {
    const views = [job.summary && "graph", job.stats && "traffic"].filter(Boolean);
    const plots = views.map((view) => plot(`/jobs/${job.id}/plot.svg?view=${view}`, `The ${view} of ${title(job)}`, signal));
    return card(title(job), ...plots, el("a", { href: `#/jobs/${job.id}` }, "Open this job"));
  });
  return el("div", "stack", el("h1", {}, "Compare"), el("div", "card", table(["", ...jobs.map(title)], rows)), el("div", "halves", ...pictures));
}

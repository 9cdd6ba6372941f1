// The list of jobs, from which two can be compared.

import { el } from "../core/view.js";
import { plainHeadline, title } from "../result/figures.js";
import { button } from "../ui/controls.js";
import { badge } from "../ui/elements.js";
import { formatTime, shortened, shortId } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { table, words } from "../ui/table.js";

/** @import { Job } from "../core/types.js" */

/** @type {import("../core/page.js").View} */
export function jobsView(page) {
  const { items: jobs, more } = paged(
    page,
    "/jobs",
    { limit: 50 },
    { label: "Show older jobs", isChanging: true },
  );
  const isListed = (/** @type {string} */ id) => jobs.some((job) => job.id === id);
  const ticked = page.param("ticked")?.split(".").filter(isListed) ?? [];

  /** @param {Job} job */
  function row(job) {
    const { id, graph_name, graph_id, seed, summary, stats } = job;
    const checked = ticked.includes(id);
    const toggled = checked ? ticked.filter((other) => other !== id) : [...ticked, id];
    const tick = el("input", {
      type: "checkbox",
      checked,
      ariaLabel: `Compare ${title(job)} on ${graph_name}, seed ${seed}`,
      oninput: () => page.adjust({ ticked: toggled.join(".") || undefined }),
    });
    return [
      el("div", "check", tick, el("a", { href: `#/jobs/${id}` }, title(job))),
      words(shortened(graph_name, 80), " ", el("small", {}, `${shortId(graph_id)}, seed ${seed}`)),
      summary
        ? words(plainHeadline(summary))
        : words(badge(page, job), " ", el("small", {}, job.error?.code)),
      stats?.rounds_to_halt ?? stats?.rounds,
      stats?.messages,
      formatTime(job.created_at),
    ];
  }
  const heads = ["Algorithm", "Graph", "Answer", "Rounds", "Messages", "Submitted"];
  const list = jobs.length
    ? table(heads, jobs.map(row), { keys: jobs.map(({ id }) => id) })
    : el("p", {}, "There are no jobs yet. ", el("a", { href: "#/" }, "Run one."));
  const compare = button("Compare", () => page.open(`/compare/${ticked.join("/")}`), {
    disabled: ticked.length !== 2,
  });
  return [
    el("h1", {}, "Jobs"),
    el("div", "row", compare, el("span", "muted", "Tick two jobs to see them side by side.")),
    el("div", "card stack", list, more),
  ];
}

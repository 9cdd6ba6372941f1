// One job: its progress while it runs, and then its answer, picture, replay and costs.

import { download, pathOf, remove } from "../core/api.js";
import { el } from "../core/view.js";
import { explorer } from "../explore/explorer.js";
import { periodsOf, viewOf } from "../result/selection.js";
import { graphOfJob } from "../forms/job-form.js";
import { curlCopy, jobCommand } from "../forms/curl.js";
import { runJob } from "../forms/submit.js";
import { listing } from "../playground/editor.js";
import { MOST_LINES } from "../replay/lines.js";
import { replay } from "../replay/replay.js";
import { costs, faultyCheckerLines, faultyLines, parameters, title } from "../result/figures.js";
import { followJob, progressCard } from "../result/live.js";
import { remediesFor, rereadings, unsoughtPeriods } from "../result/remedies.js";
import { verdict } from "../result/verdict.js";
import { Actions } from "../ui/actions.js";
import { button } from "../ui/controls.js";
import { badge, bullets, card, figures, folded, isLive } from "../ui/elements.js";
import { graphSize, shortId, verbatim } from "../ui/format.js";
import { notice } from "../ui/notice.js";
import { formPath, playgroundPath } from "../ui/paths.js";
import { trafficPlot } from "../ui/plot.js";
import { table, words } from "../ui/table.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Graph, Job, Json } from "../core/types.js"
 */

/** The query of each download. Plain CSV has no apostrophes that guard spreadsheets. */
const DOWNLOADS = {
  CSV: { format: "csv", attributes: true },
  "Plain CSV": { format: "csv", attributes: true, escape: false },
  JSON: { format: "json" },
  GEXF: { format: "gexf" },
  GraphML: { format: "graphml" },
};

const OF_ALL_PERIODS = {
  "All periods": { format: "csv", attributes: true, level: undefined, period: "all" },
};

const OF_NAMED_NODES = { "CSV with labels for ids": { ...DOWNLOADS.CSV, named: true } };
/** Under these, a script's values stand for nodes. */
const CHECKS_OF_IDS = ["leader", "spanning-tree", "minimum-spanning-tree", "matching", "cycle"];

/** @param {Page} page @param {Job} job @param {Graph} [graph] */
function heading(page, job, graph) {
  const about = [job.graph_name, graph && graphSize(graph)].filter(Boolean).join(": ");
  return el(
    "div",
    {},
    el("div", "row", el("h1", {}, title(job)), badge(page, job)),
    el("p", "muted", `${about}. Graph\u00a0${shortId(job.graph_id)}. Seed\u00a0${job.seed}.`),
  );
}

/** @param {Page} page @param {Job} job @param {Actions} actions */
function downloads(page, { id, algorithm, graph_name, summary }, actions) {
  const view = viewOf(page, summary);
  const stem = graph_name.replace(/(\.[a-z]\w{0,6})+$/i, "").slice(0, 60);
  const hasIds = summary?.kind === "values" && CHECKS_OF_IDS.includes(summary.check ?? "");
  const offered = {
    ...DOWNLOADS,
    ...(periodsOf(summary).length > 1 && OF_ALL_PERIODS),
    ...(hasIds && OF_NAMED_NODES),
  };
  const buttons = Object.entries(offered).map(([label, query]) => {
    const values = { id, ...view, ...query };
    const path = pathOf("/jobs/{id}/result", values);
    const name = [
      stem,
      algorithm,
      values.level !== undefined && `level ${values.level}`,
      values.period !== undefined && `period ${values.period}`,
      "escape" in query && "plain",
      "named" in query && "named",
      shortId(id),
    ];
    return actions.button(label, () => download(path, name, query.format), {
      ariaLabel: `Download ${label}`,
    });
  });
  return el("div", "row", el("span", "muted", "Download"), buttons);
}

/** @param {Page} page @param {Job} job @param {Json} request */
function toolbar(page, job, request) {
  const { id, stats, summary } = job;
  const actions = new Actions(page, "job");
  const saving = new Actions(page, "downloads");
  const curl = curlCopy(page, actions, () => jobCommand(request));
  async function deleteJob() {
    if (!confirm("Delete this job and its result?")) return;
    await remove(pathOf("/jobs/{id}", { id }));
    page.open("/jobs");
  }
  const edit = () =>
    page.open(job.algorithm === "script" ? playgroundPath(id) : formPath({ job: id }));
  const goToReplay = () =>
    /** @type {HTMLElement | null} */ (document.querySelector(".replay"))?.focus();
  const mayRecord = stats && !request.trace && stats.messages <= MOST_LINES;
  const row = el(
    "div",
    "row",
    button("Run again with changes", edit),
    summary && request.trace && button("Go to the replay", goToReplay),
    mayRecord &&
      actions.button("Record a replay", (task) => runJob(page, { ...request, trace: true }, task)),
    curl.button,
    actions.button("Delete", deleteJob),
  );
  return [
    el("div", "row apart", row, summary && downloads(page, job, saving)),
    actions.notices(),
    saving.notices(),
    curl.box,
  ];
}

/** The Luau that the job ran. @param {Job} job */
function sourcesOf(job) {
  const all = [
    { parameter: "source", title: "The script", faulty: faultyLines(job) },
    { parameter: "checker", title: "The checker", faulty: faultyCheckerLines(job) },
  ];
  return all.flatMap(({ parameter, title, faulty }) => {
    const source = job.resolved.params[parameter];
    if (job.algorithm !== "script" || typeof source !== "string") return [];
    const lines = listing(source, faulty);
    const shown = el("div", { className: "editor read-only", tabIndex: 0 }, lines);
    return [{ parameter, title, shown, isAtFault: faulty.length > 0 }];
  });
}

/** @param {Page} page @param {Job} job @param {Graph} [graph] */
function details(page, job, graph) {
  const { stats } = job;
  const phases = stats?.phases.map((phase) => [
    phase.name,
    phase.elapsed_rounds ?? phase.rounds,
    phase.messages,
  ]);
  const sources = sourcesOf(job);
  const params = parameters(job)
    .filter(([name]) => sources.every(({ parameter }) => parameter !== name))
    .map(([name, value]) => [name, words(verbatim(value))]);
  const notes = [...(graph?.notes ?? []), ...job.resolved.notes];

  const left = [
    stats && card("Traffic", trafficPlot(page, job.id, "Messages in each round, by phase")),
    notes.length > 0 && card("Notes", bullets(notes)),
  ];
  const right = [
    phases &&
      card(
        "Cost",
        figures(costs(job)),
        phases.length > 0 && table(["Phase", "Rounds", "Messages"], phases),
      ),
    params.length > 0 &&
      card(
        "Parameters",
        table(["Name", "Value"], params),
        sources.map(({ title, shown, isAtFault }) => !isAtFault && folded(title, shown)),
      ),
  ];
  const columns = [left, right].map((cards) => cards.some(Boolean) && el("div", "stack", cards));
  return el("div", "halves uneven", columns);
}

/** @type {import("../core/page.js").View} */
export function jobView(page, id) {
  const asked = page.get("/jobs/{id}/request", { id });
  const job = followJob(page, id).need();
  if (isLive(job)) return [heading(page, job), progressCard(page, job)];

  const graph = graphOfJob(page, job)?.value;
  const request = asked.need();
  const warnings = job.warnings.map((warning) =>
    notice(page, "warning", warning, rereadings(page, warning, job, request)),
  );
  const unsought = unsoughtPeriods(page, job, request);
  // Scores against a truth that leaves nodes out are about the others alone.
  const gaps = graph?.notes.filter((note) => note.includes("no known community")) ?? [];
  const coverage =
    job.summary?.kind === "communities" && gaps.map((note) => notice(page, "warning", note));
  return [
    heading(page, job, graph),
    verdict(page, job, remediesFor(page, job, request), [
      warnings,
      coverage,
      unsought && notice(page, "remark", ...unsought),
    ]),
    toolbar(page, job, request),
    sourcesOf(job).map(({ title, shown, isAtFault }) => isAtFault && card(title, shown)),
    job.summary && explorer(page, job, job.summary, graph),
    job.stats && request.trace && replay(page, job, request),
    details(page, job, graph),
  ];
}

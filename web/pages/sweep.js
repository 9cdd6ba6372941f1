// One sweep: its progress, curves and means, and its trials, each of which opens as a job.

import { download, pathOf, post, remove } from "../core/api.js";
import { kept } from "../core/storage.js";
import { el } from "../core/view.js";
import { runJob, runSweep } from "../forms/submit.js";
import { followSweep } from "../result/live.js";
import { axesOf, figureCard } from "../sweep/figure.js";
import { meansTable, pathsOf, trialTable } from "../sweep/rows.js";
import { Actions } from "../ui/actions.js";
import { field, textArea } from "../ui/controls.js";
import { badge, folded, isLive, whenReady } from "../ui/elements.js";
import { counted, format, shortId } from "../ui/format.js";
import { notice } from "../ui/notice.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas, Sweep } from "../core/types.js"
 */

const UNCHECKED =
  "The script has no `check` or checker, so a success here is only a run that ended.";

/** The experiment that it runs, with any trials and up to any size. @param {Schemas["Experiment"][]} experiments @param {Schemas["SweepRequest"]} request */
const experimentOf = (experiments, { name, job }) =>
  experiments.find(
    ({ request }) => request.name === name && JSON.stringify(request.job) === JSON.stringify(job),
  );

/** @param {Page} page @param {Sweep} sweep */
function toolbar(page, sweep) {
  const { id, name, done, total, seed } = sweep;
  const actions = new Actions(page, "sweep");
  /** @param {string} route @param {string} what */
  const save = (route, what) =>
    download(pathOf(route, { id, format: "csv" }), [name.slice(0, 60), what, shortId(id)], "csv");
  async function deleteSweep() {
    if (!confirm("Delete this sweep and its trials?")) return;
    await remove(pathOf("/sweeps/{id}", { id }));
    page.open("/sweeps");
  }
  const count = `${format(done)} of ${counted(total, "trial")}. Seed ${seed}.`;
  const row = el(
    "div",
    "row",
    isLive(sweep) && actions.button("Cancel", () => post("/sweeps/{id}/cancel", { id })),
    actions.button("Download means", () => save("/sweeps/{id}", "means")),
    actions.button("Download trials", () => save("/sweeps/{id}/trials", "trials")),
    actions.button("Delete", deleteSweep),
    el("span", { className: "muted", role: "status" }, count),
  );
  const bar =
    isLive(sweep) && el("progress", { ariaLabel: "Trials done", max: total, value: done });
  return [bar, row, actions.notices()];
}

/** What a search has found. @param {Page} page @param {Sweep} sweep */
function finding(page, { verdict, counterexample }) {
  const sentence = `The search found ${verdict?.replace(/\.$/, "")}.`;
  if (!counterexample) return notice(page, "remark", sentence);
  /** @type {import("../ui/notice.js").Remedy} */
  const replay = {
    label: "Replay it",
    work: (task) => runJob(page, counterexample.request, task),
  };
  return notice(page, "warning", sentence, [replay]);
}

/** @param {string} text */
function requestIn(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    const place = String(error).match(/line \d+ column \d+/)?.[0];
    throw new Error(`The request is not valid JSON${place ? `, at ${place}` : ""}.`, {
      cause: error,
    });
  }
}

/** @param {Page} page @param {string} id @param {Schemas["SweepRequest"]} request */
function rerunForm(page, id, request) {
  const draft = kept("sessionStorage", `sweep ${id}`, () => ({
    text: JSON.stringify(request, null, 2),
  }));
  const actions = new Actions(page, "rerun", draft);
  const form = actions.form(
    (task) => runSweep(page, requestIn(draft.text), task),
    field("The sweep's request", textArea(draft, "text", { rows: 16 })),
    el("div", {}, el("button", "primary", "Run the sweep")),
    actions.notices(),
  );
  return el("div", "card", folded("Run again with changes", form));
}

/** @type {import("../core/page.js").View} */
export function sweepView(page, id) {
  const asked = page.get("/sweeps/{id}/request", { id });
  const experiments = page.get("/experiments", {});
  const sweep = followSweep(page, id).need();

  function results() {
    const request = asked.need();
    const experiment = experimentOf(experiments.need().items, request);
    const axes = axesOf(page, sweep, experiment);
    const isPlain = !sweep.verdict;
    return [
      isPlain && sweep.rows.some((row) => !row.checked) && notice(page, "remark", UNCHECKED),
      isPlain && pathsOf(sweep.rows).length > 0 && figureCard(page, sweep, experiment, axes),
      meansTable(sweep.rows, axes.query.y),
      sweep.done > 0 && whenReady(() => trialTable(page, sweep, request.job)),
      rerunForm(page, id, request),
    ];
  }
  return [
    el("div", "row", el("h1", {}, sweep.name), badge(page, sweep)),
    sweep.warnings.map((warning) => notice(page, "warning", warning)),
    sweep.verdict && finding(page, sweep),
    toolbar(page, sweep),
    whenReady(results),
  ];
}

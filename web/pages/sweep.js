// One sweep: its progress, curves and means, and its trials, each of which opens as a job.

import { download, get, post } from "../api.js";
import { deleteAndLeave } from "../deleting.js";
import { badge, card, el, errorBox, field, fill, folded, prose, select, table } from "../dom.js";
import { format, shortened } from "../format.js";
import { runJob, runSweep } from "../forms/upload.js";
import { paged } from "../paging.js";
import { plot } from "../plot.js";
import { notice } from "../result/verdict.js";

/** @import { Json, View } from "../types.js" */

/** A trial with more messages than this is opened without a replay. */
const MOST_TRACED = 200_000;

/** @param {Json[]} rows @returns {string[]} */
const pathsOf = (rows) => [...new Set(rows.flatMap((row) => Object.keys(row.settings)))];

/** @param {string} name */
const headOf = (name) =>
  name.replace(/^(graph\.generator|params|network)\./, "").replaceAll("_", " ");

/** @param {Json} row @param {string[]} paths */
const settingCells = ({ settings }, paths) =>
  paths.map((path) =>
    typeof settings[path] === "number" ? settings[path] : shortened(format(settings[path]), 40),
  );

/** @param {string} path @param {Json[]} rows @param {AbortSignal} signal */
function results(path, rows, signal) {
  const paths = pathsOf(rows);
  const measures = [
    ...new Set(
      rows.flatMap((row) => Object.keys(row).filter((name) => row[name]?.mean !== undefined)),
    ),
  ];
  measures.sort((a, b) => Number(b === "rounds_to_halt") - Number(a === "rounds_to_halt"));

  const x = select(paths);
  const y = select([...measures, "success_rate"]);
  const log = select(["auto", "none", "x", "y", "xy"]);
  const frame = el("div");
  const draw = () =>
    fill(
      frame,
      plot(
        `${path}/plot.svg`,
        { x: x.value, y: y.value, log: log.value },
        `${y.value} against ${x.value}`,
        signal,
      ),
    );
  const controls = el(
    "div",
    { className: "fields", onchange: draw },
    field("Across", x),
    field("Up", y),
    field("Logarithmic axes", log),
  );
  if (paths.length) draw();

  const doubts = ["invalid", "gave_up", "fell_back"].filter((name) =>
    rows.some((row) => row[name] > 0),
  );
  const cells = rows.map((row) => [
    ...settingCells(row, paths),
    row.trials,
    row.failed,
    ...doubts.map((name) => row[name]),
    row.success_rate,
    ...measures.map((name) => row[name]?.mean),
  ]);
  const heads = [...paths, "trials", "failed", ...doubts, "success rate", ...measures].map(headOf);
  return [paths.length > 0 && card("Curves", controls, frame), card("Means", table(heads, cells))];
}

/** The job that repeats a trial. @param {Json} job the sweep's @param {Json} trial */
function jobOfTrial(job, { settings, seed, messages }) {
  const request = structuredClone(job);
  for (const [path, value] of Object.entries(settings).filter(([path]) => path !== "label")) {
    const names = path.split(".");
    const parent = names.slice(0, -1).reduce((object, name) => (object[name] ??= {}), request);
    parent[names.at(-1) ?? ""] = structuredClone(value);
  }
  return { ...request, seed, trace: messages <= MOST_TRACED };
}

/** @param {string} path @param {Json} request @param {AbortSignal} signal */
async function trialList(path, request, signal) {
  const errors = errorBox();
  /** @param {Json[]} trials */
  function render(trials) {
    const paths = pathsOf(trials);
    const hasReasons = trials.some((trial) => trial.reason);
    /** @param {Json} trial */
    const row = (trial) => [
      errors.button(`Trial ${trial.number}`, () => runJob(jobOfTrial(request.job, trial)), "link"),
      ...settingCells(trial, paths),
      trial.error ?? trial.success,
      trial.rounds_to_halt ?? trial.rounds,
      trial.messages,
      trial.seconds,
      String(trial.seed),
      ...(hasReasons ? [el("div", "words wide", ...prose(trial.reason ?? ""))] : []),
    ];
    const heads = ["success", "rounds to halt", "messages", "seconds", "seed"];
    if (hasReasons) heads.push("reason");
    return table(["", ...paths.map(headOf), ...heads], trials.map(row));
  }
  const list = await paged(
    { path: `${path}/trials`, query: { limit: 20 }, render, more: "Show more trials" },
    signal,
  );
  return card(
    "Trials",
    el("p", "muted", "Opening one runs it again from its seed, as a job."),
    errors.element,
    list,
  );
}

/** @param {Json} request */
function rerunForm(request) {
  const errors = errorBox();
  const text = el("textarea", {
    rows: 16,
    spellcheck: false,
    value: JSON.stringify(request, null, 2),
  });
  const form = errors.form(
    () => runSweep(JSON.parse(text.value)),
    field("The sweep's request", text),
    el("div", {}, el("button", "primary", "Run the sweep")),
    errors.element,
  );
  return el("div", "card", folded("Run again with changes", form));
}

/** @type {View} */
export async function sweepView(signal, id) {
  const path = `/sweeps/${id}`;
  const errors = errorBox();
  const heading = el("div", "row");
  const count = el("span", { className: "muted", role: "status" });
  const bar = el("progress", { ariaLabel: "Trials done" });
  const cancel = errors.button("Cancel", () => post(`${path}/cancel`));
  const actions = [
    errors.button("Download means", () => download(`${path}?format=csv`, "sweep.csv")),
    errors.button("Download trials", () => download(`${path}/trials?format=csv`, "trials.csv")),
    errors.button("Delete", () =>
      deleteAndLeave("/sweeps", id, "Delete this sweep and its trials?"),
    ),
  ];
  const page = el(
    "div",
    "stack",
    heading,
    bar,
    el("div", "row", cancel, ...actions, count),
    errors.element,
  );

  /** Returns whether it is still going. @param {Json} sweep */
  function show(sweep) {
    const isLive = ["queued", "running"].includes(sweep.status);
    fill(heading, el("h1", {}, sweep.name), badge(sweep.status));
    Object.assign(bar, { max: sweep.total, value: sweep.done, hidden: !isLive });
    count.textContent = `${format(sweep.done)} of ${format(sweep.total)} trials. Seed ${sweep.seed}.`;
    cancel.hidden = !isLive;
    return isLive;
  }
  let sweep = await get(path, signal);
  void errors.attempt(async () => {
    while (show(sweep)) sweep = await get(`${path}?wait=1`, signal);
    const request = await get(`${path}/request`, signal);
    const outcome =
      sweep.done > 0
        ? [...results(path, sweep.rows, signal), await trialList(path, request, signal)]
        : [];
    const warnings = sweep.warnings.map((/** @type {string} */ warning) =>
      notice("warning", warning, []),
    );
    page.append(el("div", "stack", ...warnings, ...outcome, rerunForm(request)));
  });
  return page;
}

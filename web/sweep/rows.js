// A sweep's rows and trials as tables, before it runs and after.

import { el } from "../core/view.js";
import { runJob } from "../forms/submit.js";
import { MOST_LINES } from "../replay/lines.js";
import { Actions } from "../ui/actions.js";
import { card, prose } from "../ui/elements.js";
import { shortened, verbatim } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { table } from "../ui/table.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json, Schemas, Sweep } from "../core/types.js"
 * @typedef {{settings: Record<string, unknown>, graph_name?: string | null}} Varied
 */

const LONGEST_UNWRAPPED = 24;
const WHOLE_GRAPH = /^graph(\.id|\.edges)?$/;
const DOUBTS = /** @type {const} */ (["invalid", "gave_up", "fell_back"]);

/** @param {Varied[]} rows */
export const pathsOf = (rows) => [...new Set(rows.flatMap((row) => Object.keys(row.settings)))];

/** @param {string} name a path or a measure */
export const headOf = (name) =>
  name
    .replace(WHOLE_GRAPH, "graph")
    .replace(/^(graph\.generator|params|network)\./, "")
    .replaceAll("_", " ");

/** A setting has all its digits, since it is what the user typed. A stored graph has its name. @param {Varied} row @param {string[]} paths */
export const settingCells = ({ settings, graph_name }, paths) =>
  paths.map((path) => {
    const value = (WHOLE_GRAPH.test(path) && graph_name) || settings[path];
    if (Number.isSafeInteger(value)) return Number(value);
    const text = verbatim(value);
    if (typeof value === "number") return el("div", "number", text);
    return text.length > LONGEST_UNWRAPPED ? el("div", "words wide", shortened(text, 120)) : text;
  });

/** Rows and trials have a field for each measure that applies, which the document cannot list. @param {Json} row @param {string} name @returns {Schemas["Spread"] | undefined} */
const spreadOf = (row, name) =>
  [row, row.measures, row.phase_costs].find((all) => all[name]?.mean !== undefined)?.[name];

/** @param {Json} trial @param {string} name @returns {number | undefined} */
const measureOf = (trial, name) => trial[name];

/** The measures that any row has: the running time, a script's own, and then the others. @param {Schemas["Row"][]} rows */
export function measuresOf(rows) {
  const own = rows.flatMap((row) => Object.keys(row.measures));
  const builtIn = rows.flatMap((row) => Object.keys(row).filter((name) => spreadOf(row, name)));
  const ofPhases = rows.flatMap((row) => Object.keys(row.phase_costs));
  const names = [...new Set([...own, ...builtIn, ...ofPhases])];
  return names.sort((a, b) => Number(b === "rounds_to_halt") - Number(a === "rounds_to_halt"));
}

/** The costs of phases are too many for a table, so only one that is plotted has a column. @param {Schemas["Row"][]} rows @param {string} leading the measure that is plotted */
export function meansTable(rows, leading) {
  const paths = pathsOf(rows);
  const measures = measuresOf(rows)
    .filter((name) => name === leading || !rows.some((row) => name in row.phase_costs))
    .filter((name) => !paths.includes(name))
    .sort((a, b) => Number(b === leading) - Number(a === leading));
  const doubts = DOUBTS.filter((name) => rows.some((row) => row[name]));
  const cells = rows.map((row) => [
    ...settingCells(row, paths),
    row.trials,
    row.failed,
    ...doubts.map((name) => row[name]),
    row.success_rate,
    ...measures.map((name) => spreadOf(row, name)?.mean),
  ]);
  const heads = [...paths, "trials", "failed", ...doubts, "success rate", ...measures].map(headOf);
  return card("Means", table(heads, cells));
}

/** The job that repeats a trial. @param {Json} job the sweep's @param {Schemas["TrialLine"]} trial */
function jobOfTrial(job, trial) {
  const request = structuredClone(job);
  for (const [path, value] of Object.entries(trial.settings).filter(([path]) => path !== "label")) {
    const names = path.split(".");
    const parent = names.slice(0, -1).reduce((object, name) => (object[name] ??= {}), request);
    parent[names.at(-1) ?? ""] = structuredClone(value);
  }
  // A failed trial has no count, and is the one that most needs its replay.
  return {
    ...request,
    seed: trial.seed,
    trace: (measureOf(trial, "messages") ?? 0) <= MOST_LINES,
  };
}

/** @param {Page} page @param {Sweep} sweep @param {Json} job its request's */
export function trialTable(page, { id, done }, job) {
  const actions = new Actions(page, "trials");
  const { items: trials, more } = paged(
    page,
    "/sweeps/{id}/trials",
    { id, limit: 20 },
    { label: "Show more trials", size: done },
  );
  const paths = pathsOf(trials);
  /** @param {Schemas["TrialLine"]} trial */
  const row = (trial) => [
    actions.button(`Trial ${trial.number}`, (task) => runJob(page, jobOfTrial(job, trial), task), {
      className: "link",
    }),
    ...settingCells(trial, paths),
    trial.error ?? trial.success,
    measureOf(trial, "rounds_to_halt") ?? measureOf(trial, "rounds"),
    measureOf(trial, "messages"),
    trial.seconds,
    String(trial.seed),
    el("div", "words wide", prose(trial.reason ?? "")),
  ];
  const heads = [
    "",
    ...paths.map(headOf),
    "success",
    "rounds to halt",
    "messages",
    "seconds",
    "seed",
  ];
  if (trials.some((trial) => trial.reason)) heads.push("reason");
  return card(
    "Trials",
    el("p", "muted", "Opening one runs it again from its seed, as a job."),
    actions.notices(),
    table(heads, trials.map(row), { keys: trials.map(({ number }) => String(number)) }),
    more,
  );
}

// One job: its progress while it runs, and then its answer, picture, replay and costs.

import { download, get, withQuery } from "../api.js";
import { deleteAndLeave } from "../deleting.js";
import {
  badge,
  bullets,
  button,
  card,
  el,
  errorBox,
  figures,
  fill,
  folded,
  table,
} from "../dom.js";
import { Explorer } from "../explore/explorer.js";
import { counted, verbatim } from "../format.js";
import { curlBox, jobCommand } from "../forms/curl.js";
import { runJob } from "../forms/upload.js";
import { loadPicture } from "../graph/picture.js";
import { openInPlayground } from "../playground/drafts.js";
import { plot } from "../plot.js";
import { replay } from "../replay/replay.js";
import { costs, parameters, title } from "../result/figures.js";
import { follow } from "../result/follow.js";
import { remediesFor, rereadings } from "../result/remedies.js";
import { notice, verdict } from "../result/verdict.js";
import { openInForm } from "./new-job.js";

/**
 * @import { Job, Json } from "../types.js"
 * @typedef {{job: Job, graph?: Json, request: Json}} Ended
 */

/** The query of each download. Plain CSV has no apostrophes that guard spreadsheets. */
const DOWNLOADS = {
  CSV: { format: "csv", attributes: true },
  "Plain CSV": { format: "csv", attributes: true, escape: false },
  JSON: { format: "json" },
  GEXF: { format: "gexf" },
  GraphML: { format: "graphml" },
};
/** A replay is offered for a job with no more messages than this. */
const MOST_REPLAYED = 1_000_000;

/** @param {Job} job */
const heading = (job) => el("div", "row", el("h1", {}, title(job)), badge(job.status));

/** @param {Ended} ended */
function graphLine({ job, graph }) {
  const size = graph
    ? [
        counted(graph.nodes, "node"),
        graph.edges !== null && counted(graph.edges, graph.weighted ? "weighted edge" : "edge"),
      ]
    : [];
  return el(
    "p",
    "muted",
    `${job.graph_name}${graph ? ": " : ""}${size.filter(Boolean).join(", ")}. Seed\u00a0${job.seed}.`,
  );
}

/** @param {Ended} ended @param {Explorer | undefined} explorer @param {HTMLElement | undefined} player */
function actions({ job, graph, request }, explorer, player) {
  const path = `/jobs/${job.id}`;
  const errors = errorBox();
  const curl = curlBox();

  /** @param {{format: string}} query */
  const save = (query) =>
    download(
      withQuery(`${path}/result`, { ...query, level: explorer?.level }),
      `${job.algorithm}.${query.format}`,
    );
  const downloads = Object.entries(DOWNLOADS).map(([name, query]) =>
    Object.assign(
      errors.button(name, () => save(query)),
      { ariaLabel: `Download ${name}` },
    ),
  );

  // A generated graph goes back as its spec, so that its sizes can be changed too.
  const { generator, seed } = graph?.source ?? {};
  const editable = generator ? { ...request, graph: { generator, seed } } : request;
  const again = button("Run again with changes", () =>
    job.algorithm === "script" ? openInPlayground(editable) : openInForm(editable),
  );
  const mayRecord = job.summary && !request.trace && job.stats?.messages <= MOST_REPLAYED;
  const deletion = errors.button("Delete", () =>
    deleteAndLeave("/jobs", job.id, "Delete this job and its result?"),
  );
  const row = el(
    "div",
    "row",
    again,
    player && button("Go to the replay", () => player.focus()),
    mayRecord && errors.button("Record a replay", () => runJob({ ...request, trace: true })),
    errors.button("Copy as curl", () => curl.copy(jobCommand(request))),
    deletion,
  );
  const saving = job.summary && el("div", "row", el("span", "muted", "Download"), ...downloads);
  return [el("div", "row apart", row, saving), errors.element, curl.element];
}

/** @param {Ended} ended @param {AbortSignal} signal */
function details({ job, graph }, signal) {
  /** @type {Json[]} */
  const phases = job.stats?.phases ?? [];
  const phaseRows = phases.map((phase) => [
    phase.name,
    phase.elapsed_rounds ?? phase.rounds,
    phase.messages,
  ]);
  const script =
    job.algorithm === "script" &&
    folded("The script", el("pre", "source", job.resolved.params.source));
  const params = parameters(job)
    .filter(([name]) => !script || name !== "source")
    .map(([name, value]) => [name, el("div", "words", verbatim(value))]);
  const notes = [...(graph?.notes ?? []), ...job.resolved.notes];

  const left = [
    job.stats &&
      card(
        "Traffic",
        plot(
          `/jobs/${job.id}/plot.svg`,
          { view: "traffic" },
          "Messages in each round, by phase",
          signal,
        ),
      ),
    notes.length > 0 && card("Notes", bullets(notes)),
  ];
  const right = [
    job.stats &&
      card("Cost", figures(costs(job)), table(["Phase", "Rounds", "Messages"], phaseRows)),
    params.length > 0 && card("Parameters", table(["Name", "Value"], params), script),
  ];
  return el(
    "div",
    "halves uneven",
    ...[left, right]
      .filter((cards) => cards.some(Boolean))
      .map((cards) => el("div", "stack", ...cards)),
  );
}

/** @param {Job} job @param {AbortSignal} signal */
async function endedJob(job, signal) {
  const picture = job.summary ? loadPicture(job.id, {}, signal) : undefined;
  // The explorer reports a failure to draw, but the page may be left before there is one.
  picture?.catch(() => {});
  // Reading a graph that its job never got to generate would generate it now.
  const [graph, request] = await Promise.all([
    job.stats && get(`/graphs/${job.graph_id}`, signal),
    get(`/jobs/${job.id}/request`, signal),
  ]);
  const ended = { job, graph, request };

  const explorer =
    picture && job.summary ? new Explorer(job.id, job.summary, picture, signal) : undefined;
  const player = picture && request.trace ? replay(job, request, picture, signal) : undefined;
  const warnings = job.warnings.map((warning) =>
    notice("warning", warning, rereadings(warning, job, request)),
  );
  return [
    el("div", {}, heading(job), graphLine(ended)),
    verdict(job, remediesFor(job, request, explorer), warnings),
    ...actions(ended, explorer, player),
    explorer?.element,
    player,
    details(ended, signal),
  ];
}

/** Returns the page as soon as it has something to show. @type {import("../types.js").View} */
export function jobView(signal, id) {
  const page = el("div", "stack");
  const errors = errorBox();
  return new Promise((resolve, reject) => {
    /** @param {import("../dom.js").Child[]} content */
    function show(...content) {
      fill(page, ...content, errors.element);
      resolve(page);
    }
    const ending = follow(id, signal, (job, progress) => show(heading(job), progress)).then(
      async (job) => show(...(await endedJob(job, signal))),
    );
    ending.catch(reject);
    void errors.attempt(() => ending);
  });
}

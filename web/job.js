// One job: its progress while it runs, and then its picture, scores and costs.

import { download, get, lines, post, send } from "./api.js";
import { curlBox, curlCommand } from "./curl.js";
import { badge, card, el, errorBox, figures, format, table } from "./dom.js";
import { plot } from "./plot.js";
import { replay } from "./replay.js";

/** @import { Job, Json, Progress } from "./types.js" */

/** @type {Record<string, string>} */
const NAMES = { nmi: "NMI", ami: "AMI", ari: "ARI", f_score: "F-score", community_count: "communities", unassigned_count: "unassigned", set_count: "sets" };

/** The single values of a job's summary. @param {Job} job @returns {[string, unknown][]} */
export function scores({ summary }) {
  const largest = summary?.sets?.[0] && { largest_set: summary.sets[0].size, its_density: summary.sets[0].density };
  return Object.entries({ ...summary, ...summary?.quality, ...largest })
    .filter(([name, value]) => !["kind", "reason", "level", "upper_bound_verified"].includes(name) && typeof value !== "object")
    .map(([name, value]) => [NAMES[name] ?? name.replaceAll("_", " "), value]);
}

/** @param {Job} job @returns {[string, unknown][]} */
export function costs({ stats, timing }) {
  if (!stats) return [];
  return Object.entries({
    ...(stats.rounds_to_halt === undefined ? { rounds: stats.rounds } : { "rounds to halt": stats.rounds_to_halt, "last message in round": stats.rounds }),
    messages: stats.messages,
    bits: stats.bits,
    "bandwidth (bits)": stats.bandwidth_bits,
    "busiest node": stats.max_node_messages,
    ...(stats.k_machine && { "k-machine rounds": stats.k_machine.rounds }),
    seconds: timing?.run_seconds,
  });
}

/** @param {Job} job */
export const title = (job) => (job.algorithm === job.resolved.algorithm ? job.algorithm : `${job.algorithm} → ${job.resolved.algorithm}`);

/** @param {Job} job */
const isLive = (job) => ["queued", "running"].includes(job.status);

/** @type {import("./types.js").View} */
export async function jobView(signal, id) {
  const [page, errors, path] = [el("div", "stack"), errorBox(), `/jobs/${id}`];
  /** @param {Job} job @param {Node[]} body */
  const show = (job, ...body) => page.replaceChildren(el("div", "row", el("h1", {}, title(job)), badge(job.status)), errors.element, ...body);
  /** @param {Job} job */
  async function showEnded(job) {
    // Reading a graph that its job never got to generate would generate it now.
    const [graph, request] = await Promise.all([job.stats && get(`/graphs/${job.graph_id}`, signal), get(`${path}/request`, signal)]);
    show(job, ...endedJob(job, graph, request, errors, signal));
  }
  /** @param {Job} job */
  async function follow(job) {
    const status = el("p", { className: "muted", role: "status" }, "Waiting for its turn…");
    const cancel = errors.button("Cancel", () => post(`${path}/cancel`));
    show(job, card("Progress", el("progress", { ariaLabel: "Progress" }), el("div", "row", cancel, status)));
    let event = "";
    for await (const line of lines(`${path}/events`, signal)) {
      if (line.startsWith("event: ")) event = line.slice(7);
      else if (line.startsWith("data: ") && event === "done") return showEnded(JSON.parse(line.slice(6)));
      else if (line.startsWith("data: ") && event === "progress") {
        /** @type {Progress} */
        const { phase, round, messages } = JSON.parse(line.slice(6));
        status.textContent = `Phase ${phase}, round ${format(round)}, ${format(messages)} messages`;
        page.querySelector(".status.queued")?.replaceWith(badge("running"));
      }
    }
    throw new Error("The server stopped reporting on this job. Reload to look again.");
  }
  const job = await get(`${path}?wait=0.2`, signal);
  if (isLive(job)) void errors.attempt(() => follow(job));
  else await showEnded(job);
  return page;
}

/** @param {Job} job @param {Json | null} graph @param {Json} request @param {ReturnType<typeof errorBox>} errors @param {AbortSignal} signal */
function endedJob(job, graph, request, errors, signal) {
  const [path, curl] = [`/jobs/${job.id}`, curlBox()];
  const size = graph && `${graph.name}: ${format(graph.nodes)} nodes${graph.edges === null ? "" : `, ${format(graph.edges)} edges`}. `;
  const downloads = ["json", "csv", "graphml"].map((kind) =>
    errors.button(`Download ${kind === "graphml" ? "GraphML" : kind.toUpperCase()}`, () => download(`${path}/result?format=${kind}`, `${job.algorithm}.${kind}`)),
  );
  const remove = errors.button("Delete", async () => {
    if (!confirm("Delete this job and its result?")) return;
    await send(path, { method: "DELETE" });
    location.hash = "#/jobs";
  });
  const copy = errors.button("Copy as curl", () => curl.copy(curlCommand("/jobs", request)));
  /** @type {string[]} */
  const notes = [...(graph?.warnings ?? []), ...(graph?.notes ?? []), ...job.resolved.notes];
  /** @type {Json[]} */
  const phases = job.stats?.phases ?? [];
  const params = Object.entries(job.resolved.params).filter(([, value]) => value !== null);
  const left = [
    job.summary && card("Picture", plot(`${path}/plot.svg?view=graph`, "The graph, coloured by the answer", signal)),
    job.summary && request.trace && card("Replay", replay(job, signal)),
    job.stats && card("Traffic", plot(`${path}/plot.svg?view=traffic`, "Messages in each round, by phase", signal)),
  ];
  const right = [
    job.summary && card("Answer", figures(scores(job)), job.summary.reason && el("p", {}, job.summary.reason)),
    job.stats && card("Cost", figures(costs(job)), table(["Phase", "Rounds", "Messages"], phases.map((phase) => [phase.name, phase.elapsed_rounds ?? phase.rounds, phase.messages]))),
    params.length > 0 && card("Parameters", table(["Name", "Value"], params.map(([name, value]) => [name, format(value)]))),
    notes.length > 0 && card("Notes", el("ul", {}, ...notes.map((note) => el("li", {}, note)))),
  ];
  return [
    el("p", "muted", `${size ?? ""}Seed\u00a0${job.seed}.`),
    el("p", "error", job.error && `${job.error.detail} (${job.error.code})`),
    el("div", "row", ...(job.summary ? downloads : []), copy, remove),
    curl.element,
    el("div", "halves uneven", ...[left, right].filter((cards) => cards.some(Boolean)).map((cards) => el("div", "stack", ...cards))),
  ];
}

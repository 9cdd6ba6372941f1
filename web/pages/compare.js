// Two jobs side by side: their pictures, how far they agree, who moved, and what they cost.

import { ApiError, get } from "../api.js";
import { button, card, el, figures, fill, prose, swatch, table } from "../dom.js";
import { Explorer } from "../explore/explorer.js";
import { matchingOf, twins } from "../explore/twins.js";
import { counted, format, shortened, verbatim } from "../format.js";
import { groupColour } from "../graph/colours.js";
import { loadPicture } from "../graph/picture.js";
import { plot } from "../plot.js";
import { costs, parameters, scores, title } from "../result/figures.js";

/** @import { Job, Json, View } from "../types.js" */

const FIRST_MOVERS = 15;

/** A row for each name that either job has, in bold where they differ. @param {Job[]} jobs @param {(job: Job) => [string, unknown][]} entriesOf */
function sideBySide(jobs, entriesOf) {
  const columns = jobs.map((job) => new Map(entriesOf(job)));
  const names = new Set(columns.flatMap((column) => [...column.keys()]));
  const rows = [...names].map((name) => {
    const values = columns.map((column) => column.get(name));
    const differs = new Set(values.map(verbatim)).size > 1;
    return [
      differs ? el("b", {}, name) : name,
      ...values.map((value) => (typeof value === "string" ? el("div", "words", value) : value)),
    ];
  });
  return table(["", "A", "B"], rows);
}

/** @param {Job} job @returns {[string, unknown][]} */
function settings(job) {
  /** @type {[string, unknown][]} */
  const params = parameters(job).map(([name, value]) => [
    name,
    verbatim(value).includes("\n")
      ? counted(value.split("\n").length, "line")
      : shortened(verbatim(value), 200),
  ]);
  return [
    ["algorithm", title(job)],
    ["graph", job.graph_name],
    ["seed", String(job.seed)],
    ...params,
  ];
}

/** @param {Json} comparison @param {(label: string, community: number | null) => void} showNode */
function movers({ flows, moved, moved_count }, showNode) {
  const { colourOf } = matchingOf(flows);
  /** @param {string} colour @param {string} side @param {number | null} place */
  const community = (colour, side, place) =>
    el("span", "key", swatch(colour), place === null ? "none" : `${side}${place}`);
  /** @param {Json} mover */
  const row = ({ label, from, to }) => [
    button(shortened(label, 60), () => showNode(label, from), "link"),
    community(groupColour(from), "A", from),
    community(colourOf(to), "B", to),
  ];
  const frame = el("div", "stack");
  /** @param {number} count */
  function list(count) {
    const rest =
      moved.length > count &&
      button(`Show ${format(moved.length - count)} more`, () => list(moved.length), "more");
    const note =
      moved_count > moved.length &&
      el("small", {}, `Only the ${format(moved.length)} best-connected are listed.`);
    fill(
      frame,
      table(["Node", "Community in A", "In B"], moved.slice(0, count).map(row)),
      rest,
      note,
    );
  }
  list(FIRST_MOVERS);
  return card("Who moved", frame);
}

/** @param {[Job, Job]} jobs that both have an answer @param {AbortSignal} signal */
async function pictures(jobs, signal) {
  const [first, second] = jobs;
  const arePartitions = jobs.every((job) => job.summary?.kind === "communities");
  try {
    const [picture, comparison] = await Promise.all([
      loadPicture(first.id, { beside: second.id }, signal),
      arePartitions ? get(`/jobs/${first.id}/compare/${second.id}`, signal) : undefined,
    ]);
    const pair = twins(jobs, picture, comparison, signal);
    if (!comparison) return [pair.element];
    const { nmi, ami, ari, moved_count } = comparison;
    const words = moved_count
      ? `${counted(moved_count, "node")} moved`
      : "The two partitions are the same";
    const agreement = el(
      "section",
      "card stack",
      el("h2", "headline", words),
      figures([
        ["NMI", nmi],
        ["AMI", ami],
        ["ARI", ari],
      ]),
    );
    return [agreement, pair.element, moved_count > 0 && movers(comparison, pair.showNode)];
  } catch (error) {
    if (!(error instanceof ApiError) || error.code !== "invalid_request") throw error;
    const apart = jobs.map(
      (job) =>
        new Explorer(job.id, job.summary ?? {}, loadPicture(job.id, {}, signal), signal).element,
    );
    return [
      el("p", "warning", "They share no layout: ", ...prose(`${error.message}.`)),
      el("div", "halves", ...apart),
    ];
  }
}

/** @type {View} */
export async function compareView(signal, first, second) {
  /** @type {[Job, Job]} */
  const jobs = await Promise.all([get(`/jobs/${first}`, signal), get(`/jobs/${second}`, signal)]);
  const drawn = jobs.every((job) => job.summary)
    ? await pictures(jobs, signal)
    : [el("p", "warning", "One of them has no answer to draw.")];
  const tables = [
    card("Parameters", sideBySide(jobs, settings)),
    card(
      "Scores and costs",
      sideBySide(jobs, (job) => [["status", job.status], ...scores(job), ...costs(job)]),
    ),
  ];
  const traffic = jobs.map(
    (job) =>
      job.stats &&
      el(
        "div",
        "card",
        plot(
          `/jobs/${job.id}/plot.svg`,
          { view: "traffic" },
          `The traffic of ${title(job)}`,
          signal,
        ),
      ),
  );
  return el(
    "div",
    "stack",
    el("h1", {}, "Compare"),
    ...drawn,
    el("div", "halves", ...tables),
    el("div", "halves", ...traffic),
  );
}

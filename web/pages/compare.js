// Two jobs side by side: their pictures, how far they agree, who moved, and what they cost.

import { ApiError, pathOf } from "../core/api.js";
import { el } from "../core/view.js";
import { matchingOf, pictureAlone, twins } from "../explore/twins.js";
import { groupColour } from "../graph/colours.js";
import { pictureOf } from "../graph/picture.js";
import { scrollToPicture } from "../graph/viewer.js";
import { costs, parameters, plainHeadline, scores, title } from "../result/figures.js";
import { followJob } from "../result/live.js";
import { button } from "../ui/controls.js";
import { card, figures, prose, swatch, whenReady } from "../ui/elements.js";
import { counted, format, formatterFor, shortened, shortId, verbatim } from "../ui/format.js";
import { firstOf } from "../ui/paging.js";
import { trafficPlot } from "../ui/plot.js";
import { table, words } from "../ui/table.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Schemas } from "../core/types.js"
 * @import { Answered } from "../explore/twins.js"
 * @import { Figures } from "../result/figures.js"
 */

const FIRST_MOVERS = 15;

/** A row for each name that either job has, in bold where they differ. @param {Job[]} jobs @param {(job: Job) => Figures} figuresOf */
function sideBySide(jobs, figuresOf) {
  const columns = jobs.map((job) => new Map(figuresOf(job)));
  const names = new Set(columns.flatMap((column) => [...column.keys()]));
  const rows = [...names].map((name) => {
    const values = columns.map((column) => column.get(name));
    const texts = values.map(formatterFor(values));
    const cells = texts.map((text) =>
      words(text.includes("\n") ? counted(text.split("\n").length, "line") : shortened(text, 200)),
    );
    return [words(new Set(texts).size > 1 ? el("b", {}, name) : name), ...cells];
  });
  return table(["", "A", "B"], rows);
}

/** @param {Job} job @returns {Figures} */
const settings = (job) => [
  ["algorithm", title(job)],
  ["graph", `${job.graph_name} (${shortId(job.graph_id)})`],
  ["seed", String(job.seed)],
  ...parameters(job).map(
    ([name, value]) => /** @type {[string, string]} */ ([name, verbatim(value)]),
  ),
];

/** @param {Job} job @returns {Figures} */
const outcome = (job) => [
  ["status", job.status],
  ["answer", job.summary ? plainHeadline(job.summary) : job.error?.code],
  ...(job.summary ? scores(job.summary) : []),
  ...costs(job),
];

/** @param {Page} page @param {Schemas["Comparison"]} comparison @param {(label: string, from: number | null) => void} show */
function movers(page, { flows, moved, moved_count }, show) {
  const { colourOf } = matchingOf(flows);
  /** @param {string} colour @param {string} side @param {number | null} place */
  const community = (colour, side, place) =>
    el("span", "key", swatch(colour), place === null ? "none" : `${side}${place}`);
  /** @param {Schemas["Mover"]} mover */
  function row({ label, from, to }) {
    return [
      words(button(shortened(label, 60), () => show(label, from), { className: "link" })),
      community(groupColour(from), "A", from),
      community(colourOf(to), "B", to),
    ];
  }
  const { shown, more } = firstOf(page, "movers", moved, FIRST_MOVERS);
  return card(
    "Who moved",
    table(["Node", "Community in A", "In B"], shown.map(row)),
    more,
    moved_count > moved.length &&
      el("small", {}, `Only the ${format(moved.length)} best-connected are listed.`),
  );
}

/** @param {Schemas["Comparison"]} comparison */
function agreement({ nmi, ami, ari, moved_count, shared }) {
  const sentence = moved_count
    ? `${counted(moved_count, "node")} moved`
    : "The two partitions are the same";
  const indices = figures(
    Object.entries({ NMI: nmi, AMI: ami, ARI: ari, "nodes compared": shared }),
  );
  return el("section", "card stack", el("h2", "headline", sentence), indices);
}

/** @param {Error | undefined} error */
const isRefused = (error) => error instanceof ApiError && error.code === "invalid_request";

/** @param {Page} page @param {[Answered, Answered]} jobs */
function pictures(page, jobs) {
  const [first, second] = jobs;
  const shared = pictureOf(page, { id: first.id, beside: second.id });
  const compared = jobs.every(({ summary }) => summary.kind === "communities")
    ? page.get("/jobs/{id}/compare/{other}", { id: first.id, other: second.id })
    : undefined;
  if (isRefused(shared.error)) {
    // Two graphs may have no label in common, and then there is nothing to score.
    const overlap = isRefused(compared?.error) ? undefined : compared?.need();
    return [
      overlap && agreement(overlap),
      el("p", "warning", prose(`They share no layout: ${shared.error?.message}.`)),
      el(
        "div",
        "halves",
        pictureAlone(page, "A", first),
        pictureAlone(page, "B", second, overlap && matchingOf(overlap.flows).colourOf),
      ),
      overlap &&
        overlap.moved_count > 0 &&
        movers(page, overlap, (label) =>
          page.open(pathOf("/jobs/{id}", { id: first.id, node: label })),
        ),
    ];
  }

  const whole = shared.need();
  const comparison = compared?.need();
  /** @param {string} node @param {number | null} from */
  function show(node, from) {
    page.set({ node, community: whole.isPartial ? (from ?? undefined) : undefined });
    scrollToPicture();
  }
  return [
    comparison && agreement(comparison),
    twins(page, jobs, whole, comparison),
    comparison && comparison.moved_count > 0 && movers(page, comparison, show),
  ];
}

/** @param {Job} job @returns {job is Answered} */
const isAnswered = (job) => job.summary !== null;

/** @type {import("../core/page.js").View} */
export function compareView(page, firstId, secondId) {
  const following = [followJob(page, firstId), followJob(page, secondId)];
  const jobs = following.map((reply) => reply.need());
  const [first, second] = jobs.filter(isAnswered);
  const traffic = jobs.map(
    (job, place) =>
      job.stats &&
      card(`Traffic of ${"AB"[place]}`, trafficPlot(page, job.id, `The traffic of ${title(job)}`)),
  );
  return [
    el("h1", {}, "Compare"),
    first && second
      ? whenReady(() => pictures(page, [first, second]), "Laying out the graph…")
      : el("p", "warning", "The pictures need an answer from both jobs."),
    el(
      "div",
      "halves",
      card("Parameters", sideBySide(jobs, settings)),
      card("Scores and costs", sideBySide(jobs, outcome)),
    ),
    el("div", "halves", traffic),
  ];
}

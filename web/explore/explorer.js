// A job's answer on its graph: the picture, its sidebar and its communities.

import { get } from "../core/api.js";
import { el } from "../core/view.js";
import { Camera } from "../graph/camera.js";
import { legend } from "../graph/colours.js";
import { dotsOf, pictureOf } from "../graph/picture.js";
import { viewer } from "../graph/viewer.js";
import { button } from "../ui/controls.js";
import { errorNotice, whenReady } from "../ui/elements.js";
import { format } from "../ui/format.js";
import { groupTable, levelSlider } from "./groups.js";
import { describeDot, dotLabel, meaningOf } from "./meaning.js";
import { questions } from "./questions.js";
import { NOTHING, periodsOf, selectionOf, sourceOf } from "../result/selection.js";
import { SEARCH, sidebar, TYPING } from "./sidebar.js";
import { timeline } from "./timeline.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Graph, Job, Summary } from "../core/types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 * @import { Selection } from "../result/selection.js"
 */

const MOST_RINGED = 12;
/** No picture has more nodes. */
const MOST_MATCHES = 10_000;
const LONGEST_PAGE = 1000;

/** Confidences are mostly near 1, so the square sets the lower ones apart. @param {Dot} dot */
const fadedByConfidence = ({ confidence }) => 0.15 + 0.85 * (confidence ?? 1) ** 2;

/** The labels of all that match a search, and their number. @param {Page} page @param {string} id @param {string} q */
function matchesOf(page, id, q) {
  /** @param {AbortSignal} signal */
  async function load(signal) {
    const labels = [];
    let cursor;
    for (;;) {
      /** @type {import("../core/types.js").Reply<"/jobs/{id}/nodes">} */
      const part = await get(
        "/jobs/{id}/nodes",
        { ...SEARCH, id, q, limit: LONGEST_PAGE, cursor },
        signal,
      );
      labels.push(...part.items.map(({ label }) => label));
      if (!part.next || labels.length >= MOST_MATCHES) return { labels, total: part.total };
      cursor = part.next;
    }
  }
  return page.load(`matches ${id} ${q}`, load, TYPING).value;
}

/**
 * Which dots are lit and which are ringed. A node comes before a community, and that before a list.
 * @param {Picture} picture @param {Selection} selection @param {string[] | undefined} listed
 * @param {(dot: Dot) => unknown} valueOf
 * @returns {{isLit?: (dot: Dot) => boolean, ringed: Dot[]}}
 */
function highlight(picture, { node, community }, listed, valueOf) {
  const chosen = picture.byLabel.get(node ?? "");
  if (chosen) {
    const around = new Set([chosen, ...chosen.neighbours]);
    return { isLit: (dot) => around.has(dot), ringed: [chosen] };
  }
  if (community !== undefined) return { isLit: (dot) => valueOf(dot) === community, ringed: [] };
  if (!listed || picture.isOverview) return { ringed: [] };
  const dots = dotsOf(picture, listed);
  const lit = new Set(dots);
  return { isLit: (dot) => lit.has(dot), ringed: dots.length <= MOST_RINGED ? dots : [] };
}

/** @param {Page} page @param {Job} job @param {Summary} summary its own @param {Graph} [graph] */
export function explorer(page, job, summary, graph) {
  const { id } = job;
  const meaning = meaningOf(summary);
  const selection = selectionOf(page, id, summary);
  const { view, community, node, search, witnesses } = selection;
  const { level, period } = view;

  // A graph that is drawn whole has every level at hand, and its nodes stay where they are. A period has
  // edges of its own, and so its own layout.
  const whole = pictureOf(page, { id, period });
  const opensGroups = meaning.hasGroups && whole.value?.isPartial === true;
  const opened = opensGroups ? community : undefined;
  const { value: picture, error } = opensGroups
    ? pictureOf(page, { ...view, id, community })
    : whole;
  /** @param {Dot} dot */
  const valueOf = (dot) => (level !== undefined && dot.levels ? dot.levels[level] : dot.value);
  const scale = meaning.scale(picture?.dots.map(valueOf) ?? []);
  const matches = search === undefined ? undefined : matchesOf(page, id, search);

  /** @param {number} place */
  const chooseGroup = (place) => page.set({ ...NOTHING, community: place });
  /** @param {{label: string, value?: unknown}} chosen */
  function chooseNode({ label, value }) {
    const mustOpen = opensGroups && typeof value === "number" && !picture?.byLabel.has(label);
    page.set({ node: label, community: mustOpen ? value : opened, witnesses: undefined });
  }
  /** @param {Dot} [dot] */
  function pick(dot) {
    if (!dot) page.set({ ...NOTHING, community: opened });
    else if (dot.hub) chooseGroup(Number(dot.value));
    else chooseNode(dot);
  }

  const hasConfidence = level === undefined && picture?.dots[0]?.confidence !== undefined;
  const source = sourceOf(summary);
  const lighting = picture && highlight(picture, selection, matches?.labels ?? witnesses, valueOf);
  if (picture && source !== undefined) lighting?.ringed.push(...dotsOf(picture, [source]));

  const drawing = viewer({
    name: "The graph, coloured by the answer",
    camera: page.local(`camera ${id}`, () => new Camera()),
    picture,
    look: {
      colourOf: (dot) => scale.colourOf(valueOf(dot)),
      labelOf: dotLabel,
      marked: "value",
      opacityOf: hasConfidence ? fadedByConfidence : undefined,
      ...lighting,
    },
    describe: (dot) =>
      describeDot(
        dot,
        meaning.describe(valueOf(dot)),
        ...(hasConfidence ? [`Confidence ${format(dot.confidence)}`] : []),
      ),
    pick,
    centre: picture?.byLabel.get(node ?? witnesses?.[0] ?? ""),
  });
  const caption = [
    opened !== undefined && `${meaning.describe(opened)}.`,
    picture?.caption,
    hasConfidence && "The paler a node, the less sure its community.",
    matches &&
      matches.total > matches.labels.length &&
      `Only the ${format(matches.labels.length)} closest matches are lit.`,
  ];
  const back = opened !== undefined && button("Back to the whole graph", () => page.set(NOTHING));
  const footer = el(
    "div",
    "stack footer",
    legend(meaning.noun, scale.legend),
    el("div", "row", back, el("small", {}, caption.filter(Boolean).join(" "))),
  );
  const { colourOf } = scale;
  const isEndless = graph?.edges === null;
  const host = { selection, meaning, picture, colourOf, chooseNode, chooseGroup, job, isEndless };
  const stage = el(
    "section",
    { className: "card stack explorer", ariaLabel: "Explorer" },
    timeline(
      page,
      selection,
      periodsOf(summary),
      !["auto", "search"].includes(String(job.resolved.params.periods)),
    ),
    el(
      "div",
      "stage",
      el("div", "stack", error ? errorNotice(error) : drawing, footer),
      sidebar(page, host),
    ),
    summary.kind === "communities" && period === undefined && levelSlider(page, summary, level),
    meaning.hasGroups && whenReady(() => groupTable(page, selection, meaning.noun, chooseGroup)),
  );
  const attributes = graph?.attributes ?? [];
  return [stage, summary.kind === "communities" && questions(page, host, summary, attributes)];
}

// Two answers on one layout, seen through one camera.

import { el } from "../core/view.js";
import { Camera } from "../graph/camera.js";
import { groupColour, legend } from "../graph/colours.js";
import { pictureOf } from "../graph/picture.js";
import { viewer } from "../graph/viewer.js";
import { headline, title } from "../result/figures.js";
import { button, checkbox } from "../ui/controls.js";
import { errorNotice, prose } from "../ui/elements.js";
import { describeDot, dotLabel, meaningOf } from "./meaning.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Schemas, Summary } from "../core/types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 * @typedef {Job & {summary: Summary}} Answered
 */

/** The second job's communities take the colours of those that they match. @param {Schemas["Flow"][]} flows */
export function matchingOf(flows) {
  /** @type {Map<unknown, number | null>} */
  const partners = new Map(
    flows.filter((flow) => flow.matched).map((flow) => [flow.to, flow.from]),
  );
  const firstUnused = 1 + flows.reduce((most, flow) => Math.max(most, flow.from ?? 0), 0);
  /** @param {unknown} to */
  const unmatched = (to) => (typeof to === "number" ? firstUnused + to : null);
  return {
    /** @param {unknown} to */
    colourOf: (to) => groupColour(partners.has(to) ? partners.get(to) : unmatched(to)),
    /** @param {Dot} dot */
    hasMoved: (dot) => partners.get(dot.other) !== dot.value,
  };
}

/** @param {string} name @param {Answered} job */
const sideHeading = (name, job) => [
  el("h2", {}, `${name}: `, el("a", { href: `#/jobs/${job.id}` }, title(job))),
  el("p", {}, prose(headline(job.summary))),
];

/**
 * @param {Page} page @param {[Answered, Answered]} jobs on one graph @param {Picture} whole
 * @param {Schemas["Comparison"] | undefined} comparison
 */
export function twins(page, [first, second], whole, comparison) {
  const matching = comparison && matchingOf(comparison.flows);
  const community = whole.isPartial ? page.integer("community") : undefined;
  const { value: picture, error } = pictureOf(page, { id: first.id, beside: second.id, community });
  const chosen = picture?.byLabel.get(page.param("node") ?? "");
  const mayLightMovers = matching !== undefined && !picture?.isOverview;
  const lightsMovers = mayLightMovers && page.param("moved") !== undefined;

  const sides = /** @type {const} */ ([
    { name: "A", job: first, key: "value" },
    { name: "B", job: second, key: "other" },
  ]).map((side) => ({ ...side, meaning: meaningOf(side.job.summary) }));
  /** @param {Dot} dot */
  const describe = (dot) =>
    describeDot(
      dot,
      ...sides.map(({ name, key, meaning }) => `${name}: ${meaning.describe(dot[key])}`),
    );
  /** @param {Dot} [dot] */
  const pick = (dot) =>
    page.set(dot?.hub ? { community: Number(dot.value) } : { node: dot?.label });

  const halves = sides.map(({ name, job, key, meaning }) => {
    const scale = meaning.scale(whole.dots.map((dot) => dot[key]));
    const { colourOf } = key === "other" && matching ? matching : scale;
    const drawing = viewer({
      name: `The graph, coloured by answer ${name}`,
      camera: page.local("camera", () => new Camera()),
      picture,
      look: {
        colourOf: (dot) => colourOf(dot[key]),
        labelOf: dotLabel,
        marked: key,
        isLit: lightsMovers ? matching.hasMoved : undefined,
        ringed: chosen ? [chosen] : [],
      },
      describe,
      pick,
      centre: chosen,
    });
    const content = [sideHeading(name, job), drawing, legend(meaning.noun, scale.legend)];
    return el("section", { className: "stack", ariaLabel: name }, content);
  });
  const caption = [
    picture?.caption,
    picture?.isOverview && " They are those of A; in B each has the colour of most of its members.",
    " Both are laid out by A's answer.",
    !matching && " Each picture has colours of its own, which say nothing of the other's.",
  ];
  const back = () => page.set({ community: undefined, node: undefined });
  return el(
    "section",
    "card stack",
    error ? errorNotice(error) : el("div", "halves", halves),
    el(
      "div",
      "row",
      community !== undefined && button("Back to the whole graph", back),
      mayLightMovers &&
        checkbox("Light only the nodes that moved", lightsMovers, (isOn) =>
          page.set({ moved: isOn ? "true" : undefined }),
        ),
      el("small", {}, caption),
    ),
  );
}

/** A job's answer on a layout of its own. @param {Page} page @param {string} name @param {Answered} job @param {(value: unknown) => string} [matchedColour] */
export function pictureAlone(page, name, job, matchedColour) {
  const meaning = meaningOf(job.summary);
  const { value: picture, error } = pictureOf(page, { id: job.id });
  const scale = meaning.scale(picture?.dots.map((dot) => dot.value) ?? []);
  const drawing = viewer({
    name: `The graph, coloured by answer ${name}`,
    camera: page.local(`camera ${name}`, () => new Camera()),
    picture,
    look: {
      colourOf: (dot) => (matchedColour ?? scale.colourOf)(dot.value),
      labelOf: dotLabel,
      marked: "value",
    },
    describe: (dot) => describeDot(dot, meaning.describe(dot.value)),
    pick: (dot) => dot?.hub && page.open(`/jobs/${job.id}?community=${dot.value}`),
  });
  return el(
    "section",
    { className: "card stack", ariaLabel: name },
    sideHeading(name, job),
    error ? errorNotice(error) : drawing,
    legend(meaning.noun, scale.legend),
    el("small", {}, picture?.caption),
  );
}

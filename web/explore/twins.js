// Two answers on one layout, seen through one camera.

import { latestOnly } from "../api.js";
import { button, checkbox, el, errorBox, fill } from "../dom.js";
import { Camera } from "../graph/camera.js";
import { groupColour, legend } from "../graph/colours.js";
import { loadPicture } from "../graph/picture.js";
import { Viewer } from "../graph/viewer.js";
import { title } from "../result/figures.js";
import { describeDot, dotLabel, meaningOf } from "./meaning.js";

/**
 * @import { Job, Json } from "../types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 */

/** The second job's communities take the colours of those that they match. @param {Json[]} flows */
export function matchingOf(flows) {
  const partners = new Map(
    flows.filter((flow) => flow.matched).map((flow) => [flow.to, flow.from]),
  );
  const firstUnused = 1 + flows.reduce((most, flow) => Math.max(most, flow.from ?? 0), 0);
  return {
    /** @param {number | null} to */
    colourOf: (to) =>
      groupColour(partners.has(to) ? partners.get(to) : to === null ? null : firstUnused + to),
    /** @param {Dot} dot */
    hasMoved: (dot) => partners.get(dot.other) !== dot.value,
  };
}

/** @param {[Job, Job]} jobs on one graph @param {Picture} whole @param {Json | undefined} comparison @param {AbortSignal} signal */
export function twins(jobs, whole, comparison, signal) {
  const camera = new Camera();
  const errors = errorBox();
  const nextSignal = latestOnly(signal);
  const matching = comparison && matchingOf(comparison.flows);
  const onlyMoved = checkbox("Light only the nodes that moved", { onchange: show });
  const back = button("Back to the whole graph", () => open(undefined));
  const caption = el("small");
  let picture = whole;
  /** @type {Dot | undefined} */
  let chosen;

  /** @param {Job} job @param {string} name @param {"value" | "other"} key */
  function side(job, name, key) {
    const meaning = meaningOf(job.summary ?? {});
    const scale = meaning.scale(whole.dots.map((dot) => dot[key]));
    const viewer = new Viewer(
      { name: `The graph, coloured by answer ${name}`, camera, describe, pick },
      signal,
    );
    const heading = el("h2", {}, `${name}: `, el("a", { href: `#/jobs/${job.id}` }, title(job)));
    const colourOf = key === "other" && matching ? matching.colourOf : scale.colourOf;
    return {
      viewer,
      element: el("div", "stack", heading, viewer.element, legend(meaning.noun, scale.legend)),
      colourOf: (/** @type {Dot} */ dot) => colourOf(dot[key]),
      describe: (/** @type {Dot} */ dot) => `${name}: ${meaning.describe(dot[key])}`,
    };
  }
  const sides = [side(jobs[0], "A", "value"), side(jobs[1], "B", "other")];

  /** @param {Dot} dot @returns {string} */
  function describe(dot) {
    return describeDot(dot, ...sides.map((side) => side.describe(dot)));
  }
  /** @param {Dot} [dot] */
  function pick(dot) {
    if (dot?.hub !== undefined) return open(dot.value);
    chosen = dot;
    show();
  }
  /** @param {number | undefined} community @param {string} [label] of the node to ring */
  function open(community, label) {
    return errors.attempt(async () => {
      picture =
        community === undefined
          ? whole
          : await loadPicture(jobs[0].id, { beside: jobs[1].id, community }, nextSignal());
      pick(picture.byLabel.get(label ?? ""));
    });
  }
  function show() {
    const isLit = onlyMoved.input.checked && !picture.isOverview ? matching?.hasMoved : undefined;
    for (const { viewer, colourOf } of sides)
      viewer.show(picture, { colourOf, labelOf: dotLabel, isLit, ringed: chosen ? [chosen] : [] });
    back.hidden = picture === whole;
    onlyMoved.element.hidden = !matching || picture.isOverview;
    fill(
      caption,
      picture.caption,
      picture.isOverview &&
        " They are those of A; in B each has the colour of most of its members.",
    );
  }
  show();

  const element = el(
    "section",
    "card stack",
    errors.element,
    el("div", "halves", ...sides.map((side) => side.element)),
    el("div", "row", back, onlyMoved.element, caption),
  );
  return {
    element,
    /** @param {string} label @param {number | null} community its own in A */
    async showNode(label, community) {
      if (picture.byLabel.has(label)) pick(picture.byLabel.get(label));
      else await open(community ?? undefined, label);
      if (chosen) sides[0]?.viewer.goTo(chosen);
      element.scrollIntoView({ block: "nearest" });
    },
  };
}

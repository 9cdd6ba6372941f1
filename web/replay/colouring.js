// What a replay's nodes are coloured by: a value that they show, or the one that they decide or return.

import { scaleFor } from "../graph/colours.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job } from "../core/types.js"
 * @import { Recording } from "./recording.js"
 *
 * @typedef {object} Source
 * @property {string} key in the address
 * @property {string} name
 * @property {string} grey what a grey node means
 * @property {() => import("../graph/colours.js").Scale} scale
 * @property {(label: string, round: number) => unknown} valueOf null if it has none
 */

/** Numbers under such a name stand for something, and their order means nothing. */
const NAMING = /label|leader|root|parent|partner|colou?r|communit|fragment|class|set|\bid\b/i;

/** @param {Recording} recording @param {string} name @param {unknown[]} values @returns {Source} */
const shown = (recording, name, values) => ({
  key: `shown.${name}`,
  name,
  grey: name ? `Grey nodes show no value of “${name}”.` : "The nodes show no state.",
  scale: () => scaleFor(values, NAMING.test(name) ? "names" : "amounts"),
  valueOf: (label, round) => recording.stateOf(label, round)[name] ?? null,
});

/** @param {Job} job @param {Recording} recording @returns {Source} */
function returned({ resolved }, recording) {
  const areAmounts = (resolved.params.check ?? "distances") === "distances";
  const outputs = [...recording.returns.values(), ...[...recording.decisions.values()].flat()];
  const values = outputs.map(({ value }) => value);
  const verb = recording.decisions.size > 0 ? "decided" : "returned";
  return {
    key: "returned",
    name: `${verb} value`,
    grey: `Grey nodes have not ${verb} yet, or have ${verb} nil.`,
    scale: () => scaleFor(values, areAmounts ? "amounts" : "names"),
    valueOf: (label, round) => recording.outputOf(label, round)?.value ?? null,
  };
}

/** @param {Page} page @param {Job} job @param {Recording} recording */
export function colouring(page, job, recording) {
  const sources = [...recording.shownValues].map(([name, values]) =>
    shown(recording, name, values),
  );
  if (recording.returns.size + recording.decisions.size > 0) sources.push(returned(job, recording));
  const chosen =
    sources.find(({ key }) => key === page.param("colour")) ??
    sources[0] ??
    shown(recording, "", []);
  return {
    ...chosen,
    // Making a scale reads every value, which is too slow for each round of a replay.
    scale: page.local(`scale ${job.id} ${chosen.key}`, chosen.scale),
    choices: sources.map(({ key, name }) => /** @type {[string, string]} */ ([key, name])),
  };
}

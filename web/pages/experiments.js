// The papers' experiments, each ready to run whole or in part.

import { get } from "../api.js";
import { el, errorBox, field, prose } from "../dom.js";
import { counted, format } from "../format.js";
import { parsedField } from "../forms/parsing.js";
import { runSweep } from "../forms/upload.js";

/** @import { Json, View } from "../types.js" */

const SIZE = "graph.generator.n";
/** By the start of an experiment's name. */
const TOPICS = {
  cdrw: "Communities by random walks",
  dynamic: "Communities in dynamic graphs",
  cycle: "Hamiltonian cycles",
  "near-clique": "Near-cliques",
  "": "The k-machine model",
};

/** @param {Json} request @returns {number[]} */
function sizesOf({ vary }) {
  const sizes = Array.isArray(vary) ? vary.flatMap((row) => row[SIZE] ?? []) : (vary?.[SIZE] ?? []);
  return [...new Set(sizes)].map(Number).sort((a, b) => a - b);
}

/** @param {Json} request @param {number} largest */
function upTo({ vary }, largest) {
  if (Array.isArray(vary)) return vary.filter((row) => !(row[SIZE] > largest));
  return vary?.[SIZE]
    ? { ...vary, [SIZE]: vary[SIZE].filter((/** @type {number} */ n) => n <= largest) }
    : vary;
}

/** @param {Json} vary */
const rowCount = (vary) =>
  Array.isArray(vary)
    ? vary.length
    : Object.values(vary ?? {}).reduce((count, values) => count * values.length, 1);

/** @param {Json} experiment */
function experimentCard({ name, claim, request }) {
  const errors = errorBox();
  const sizes = sizesOf(request);
  const trials = el("input", { value: String(request.trials), autocomplete: "off" });
  const largest = el(
    "select",
    {},
    ...sizes.map((n) => el("option", { value: String(n), selected: true }, format(n))),
  );
  const run = () =>
    runSweep({
      ...request,
      vary: upTo(request, Number(largest.value || Infinity)),
      trials: parsedField("trials", trials.value, { type: "integer" }),
    });
  const controls = el(
    "div",
    "row launch",
    field("Trials", trials),
    sizes.length > 1 && field("Up to n", largest),
    el("button", "primary", "Run"),
  );
  return el(
    "article",
    { className: "card experiment", ariaLabel: name },
    el(
      "div",
      "stack",
      el("h3", {}, name),
      el("p", {}, ...prose(claim)),
      el("small", {}, `${request.name}; ${counted(rowCount(request.vary), "setting")}.`),
    ),
    errors.form(run, controls, errors.element),
  );
}

/** @type {View} */
export async function experimentsView(signal) {
  /** @type {Json[]} */
  const experiments = (await get("/experiments", signal)).items;
  const topicOf = (/** @type {Json} */ { name }) =>
    Object.keys(TOPICS).find((start) => name.startsWith(start));
  const sections = Object.entries(TOPICS).map(([start, topic]) => {
    const cards = experiments
      .filter((experiment) => topicOf(experiment) === start)
      .map(experimentCard);
    return el("section", "stack", el("h2", {}, topic), el("div", "gallery", ...cards));
  });
  const intro =
    "Each card tests one claim of a paper. Most take under a minute, but the dynamic tables take hours in full: try fewer trials or a smaller n first.";
  return el("div", "stack", el("h1", {}, "Experiments"), el("p", "muted", intro), ...sections);
}

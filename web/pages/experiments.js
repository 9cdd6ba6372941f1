// The papers' experiments, each ready to run whole or in part.

import { el } from "../core/view.js";
import { parsedField } from "../forms/parsing.js";
import { runSweep } from "../forms/submit.js";
import { rowCount } from "../sweep/vary.js";
import { Actions } from "../ui/actions.js";
import { field, menu, textInput } from "../ui/controls.js";
import { prose } from "../ui/elements.js";
import { counted, format } from "../ui/format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json, Schemas } from "../core/types.js"
 */

const SIZE = "graph.generator.n";
/** By the start of an experiment's name. */
const TOPICS = {
  cdrw: "Communities by random walks",
  dynamic: "Communities in dynamic graphs",
  cycle: "Hamiltonian cycles",
  "near-clique": "Near-cliques",
  "": "The k-machine model",
};
const INTRODUCTION =
  "Each card tests one claim of a paper. Most take under a minute, but the dynamic tables take hours in full: try fewer trials or a smaller n first.";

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

/** @param {Page} page @param {Schemas["Experiment"]} experiment */
function experimentCard(page, { name, claim, request }) {
  const sizes = sizesOf(request);
  const draft = page.local(name, () => ({
    trials: String(request.trials),
    largest: String(sizes.at(-1) ?? Infinity),
  }));
  const vary = upTo(request, Number(draft.largest));
  const actions = new Actions(page, name, draft);
  /** @type {import("../ui/actions.js").Work} */
  function run(task) {
    const trials = parsedField("trials", draft.trials, { type: "integer" });
    return runSweep(page, { ...request, vary, trials }, task);
  }
  /** @type {[string, string][]} */
  const choices = sizes.map((n) => [String(n), format(n)]);
  const controls = el(
    "div",
    "row launch",
    field("Trials", textInput(draft, "trials")),
    sizes.length > 1 &&
      field(
        "Up to n",
        menu(choices, draft.largest, (n) => (draft.largest = n)),
      ),
    el("button", "primary", "Run"),
  );
  return el(
    "article",
    { className: "card experiment", ariaLabel: name },
    el(
      "div",
      "stack",
      el("h3", {}, name),
      el("p", {}, prose(claim)),
      el("small", {}, `${request.name}; ${counted(rowCount(vary), "row")}.`),
    ),
    actions.form(run, controls, actions.notices()),
  );
}

/** @type {import("../core/page.js").View} */
export function experimentsView(page) {
  const experiments = page.get("/experiments", {}).need().items;
  /** @param {string} name */
  const topicOf = (name) => Object.keys(TOPICS).find((start) => name.startsWith(start));
  const sections = Object.entries(TOPICS).map(([start, topic]) => {
    const own = experiments.filter(({ name }) => topicOf(name) === start);
    const cards = own.map((experiment) => experimentCard(page, experiment));
    return el("section", "stack", el("h2", {}, topic), el("div", "gallery", cards));
  });
  return [el("h1", {}, "Experiments"), el("p", "muted", INTRODUCTION), sections];
}

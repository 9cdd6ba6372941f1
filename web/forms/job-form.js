// The two cards that describe a job: its graph, and its task.

import { el } from "../core/view.js";
import { card, foldedUnlessSet } from "../ui/elements.js";
import { generatorFields, graphDraft, graphFields, readGraph } from "./graph-form.js";
import { parsed } from "./parsing.js";
import {
  readRunOptions,
  RUN_OPTIONS,
  runOptionFields,
  runOptionsOf,
  unlessEmpty,
} from "./run-options.js";
import { offerFields, propertiesOf, readFields, schemaOf, textsOf } from "./schema-form.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Json, Offer } from "../core/types.js"
 * @import { GraphDraft } from "./graph-form.js"
 * @import { Choice, Texts } from "./schema-form.js"
 *
 * @typedef {{graph: GraphDraft, algorithm: Choice, options: Texts}} JobDraft
 * @typedef {{algorithms: Offer[], generators: Offer[]}} Catalogue
 */

/** It throws `Pending` until both lists have come. @param {Page} page @returns {Catalogue} */
export function catalogueOf(page) {
  const algorithms = page.get("/algorithms", {});
  const generators = page.get("/generators", {});
  return { algorithms: algorithms.need().items, generators: generators.need().items };
}

/** There is none for a job that never began, since reading a generated graph would generate it. @param {Page} page @param {Job} job */
export const graphOfJob = (page, { stats, graph_id }) =>
  stats ? page.get("/graphs/{id}", { id: graph_id }) : undefined;

/**
 * The request that repeats a job. A generated graph is given by its spec, so that its sizes can be
 * changed too. It throws `Pending` until the job's replies have come.
 * @param {Page} page @param {string} id @returns {Json}
 */
export function editableRequest(page, id) {
  const job = page.get("/jobs/{id}", { id });
  const request = page.get("/jobs/{id}/request", { id }).need();
  const source = graphOfJob(page, job.need())?.need().source;
  if (!source || !("generator" in source)) return request;
  return { ...request, graph: { generator: source.generator, seed: source.seed } };
}

/** @param {Offer} offer @returns {Choice} */
const freshAlgorithm = ({ name, example }) => ({
  name,
  texts: textsOf(name === "script" ? /** @type {Json} */ (example).params : {}),
});

/** @param {Catalogue} catalogue @param {Json} request whatever it has of a graph and of a task @returns {JobDraft} */
export const jobDraft = ({ algorithms, generators }, request) => ({
  graph: graphDraft(generators, request.graph),
  algorithm: { name: request.algorithm ?? algorithms[0]?.name, texts: textsOf(request.params) },
  options: runOptionsOf(request),
});

/** @param {Page} page @param {Catalogue} catalogue @param {JobDraft} draft */
export const jobFields = (page, { algorithms, generators }, draft) =>
  el(
    "div",
    "halves uneven",
    card("Graph", graphFields(page, generators, draft.graph)),
    card(
      "Task",
      offerFields("Algorithm", algorithms, draft.algorithm, freshAlgorithm),
      foldedUnlessSet(
        "Seed, network and limits",
        Object.values(draft.options),
        runOptionFields(draft.options),
      ),
    ),
  );

/** A job's request, whose `graph` may be an upload. @param {Catalogue} catalogue @param {JobDraft} draft @returns {Json} */
export const readJob = ({ algorithms, generators }, { graph, algorithm, options }) => ({
  algorithm: algorithm.name,
  params: unlessEmpty(readFields(schemaOf(algorithms, algorithm), algorithm.texts)),
  ...readRunOptions(options),
  graph: readGraph(generators, graph),
});

const VARIABLE_IN_NETWORK = [
  "bandwidth_bits",
  "bandwidth_log_n",
  "machines",
  "loss",
  "random_crashes.count",
  "model",
  "ids",
  "delay.max",
];

/** The paths that a sweep could vary, each with its schema. @param {Catalogue} catalogue @param {JobDraft} draft */
export function variablePaths({ algorithms, generators }, { graph, algorithm }) {
  /** @type {(start: string, fields: [string, Json][]) => [string, Json][]} */
  const under = (start, fields) => fields.map(([name, schema]) => [`${start}.${name}`, schema]);
  const ofNetwork = Object.entries(RUN_OPTIONS.properties).filter(([name]) =>
    VARIABLE_IN_NETWORK.includes(name),
  );
  const args = parsed(algorithm.texts.args ?? "");
  /** @type {[string, Json][]} */
  const ofArgs = typeof args === "object" ? Object.keys(args ?? {}).map((name) => [name, {}]) : [];
  return new Map([
    ...under("graph", graph.source === "Stored" ? [["id", { type: "string" }]] : []),
    ...under("graph.generator", generatorFields(generators, graph)),
    ...under("params", propertiesOf(schemaOf(algorithms, algorithm), algorithm.texts)),
    ...under("params.args", ofArgs),
    ["algorithm", { type: "string" }],
    ...under("network", ofNetwork),
  ]);
}

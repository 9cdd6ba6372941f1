// The choice of a job's graph: a file, a generator, a stored graph or typed edges.

import { el } from "../core/view.js";
import { checkbox, field, menu, textArea } from "../ui/controls.js";
import { whenReady } from "../ui/elements.js";
import { counted, formatTime, graphSize, shortened, shortId, verbatim } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { fileDraft, fileFields, readUpload } from "./file-source.js";
import { parsed } from "./parsing.js";
import {
  offerFields,
  propertiesOf,
  readFields,
  schemaFields,
  schemaOf,
  textsOf,
} from "./schema-form.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Graph, Json, Offer } from "../core/types.js"
 * @import { FileDraft } from "./file-source.js"
 * @import { Choice, Texts } from "./schema-form.js"
 *
 * @typedef {object} GraphDraft Each source keeps what it has while another is chosen.
 * @property {(typeof SOURCES)[number]} source
 * @property {FileDraft} upload
 * @property {Choice} generator
 * @property {Texts} seed
 * @property {string} id of a stored graph
 * @property {string} edges
 */

const SOURCES = /** @type {const} */ (["File", "Generator", "Stored", "Edges"]);
const SEED = {
  properties: { graph_seed: { type: "integer", description: "By default, the job's seed." } },
};

/** @param {Json} generator @returns {Choice} */
const choiceOf = ({ model, ...values }) => ({ name: model, texts: textsOf(values) });

/** @param {Offer | undefined} offer */
const freshGenerator = (offer) => choiceOf(/** @type {Json} */ (offer?.example.generator ?? {}));

/**
 * @param {Offer[]} generators
 * @param {Json} graph a request's, or else as much as is known of an upload
 * @returns {GraphDraft}
 */
export function graphDraft(generators, graph = {}) {
  const { generator, seed, id, edges } = graph;
  /** @param {unknown[]} cells */
  const line = (cells) => cells.map(verbatim).join(", ");
  return {
    source: generator ? "Generator" : id ? "Stored" : edges ? "Edges" : "File",
    upload: fileDraft(graph),
    generator: generator?.model ? choiceOf(generator) : freshGenerator(generators[0]),
    seed: textsOf({ graph_seed: seed }),
    id: id ?? "",
    edges: edges?.map(line).join("\n") ?? "",
  };
}

/** Its size and its id tell it from another of its name. @param {Graph} graph */
const describe = (graph) =>
  `${shortened(graph.name, 60)} (${graphSize(graph)}, ${formatTime(graph.created_at)}, ${shortId(graph.id)})`;

/** @param {Page} page @param {GraphDraft} draft */
function storedGraphs(page, draft) {
  const { items, more } = paged(
    page,
    "/graphs",
    { limit: 200 },
    { label: "List older graphs too", isChanging: true },
  );
  /** @type {Map<string, string>} */
  const choices = new Map([["", items.length ? "Choose one" : "No graph is stored yet"]]);
  for (const graph of items) choices.set(graph.id, describe(graph));
  if (!choices.has(draft.id))
    choices.set(draft.id, `${more ? "An older" : "A deleted"} graph (${shortId(draft.id)})`);
  const choose = (/** @type {string} */ id) => (draft.id = id);
  return [field("A stored graph", menu([...choices], draft.id, choose, { name: "graph" })), more];
}

/** @param {Page} page @param {Offer[]} generators @param {GraphDraft} draft */
export function graphFields(page, generators, draft) {
  const radios = SOURCES.map((value) =>
    checkbox(value, draft.source === value, () => (draft.source = value), {
      type: "radio",
      name: "source",
      value,
    }),
  );
  const views = {
    File: () => fileFields(page, draft.upload),
    Generator: () => [
      offerFields("Model", generators, draft.generator, freshGenerator),
      schemaFields(SEED, draft.seed),
    ],
    Stored: () => storedGraphs(page, draft),
    Edges: () =>
      field(
        "An edge a line",
        textArea(draft, "edges", { placeholder: "a b\nb c 2.5" }),
        "Two nodes, and perhaps a weight.",
      ),
  };
  return [
    el("div", { className: "row", role: "radiogroup", ariaLabel: "Source" }, radios),
    el("div", { key: draft.source, className: "stack" }, whenReady(views[draft.source])),
  ];
}

/** @param {string} line */
function edgeIn(line) {
  const cells = line.trim().split(line.includes(",") ? /\s*,\s*/ : /\s+/);
  if (cells.length < 2 || cells.length > 3)
    throw new Error(`The line \`${line}\` must have two nodes, and perhaps a weight.`);
  return cells.map((cell, place) => (place === 2 ? parsed(cell) : cell));
}

/** A request's `graph`, or an upload. @param {Offer[]} generators @param {GraphDraft} draft @returns {Json} */
export function readGraph(generators, { source, upload, generator, seed, id, edges }) {
  switch (source) {
    case "File":
      return readUpload(upload);
    case "Generator": {
      const values = readFields(schemaOf(generators, generator), generator.texts);
      return {
        generator: { model: generator.name, ...values },
        seed: readFields(SEED, seed).graph_seed,
      };
    }
    case "Stored":
      if (!id) throw new Error("Choose a stored graph first.");
      return { id };
    case "Edges": {
      const lines = edges.split("\n").filter((line) => line.trim());
      return { edges: lines.map(edgeIn) };
    }
  }
}

/** Its generator's spec, if it has one. @param {Offer[]} generators @param {GraphDraft} draft @returns {Json | undefined} */
export const generatorOf = (generators, draft) =>
  draft.source === "Generator" ? readGraph(generators, draft).generator : undefined;

/** Those of its generator, if it has one. @param {Offer[]} generators @param {GraphDraft} draft */
export const generatorFields = (generators, { source, generator }) =>
  source === "Generator" ? propertiesOf(schemaOf(generators, generator), generator.texts) : [];

/** In a few words. @param {GraphDraft} draft */
export function graphInWords({ source, upload, generator, id, edges }) {
  const settings = Object.entries(generator.texts).filter(([, text]) => text.trim());
  return {
    File: upload.files.map(({ name }) => name).join(", ") || "no file yet",
    Generator: [generator.name, ...settings.map((entry) => entry.join(" = "))].join(", "),
    Stored: id ? `the stored graph ${shortId(id)}` : "none chosen yet",
    Edges: counted(edges.split("\n").filter((line) => line.trim()).length, "typed edge"),
  }[source];
}

/** All that decides the graph, without what the other sources keep. @param {GraphDraft} draft */
export function chosenPart({ source, upload, generator, seed, id, edges }) {
  const { files, reading, column } = upload;
  const parts = {
    File: [files, reading, column],
    Generator: [generator.name, generator.texts, seed],
    Stored: id,
    Edges: edges,
  };
  return [source, parts[source]];
}

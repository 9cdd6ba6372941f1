// The choice of a job's graph: a file, a generator, a stored graph or typed edges.

import { get } from "../api.js";
import { el, field, fill } from "../dom.js";
import { counted, verbatim } from "../format.js";
import { fileSource } from "./file-source.js";
import { parsed } from "./parsing.js";
import { offerForm, schemaForm } from "./schema-form.js";

/** @import { Json, Offer } from "../types.js" */

/** @param {Offer[]} offers */
function generatorSource(offers) {
  const model = offerForm("Model", offers, (offer) => offer.example.generator);
  const seed = schemaForm({
    properties: { graph_seed: { type: "integer", description: "By default, the job's seed." } },
  });
  return {
    element: el("div", "stack", model.element, seed.element),
    read: () => ({
      generator: { model: model.name(), ...model.form().read() },
      seed: seed.read().graph_seed,
    }),
    names: () => model.form().names,
    /** @param {Json} graph */
    set(graph) {
      model.set(graph.generator.model, graph.generator);
      seed.set({ graph_seed: graph.seed });
    },
  };
}

function storedSource() {
  const choice = el("select", { name: "graph" });
  /** @param {string} id */
  function choose(id) {
    if (![...choice.options].some((option) => option.value === id))
      choice.append(el("option", { value: id }, id));
    choice.value = id;
  }
  return {
    element: field("A stored graph", choice),
    read() {
      if (!choice.value) throw new Error("No graph is stored yet. Choose a file or a generator.");
      return { id: choice.value };
    },
    choose,
    /** @param {Json[]} graphs */
    offer(graphs) {
      const chosen = choice.value;
      fill(
        choice,
        ...graphs.map(({ id, name, nodes }) =>
          el("option", { value: id }, `${name} (${counted(nodes, "node")})`),
        ),
      );
      if (graphs.some(({ id }) => id === chosen)) choice.value = chosen;
    },
  };
}

function edgesSource() {
  const text = el("textarea", {
    name: "edges",
    rows: 8,
    spellcheck: false,
    placeholder: "a b\nb c 2.5",
  });
  /** @param {string} line */
  function edge(line) {
    const cells = line.trim().split(line.includes(",") ? /\s*,\s*/ : /\s+/);
    if (cells.length < 2 || cells.length > 3)
      throw new Error(`The line \`${line}\` must have two nodes, and perhaps a weight.`);
    return cells.map((cell, place) => (place === 2 ? parsed(cell) : cell));
  }
  return {
    element: field("An edge a line", text, "Two nodes, and perhaps a weight."),
    read: () => ({
      edges: text.value
        .split("\n")
        .filter((line) => line.trim())
        .map(edge),
    }),
    /** @param {unknown[][]} edges */
    set(edges) {
      text.value = edges.map((cells) => cells.map(verbatim).join(", ")).join("\n");
    },
  };
}

/** @param {"File" | "Generator"} first @param {AbortSignal} signal */
export async function graphForm(first, signal) {
  const sources = {
    File: fileSource(),
    Generator: generatorSource((await get("/generators", signal)).items),
    Stored: storedSource(),
    Edges: edgesSource(),
  };
  const names = /** @type {(keyof sources)[]} */ (Object.keys(sources));
  const radios = names.map((name) =>
    el("input", { type: "radio", name: "source", value: name, onchange: () => show(name) }),
  );
  /** @type {keyof sources} */
  let chosen = first;

  /** @param {keyof sources} wanted */
  function show(wanted) {
    chosen = wanted;
    for (const name of names) sources[name].element.hidden = name !== chosen;
    for (const radio of radios) radio.checked = radio.value === chosen;
  }
  show(first);

  const tabs = el(
    "div",
    { className: "row", role: "radiogroup", ariaLabel: "Source" },
    ...radios.map((radio) => el("label", "check", radio, radio.value)),
  );
  return {
    element: el("div", "stack", tabs, ...names.map((name) => sources[name].element)),
    /** A request's `graph`, or an upload. */
    read: () => sources[chosen].read(),
    /** The paths that a sweep could vary. */
    paths: () =>
      chosen === "Generator"
        ? sources.Generator.names().map((name) => `graph.generator.${name}`)
        : [],
    /** @param {AbortSignal} signal */
    async refresh(signal) {
      sources.Stored.offer((await get("/graphs?limit=1000", signal)).items);
    },
    /** @param {Json} graph a request's, or else the `options` for a file that is yet to be chosen */
    set(graph) {
      if (graph.generator) {
        sources.Generator.set(graph);
        show("Generator");
      } else if (graph.id) {
        sources.Stored.choose(graph.id);
        show("Stored");
      } else if (graph.edges) {
        sources.Edges.set(graph.edges);
        show("Edges");
      } else {
        sources.File.askAgain(graph.options);
        show("File");
      }
    },
  };
}

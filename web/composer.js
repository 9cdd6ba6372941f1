// The two cards that describe a job: its graph, and its task.

import { get, post } from "./api.js";
import { card, el, field, format } from "./dom.js";
import { offerForm, schemaForm } from "./schema-form.js";

/** @import { Json, Offer } from "./types.js" */

const UPLOAD_OPTIONS = {
  properties: {
    columns: { type: "string", description: "Such as time,source,target." },
    header: { type: "boolean", description: "Whether the first row names the columns." },
    delimiter: { type: "string", description: "One character, tab or space." },
    format: { type: "string", description: "Such as metis or graphml." },
    encoding: { type: "string", description: "Such as windows-1251." },
    comments: { type: "string", description: "The marks that start a comment, or none." },
    skip: { type: "integer", description: "Lines above the table." },
    labels: { type: "string", enum: ["id", "name"], description: "For formats with node records." },
  },
};

const RUN_OPTIONS = {
  properties: {
    seed: { type: "integer", description: "Fixes the result. Drawn when empty." },
    bandwidth_bits: { type: "integer", description: "The largest message." },
    machines: { type: "integer", description: "Also count k-machine costs." },
    seconds: { type: "number", description: "A time limit." },
    engine: { type: "string", enum: ["local", "cluster"], default: "local" },
  },
};

function fileSource() {
  const [file, truth] = [el("input", { type: "file", name: "file" }), el("input", { type: "file", name: "truth" })];
  const options = schemaForm(UPLOAD_OPTIONS);
  const hint = "An edge list, GraphML, GML, Matrix Market, Pajek and more; gzipped or zipped too.";
  const zone = el("div", "drop", field("Drop a graph file here, or choose one", file, hint));
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (event.dataTransfer?.files.length) file.files = event.dataTransfer.files;
  };
  const known = field("Known communities (optional)", truth, "A table of node and community, to score the answer against.");
  const element = el("div", "stack", zone, known, el("details", {}, el("summary", {}, "How to read the file"), options.element));
  function read() {
    if (!file.files?.[0]) throw new Error("Choose a graph file first.");
    const form = new FormData();
    for (const [name, value] of Object.entries(options.read())) form.set(name, String(value));
    form.set("file", file.files[0]);
    if (truth.files?.[0]) form.set("truth", truth.files[0]);
    return form;
  }
  return { label: "File", element, read };
}

/** @param {Json[]} graphs */
function storedSource(graphs) {
  const options = graphs.map((graph) => el("option", { value: graph.id }, `${graph.name} (${format(graph.nodes)} nodes)`));
  const choice = el("select", { name: "graph" }, ...options);
  return { label: "Stored", element: field("A stored graph", choice), read: () => ({ id: choice.value }) };
}

/** @param {AbortSignal} signal @param {"File" | "Generator"} firstSource */
export async function composer(signal, firstSource) {
  const lists = await Promise.all(["/algorithms", "/generators", "/graphs"].map((path) => get(path, signal)));
  /** @type {Offer[]} */
  const algorithms = lists[0].items;
  const generator = offerForm("Model", lists[1].items, (offer) => offer.example.generator);
  const generated = () => ({ generator: { model: generator.name(), ...generator.form().read() } });
  const sources = [fileSource(), { label: "Generator", element: generator.element, read: generated }];
  const all = lists[2].items.length ? [...sources, storedSource(lists[2].items)] : sources;
  let chosen = firstSource.toString();
  const show = () => all.forEach(({ label, element }) => (element.hidden = label !== chosen));
  const radios = all.map(({ label }) => {
    const radio = el("input", { type: "radio", name: "source", checked: label === chosen });
    radio.onchange = () => {
      chosen = label;
      show();
    };
    return el("label", {}, radio, ` ${label}`);
  });
  show();

  const [task, options] = [offerForm("Algorithm", algorithms, () => ({})), schemaForm(RUN_OPTIONS)];
  const graphCard = card("Graph", el("div", { className: "row", role: "radiogroup", ariaLabel: "Source" }, ...radios), ...all.map((s) => s.element));
  const taskCard = card("Task", task.element, el("details", {}, el("summary", {}, "Seed, network and limits"), options.element));

  /** The request's fields, and its graph: JSON, or a form with the file. */
  function read() {
    const { seed, engine, seconds, ...network } = options.read();
    const filled = (/** @type {Json} */ value) => (Object.keys(value).length ? value : undefined);
    const request = { algorithm: task.name(), params: filled(task.form().read()), seed, engine, network: filled(network), limits: seconds && { seconds } };
    return { request, graph: all.find(({ label }) => label === chosen)?.read() };
  }
  return {
    element: el("div", "halves", graphCard, taskCard),
    algorithms,
    /** The body of `POST /jobs`. @param {Json} more */
    body(more) {
      const { request, graph } = read();
      if (!(graph instanceof FormData)) return { ...request, graph, ...more };
      for (const [name, value] of Object.entries({ ...request, ...more })) {
        if (value !== undefined) graph.set(name, typeof value === "string" ? value : JSON.stringify(value));
      }
      return graph;
    },
    /** The request as JSON, with any file stored first. */
    async storedRequest() {
      const { request, graph } = read();
      return { ...request, graph: graph instanceof FormData ? { id: (await post("/graphs", graph)).id } : graph };
    },
    /** The paths that a sweep could vary. */
    paths: () => [
      ...(chosen === "Generator" ? generator.form().names.map((name) => `graph.generator.${name}`) : []),
      ...task.form().names.map((name) => `params.${name}`),
      "algorithm",
      "network.bandwidth_bits",
      "network.machines",
    ],
  };
}

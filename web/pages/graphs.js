// The stored graphs: run a job on one, download it or delete it.

import { ApiError, download, remove } from "../api.js";
import { button, el, errorBox, fill, table } from "../dom.js";
import { formatTime, shortened } from "../format.js";
import { paged } from "../paging.js";
import { openInForm } from "./new-job.js";

/** @import { Json, View } from "../types.js" */

/** Returns whether it is gone. @param {Json} graph */
async function deleteGraph({ id, name }) {
  if (!confirm(`Delete the graph ${name}?`)) return false;
  try {
    await remove(`/graphs/${id}`);
  } catch (error) {
    if (!(error instanceof ApiError) || error.code !== "graph_in_use") throw error;
    if (!confirm(`Jobs or sweeps use ${name}. Delete them too, with their results?`)) return false;
    await remove(`/graphs/${id}?cascade=true`);
  }
  return true;
}

/** @param {Json} graph */
function traits({ source, weighted, dynamic, has_truth, attributes }) {
  const words = [
    source.format ?? "generated",
    weighted && "weighted",
    dynamic && "dynamic",
    has_truth && "known communities",
    attributes.length > 0 && "attributes",
  ];
  return words.filter(Boolean).join(", ");
}

/** @type {View} */
export async function graphsView(signal) {
  const errors = errorBox();
  const frame = el("div", { className: "card", tabIndex: -1 });

  /** @param {Json} graph */
  function row(graph) {
    const { id, name } = graph;
    /** @param {HTMLElement} control */
    const named = (control) =>
      Object.assign(control, { ariaLabel: `${control.textContent}: ${name}` });
    const controls = [
      button("Run a job", () => openInForm({ graph: { id } })),
      errors.button("GraphML", () =>
        download(`/graphs/${id}/edges?format=graphml`, `${name}.graphml`),
      ),
      errors.button("Delete", async () => {
        if (!(await deleteGraph(graph))) return;
        await load();
        frame.focus();
      }),
    ];
    return [
      el("div", "words", shortened(name, 80)),
      graph.nodes,
      graph.edges,
      el("div", "words", traits(graph)),
      formatTime(graph.created_at),
      el("div", "controls", ...controls.map(named)),
    ];
  }
  /** @param {Json[]} graphs */
  const render = (graphs) =>
    graphs.length
      ? table(["Graph", "Nodes", "Edges", "Kind", "Stored", ""], graphs.map(row))
      : el("p", {}, "There are no graphs yet. ", el("a", { href: "#/" }, "Run a job."));
  async function load() {
    fill(
      frame,
      await paged(
        { path: "/graphs", query: { limit: 50 }, render, more: "Show older graphs" },
        signal,
      ),
    );
  }

  await load();
  return el("div", "stack", el("h1", {}, "Graphs"), errors.element, frame);
}

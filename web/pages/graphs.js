// The stored graphs: run a job on one, download it or delete it.

import { ApiError, download, pathOf, remove } from "../core/api.js";
import { el } from "../core/view.js";
import { Actions } from "../ui/actions.js";
import { button } from "../ui/controls.js";
import { formatTime, shortened, shortId, verbatim } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { formPath } from "../ui/paths.js";
import { table, words } from "../ui/table.js";

/** @import { Graph } from "../core/types.js" */

/** @param {Graph} graph */
async function deleteGraph({ id, name }) {
  const which = `${name} (${shortId(id)})`;
  if (!confirm(`Delete the graph ${which}?`)) return;
  try {
    await remove(pathOf("/graphs/{id}", { id }));
  } catch (error) {
    if (!(error instanceof ApiError) || error.code !== "graph_in_use") throw error;
    if (!confirm(`Jobs or sweeps use ${which}. Delete them too, with their results?`)) return;
    await remove(pathOf("/graphs/{id}", { id, cascade: true }));
  }
}

/** @param {Graph} graph */
function traits({ source, reading, weighted, dynamic, has_truth, attributes }) {
  const traits = [
    "format" in source ? source.format : `generated from the seed ${verbatim(source.seed)}`,
    weighted && "weighted",
    reading?.sheet && `sheet ${reading.sheet}`,
    dynamic && "dynamic",
    has_truth && "known communities",
    attributes.length > 0 && "attributes",
  ];
  return traits.filter(Boolean).join(", ");
}

/** @type {import("../core/page.js").View} */
export function graphsView(page) {
  const actions = new Actions(page, "graphs");
  const saving = new Actions(page, "downloads");
  const { items: graphs, more } = paged(
    page,
    "/graphs",
    { limit: 50 },
    { label: "Show older graphs", isChanging: true },
  );

  /** @param {Graph} graph */
  function row(graph) {
    const { id, name } = graph;
    const named = (/** @type {string} */ label) => ({
      ariaLabel: `${label}: ${name} ${shortId(id)}`,
    });
    const edges = pathOf("/graphs/{id}/edges", { id, format: "graphml" });
    const controls = [
      button("Run a job", () => page.open(formPath({ graph: id })), named("Run a job")),
      saving.button(
        "GraphML",
        () => download(edges, [name, shortId(id)], "graphml"),
        named("GraphML"),
      ),
      actions.button("Delete", () => deleteGraph(graph), named("Delete")),
    ];
    return [
      words(shortened(name, 80), " ", el("small", {}, shortId(id))),
      graph.nodes,
      graph.edges,
      words(traits(graph)),
      formatTime(graph.created_at),
      el("div", "controls", controls),
    ];
  }
  const heads = ["Graph", "Nodes", "Edges", "Kind", "Stored", ""];
  const list = graphs.length
    ? table(heads, graphs.map(row), { keys: graphs.map(({ id }) => id) })
    : el("p", {}, "There are no graphs yet. ", el("a", { href: "#/" }, "Run a job."));
  return [
    el("h1", {}, "Graphs"),
    actions.notices(),
    saving.notices(),
    el("div", "card stack", list, more),
  ];
}

// The two cards that describe a job: its graph, and its task.

import { get } from "../api.js";
import { card, el, folded } from "../dom.js";
import { graphForm } from "./graph-form.js";
import { runOptions, unlessEmpty } from "./run-options.js";
import { offerForm } from "./schema-form.js";

/** @import { Json, Offer } from "../types.js" */

/** @param {"File" | "Generator"} firstSource @param {AbortSignal} signal */
export async function composer(firstSource, signal) {
  const [graph, catalogue] = await Promise.all([
    graphForm(firstSource, signal),
    get("/algorithms", signal),
  ]);
  /** @type {Offer[]} */
  const algorithms = catalogue.items;
  const task = offerForm("Algorithm", algorithms, (offer) =>
    offer.name === "script" ? offer.example.params : {},
  );
  const options = runOptions();
  const taskCard = card("Task", task.element, folded("Seed, network and limits", options.element));
  return {
    element: el("div", "halves uneven", card("Graph", graph.element), taskCard),
    algorithms,
    refresh: graph.refresh,
    /** A job's request, whose `graph` may be an upload. @returns {Json} */
    read: () => ({
      algorithm: task.name(),
      params: unlessEmpty(task.form().read()),
      ...options.read(),
      graph: graph.read(),
    }),
    /** @param {Json} request whatever it has of a graph and of a task */
    set(request) {
      graph.set(request.graph);
      if (!request.algorithm) return;
      task.set(request.algorithm, request.params ?? {});
      options.set(request);
    },
    /** The paths that a sweep could vary. */
    paths: () => [
      ...graph.paths(),
      ...task.form().names.map((name) => `params.${name}`),
      "algorithm",
      "network.bandwidth_bits",
      "network.machines",
    ],
  };
}

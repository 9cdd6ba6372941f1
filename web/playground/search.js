// The search for a counterexample to a draft.

import { get, pathOf, post, remove } from "../core/api.js";
import { el } from "../core/view.js";
import { generatorOf } from "../forms/graph-form.js";
import { menu } from "../ui/controls.js";
import { isLive } from "../ui/elements.js";
import { format } from "../ui/format.js";

/**
 * @import { Json, Offer } from "../core/types.js"
 * @import { Task } from "../ui/actions.js"
 * @import { Draft } from "./drafts.js"
 */

/** Where a family has few graphs, there is time for more seeds. */
const FAMILIES = new Map([
  ["connected", { label: "connected graphs", seeds: 3 }],
  ["cycle", { label: "cycles", seeds: 50 }],
  ["path", { label: "paths", seeds: 50 }],
  ["tree", { label: "trees", seeds: 30 }],
  ["complete", { label: "complete graphs", seeds: 50 }],
]);
const WAIT_SECONDS = 0.5;

/** A protocol that runs on a ring is taken to be for rings, until the user says otherwise. @param {Draft} draft */
function familyOf({ family, graph }) {
  const model = graph.source === "Generator" ? graph.generator.name : "";
  return family ?? (FAMILIES.has(model) ? model : "connected");
}

/** @param {Draft} draft */
export function familyMenu(draft) {
  /** @type {[string, string][]} */
  const choices = [...FAMILIES].map(([name, { label }]) => [name, label]);
  const choose = (/** @type {string} */ chosen) => (draft.family = chosen);
  return el("label", "check", "among", menu(choices, familyOf(draft), choose, { name: "family" }));
}

/** Returns the sweep once it has ended. @param {Json} job without a graph @param {Draft} draft @param {Offer[]} generators @param {Task} task */
export async function search({ seed, ...job }, draft, generators, { signal, report }) {
  const family = familyOf(draft);
  const body = {
    search: "counterexample",
    job,
    family,
    trials: FAMILIES.get(family)?.seeds,
    weights: generatorOf(generators, draft.graph)?.weights,
    seed,
  };
  let sweep = await post("/sweeps", { body });
  const { id } = sweep;
  // Nobody would read what a cancelled search finds.
  const abandon = () => remove(pathOf("/sweeps/{id}", { id })).catch(() => {});
  signal.addEventListener("abort", abandon);
  while (isLive(sweep)) {
    const words = `${format(sweep.done)} of ${format(sweep.total)} runs have passed.`;
    report({ words, share: sweep.done / sweep.total });
    sweep = await get("/sweeps/{id}", { id, wait: WAIT_SECONDS }, signal);
  }
  return sweep;
}

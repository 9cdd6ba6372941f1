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
/** For the graphs that are smaller than a counterexample. */
const SECOND_LOOK_RUNS = 1500;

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

/** Returns the sweep once it has ended. @param {Json} body @param {Task} task */
async function ended(body, { signal, report }) {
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

/**
 * Tiny graphs are few and get few runs, so a fault that needs luck often shows first on a larger one. After a
 * find, the smaller sizes are therefore searched again with more seeds.
 * @param {Json} job without a graph @param {Draft} draft @param {Offer[]} generators @param {Task} task
 */
export async function search({ seed, ...job }, draft, generators, task) {
  const family = familyOf(draft);
  const seeds = FAMILIES.get(family)?.seeds ?? 1;
  const weights = generatorOf(generators, draft.graph)?.weights;
  const body = { search: "counterexample", job, family, trials: seeds, weights, seed };
  let found = await ended(body, task);
  for (let tried = seeds; found.counterexample;) {
    const { nodes } = found.counterexample;
    const smaller = found.rows.filter((row) => Number(row.settings.nodes) < nodes);
    const runs = smaller.reduce((sum, row) => sum + row.trials, 0);
    const more = runs > 0 ? Math.floor((tried * SECOND_LOOK_RUNS) / runs) : 0;
    if (more < 2 * tried) break;
    const again = await ended({ ...body, trials: more, max_nodes: nodes - 1 }, task);
    await remove(pathOf("/sweeps/{id}", { id: (again.counterexample ? found : again).id }));
    if (!again.counterexample) break;
    [found, tried] = [again, more];
  }
  return found;
}

// What a new sweep varies, and the rows that this makes, shown before it runs.

import { el } from "../core/view.js";
import { parsedField, parsedList } from "../forms/parsing.js";
import { button, field, menu, textInput } from "../ui/controls.js";
import { counted, format } from "../ui/format.js";
import { table } from "../ui/table.js";
import { headOf, settingCells } from "./rows.js";

/**
 * @import { Graph, Json } from "../core/types.js"
 * @typedef {{path: string, values: string}} Axis
 * @typedef {Map<string, Json>} Paths Those that the job has, with their schemas.
 */

const SHOWN_ROWS = 12;
const ORDINALS = ["first", "second", "third", "fourth"];

/** @param {Axis} axis */
const isUsed = ({ values }) => values.trim() !== "";

/** @param {Axis[]} axes @param {Paths} paths */
export function varyFields(axes, paths) {
  const fields = axes.map((axis, place) => {
    const name = ORDINALS[place];
    const shown = paths.has(axis.path) || isUsed(axis) ? axis.path : "";
    const choice = menu([["", "nothing"], ...paths.keys()], shown, (path) => (axis.path = path), {
      name,
    });
    const values = textInput(axis, "values", {
      name: `${name}-values`,
      placeholder: axis.path === "graph.id" ? "the graphs' names" : "such as 100, 200, 400",
    });
    return el(
      "div",
      "fields",
      field(place ? "and vary" : "Vary", choice),
      field("over the values", values),
    );
  });
  const add = () => axes.push({ path: "", values: "" });
  return [
    fields,
    axes.length < ORDINALS.length && button("Vary something more", add, { className: "more" }),
  ];
}

/** A request's `vary`. It throws if an axis is wrong. @param {Axis[]} axes @param {Paths} paths */
export function readVary(axes, paths) {
  /** @type {Record<string, unknown[]>} */
  const vary = {};
  for (const { path, values } of axes.filter(isUsed)) {
    const schema = paths.get(path);
    if (!path) throw new Error(`Choose what is to take the values \`${values}\`.`);
    if (!schema)
      throw new Error(`This job has no \`${path}\` to vary. Choose another, or empty its values.`);
    if (path in vary)
      throw new Error(`\`${path}\` is chosen twice. Put all its values in one list.`);
    const list = parsedList(values, (item) => parsedField(path, item, schema));
    const repeated = list.find((value, place) => list.indexOf(value) < place);
    if (repeated !== undefined) throw new Error(`\`${path}\` has the value \`${repeated}\` twice.`);
    vary[path] = list;
  }
  return vary;
}

/** @param {Json} vary an object of lists, or a list of rows @returns {number} */
export const rowCount = (vary = {}) =>
  Array.isArray(vary)
    ? vary.length
    : Object.values(vary).reduce((count, list) => count * list.length, 1);

/** @param {Record<string, unknown[]>} vary @param {number} trials for each row */
export function plannedRows(vary, trials) {
  /** @type {Json[]} */
  let rows = [{}];
  for (const [path, list] of Object.entries(vary))
    rows = rows
      .flatMap((row) => list.map((value) => ({ ...row, [path]: value })))
      .slice(0, SHOWN_ROWS);

  const paths = Object.keys(vary);
  const count = rowCount(vary);
  const plan = `${counted(count, "row")} of ${counted(trials, "trial")}, ${format(count * trials)} in all.`;
  const cells = rows.map((settings) => settingCells({ settings }, paths));
  return el(
    "section",
    { className: "stack planned", ariaLabel: "Rows" },
    el("p", { role: "status" }, paths.length ? plan : `Nothing is varied: ${plan}`),
    paths.length > 0 && table(paths.map(headOf), cells),
    count > rows.length && el("small", {}, `And ${counted(count - rows.length, "more row")}.`),
  );
}

/** Stored graphs are typed by their names, or by the starts of their ids. @param {Record<string, unknown[]>} vary @param {Graph[]} stored */
export function withGraphIds(vary, stored) {
  /** @param {unknown} typed */
  function idOf(typed) {
    const named = stored.filter(({ name }) => name === typed);
    const [graph, ...others] = named.length
      ? named
      : stored.filter(({ id }) => id.startsWith(String(typed)));
    if (!graph)
      throw new Error(
        `None of the ${counted(stored.length, "newest graph")} is called \`${typed}\`.`,
      );
    if (others.length)
      throw new Error(
        `Several graphs answer to \`${typed}\`. Type the start of an id, as the menu of stored graphs shows it.`,
      );
    return graph.id;
  }
  return vary["graph.id"] ? { ...vary, "graph.id": vary["graph.id"].map(idOf) } : vary;
}

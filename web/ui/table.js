// Tables, whose columns of numbers tell their values apart.

import { el } from "../core/view.js";
import { formatterFor } from "./format.js";

/**
 * @import { Child } from "../core/types.js"
 * @typedef {Child | number} Cell Numbers are formatted and set to the right, and flags are yes or no.
 */

/** On a phone, a table with more columns than this shows each row as a block, so that no cell is hidden. */
const MOST_NARROW_COLUMNS = 3;

/**
 * @param {Child[]} heads
 * @param {Cell[][]} rows
 * @param {object} [options]
 * @param {string[]} [options.keys] of the rows, in a list that may change while the user points at it
 * @param {boolean} [options.isGrid] for a table whose shape is what it shows
 */
export function table(heads, rows, { keys, isGrid = false } = {}) {
  const columns = heads.map((head, place) => {
    const values = rows.map((row) => row[place]);
    return {
      head,
      label: typeof head === "string" ? head : "",
      className: values.some((value) => typeof value === "number") ? "number" : "",
      format: formatterFor(values),
    };
  });
  /** @param {Cell[]} row */
  const cellsOf = (row) =>
    columns.map(({ label, className, format }, place) => {
      const cell = row[place];
      const isTree = typeof cell === "object" && cell !== null;
      return el("td", { className, dataset: { label } }, isTree ? cell : format(cell));
    });
  const head = columns.map(({ head, className }) => el("th", className, head));
  const body = rows.map((row, place) => el("tr", { key: keys?.[place] }, cellsOf(row)));
  const className = heads.length > MOST_NARROW_COLUMNS && !isGrid ? "blocks" : "";
  return el(
    "div",
    { className: "scroll", tabIndex: 0 },
    el("table", className, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body)),
  );
}

/** A cell whose text may wrap. @param {Child[]} children */
export const words = (...children) => el("div", "words", children);

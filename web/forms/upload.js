// Chosen files and their options, on their way to being a stored graph.

import { pathOf } from "../core/api.js";
import { kept } from "../core/storage.js";
import { fileOf } from "./chosen-files.js";

/**
 * @import { Json } from "../core/types.js"
 * @import { ChosenFile } from "./chosen-files.js"
 */

/** @param {File} file @param {Json} options */
export function formWith(file, options) {
  const form = new FormData();
  for (const [name, value] of Object.entries(options)) form.set(name, String(value));
  form.set("file", file);
  return form;
}

export class Upload {
  /**
   * @param {object} parts
   * @param {ChosenFile} parts.graph
   * @param {Json} parts.options how to read it
   * @param {ChosenFile} [parts.table] of nodes
   * @param {ChosenFile} [parts.truth]
   * @param {string} [parts.column] of the known communities, in `truth` or else among the attributes
   */
  constructor({ graph, options, table, truth, column }) {
    this.graph = graph;
    this.options = options;
    this.table = table;
    this.truth = truth;
    this.column = column;
  }

  /** Whether the page can still read all its files. */
  get isAtHand() {
    return this.files.every(fileOf);
  }

  get files() {
    return [this.graph, this.table, this.truth].filter((chosen) => chosen !== undefined);
  }

  /** @param {Json} options in place of those of the same names */
  withOptions(options) {
    return new Upload({ ...this, options: { ...this.options, ...options } });
  }

  /** What is then put under the graph's path. @returns {{path: string, chosen?: ChosenFile}[]} */
  additions() {
    const table = this.table
      ? [
          {
            path: pathOf("/attributes", { sheet: this.table.sheet || undefined }),
            chosen: this.table,
          },
        ]
      : [];
    const truth = {
      path: pathOf("/truth", { column: this.column, sheet: this.truth?.sheet || undefined }),
      chosen: this.truth,
    };
    return this.truth || this.column ? [...table, truth] : table;
  }
}

/** By the id of the graph that each has made in this tab. @returns {Record<string, Upload>} */
const uploads = () => kept("sessionStorage", "uploads", () => ({}));

/** The server keeps no file, so this is what reading a graph again starts from. @param {string} id */
export function uploadOf(id) {
  const parts = uploads()[id];
  return parts && new Upload(parts);
}

/** @param {string} id of the graph that it has made @param {Upload} upload */
export const rememberUpload = (id, upload) => (uploads()[id] = structuredClone(upload));

/** As much as a stored graph tells of an upload that was made elsewhere. @param {import("../core/types.js").Graph} graph */
export const uploadLike = ({ name, reading }) =>
  new Upload({ graph: { key: "", name, role: "graph" }, options: { ...reading } });

// A chosen file on its way to being a stored graph.

import { get, post, remove, send, withQuery } from "../api.js";

/** @import { Json } from "../types.js" */

export class Upload {
  /**
   * @param {object} parts
   * @param {File} parts.file
   * @param {Json} parts.options how to read it
   * @param {File} [parts.table] of nodes
   * @param {File} [parts.truth]
   * @param {string} [parts.column] of the known communities, in `truth` or else among the attributes
   */
  constructor({ file, options, table, truth, column }) {
    this.file = file;
    this.options = options;
    this.table = table;
    this.truth = truth;
    this.column = column;
  }

  /** @param {Upload} other */
  equals(other) {
    const hasSameFiles =
      this.file === other.file && this.table === other.table && this.truth === other.truth;
    return (
      hasSameFiles &&
      this.column === other.column &&
      JSON.stringify(this.options) === JSON.stringify(other.options)
    );
  }

  form() {
    const form = new FormData();
    for (const [name, value] of Object.entries(this.options)) form.set(name, String(value));
    form.set("file", this.file);
    return form;
  }

  /** What is then `PUT` under the graph's path. @returns {{path: string, file?: File}[]} */
  additions() {
    const table = this.table ? [{ path: "/attributes", file: this.table }] : [];
    const truth = { path: withQuery("/truth", { column: this.column }), file: this.truth };
    return this.truth || this.column ? [...table, truth] : table;
  }
}

/** By graph id. The server keeps no file, so only these can be read again. @type {Map<string, Upload>} */
const uploads = new Map();

/** @param {string} id */
export const uploadOf = (id) => uploads.get(id);

/** The graph that an equal upload has made, if it is still there. @param {Upload} upload */
async function storedBefore(upload) {
  const [id] = [...uploads].findLast(([, earlier]) => earlier.equals(upload)) ?? [];
  return (
    id &&
    get(`/graphs/${id}`).then(
      () => id,
      () => undefined,
    )
  );
}

/**
 * Posts a request that needs `graph`. A file is stored once, and not at all if the request is refused.
 * @param {string} path @param {Json | Upload} graph @param {(graph: Json) => Json} request
 */
async function postWithGraph(path, graph, request) {
  if (!(graph instanceof Upload)) return post(path, request(graph));
  const earlier = await storedBefore(graph);
  if (earlier) return post(path, request({ id: earlier }));

  const { id } = await post("/graphs", graph.form());
  try {
    for (const { path, file } of graph.additions())
      await send(`/graphs/${id}${path}`, { method: "PUT", body: file });
    const reply = await post(path, request({ id }));
    uploads.set(id, graph);
    return reply;
  } catch (error) {
    await remove(`/graphs/${id}`).catch(() => {});
    throw error;
  }
}

/** Queues a job whose `graph` may be an upload. @param {Json} request */
export const postJob = (request) =>
  postWithGraph("/jobs", request.graph, (graph) => ({ ...request, graph }));

/** Runs a job, and shows its page. @param {Json} request */
export async function runJob(request) {
  const job = await postJob(request);
  location.hash = `#/jobs/${job.id}`;
}

/** Runs a sweep, and shows its page. @param {Json} request */
export async function runSweep(request) {
  const sweep = await postWithGraph("/sweeps", request.job?.graph, (graph) => ({
    ...request,
    job: { ...request.job, graph },
  }));
  location.hash = `#/sweeps/${sweep.id}`;
}

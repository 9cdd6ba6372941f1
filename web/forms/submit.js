// Sending a job or a sweep, whose graph may be a file that must be stored first.

import { get, pathOf, post, remove, upload } from "../core/api.js";
import { unchanged } from "./chosen-files.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Graph, Json } from "../core/types.js"
 * @import { Task } from "../ui/actions.js"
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

  /** What is then put under the graph's path. @returns {{path: string, chosen?: ChosenFile}[]} */
  additions() {
    const table = this.table ? [{ path: "/attributes", chosen: this.table }] : [];
    const truth = { path: pathOf("/truth", { column: this.column }), chosen: this.truth };
    return this.truth || this.column ? [...table, truth] : table;
  }
}

/** By graph id. The server keeps no file, so only these can be read again. @type {Map<string, Upload>} */
const uploads = new Map();
/** The id of the graph that the same bytes and options have made. @type {Map<string, string>} */
const graphsByContent = new Map();

/** @param {string} id */
export const uploadOf = (id) => uploads.get(id);

/** @param {string} path @param {string} method @param {FormData | File | undefined} body @param {string} name @param {Task} task */
function send(path, method, body, name, { signal, report }) {
  /** @param {number} share */
  function onProgress(share) {
    if (share < 1) report({ words: `Sending ${name}: ${Math.floor(100 * share)}%`, share });
    else report({ words: `The server is reading ${name}…` });
  }
  onProgress(0);
  return upload(path, { method, body, signal }, onProgress);
}

/**
 * Posts a request that needs a graph of these files. The same files are stored once, and not at all if the
 * request is refused.
 * @template T @param {Upload} given @param {(graph: Json) => Promise<T>} postWith @param {Task} task
 */
async function postWithUpload(given, postWith, task) {
  const { name } = given.graph;
  task.report({ words: `Checking ${name}…` });
  const graph = await unchanged(given.graph);
  const additions = [];
  for (const { path, chosen } of given.additions())
    additions.push({ path, name: chosen?.name, ...(chosen && (await unchanged(chosen))) });
  task.signal.throwIfAborted();

  const beside = additions.map(({ path, digest }) => [path, digest]);
  const content = JSON.stringify([name, graph.digest, given.options, beside]);
  const earlier = graphsByContent.get(content);
  if (earlier && (await get("/graphs/{id}", { id: earlier }).catch(() => false))) {
    uploads.set(earlier, given);
    return postWith({ id: earlier });
  }

  const stored = await send("/graphs", "POST", formWith(graph.file, given.options), name, task);
  const { id } = /** @type {Graph} */ (JSON.parse(stored));
  try {
    for (const each of additions)
      await send(`/graphs/${id}${each.path}`, "PUT", each.file, each.name ?? name, task);
    const reply = await postWith({ id });
    uploads.set(id, given);
    graphsByContent.set(content, id);
    return reply;
  } catch (error) {
    await remove(`/graphs/${id}`).catch(() => {});
    throw error;
  }
}

/** @template T @param {Json} graph @param {(graph: Json) => Promise<T>} postWith @param {Task} task */
const postWithGraph = (graph, postWith, task) =>
  graph instanceof Upload ? postWithUpload(graph, postWith, task) : postWith(graph);

/** @param {Json} request @param {Task} task */
export const postJob = (request, task) =>
  postWithGraph(request.graph, (graph) => post("/jobs", { body: { ...request, graph } }), task);

/** Runs a job, and opens its page. @param {Page} page @param {Json} request @param {Task} task */
export async function runJob(page, request, task) {
  const { id } = await postJob(request, task);
  page.open(`/jobs/${id}`);
}

/** Runs a sweep, and opens its page. @param {Page} page @param {Json} request @param {Task} task */
export async function runSweep(page, request, task) {
  /** @param {Json} graph */
  const postWith = (graph) =>
    post("/sweeps", { body: { ...request, job: { ...request.job, graph } } });
  const { id } = await postWithGraph(request.job?.graph, postWith, task);
  page.open(`/sweeps/${id}`);
}

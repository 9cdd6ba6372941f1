// Sending a job or a sweep, whose graph may be a file that must be stored first.

import { ApiError, get, post, remove, upload } from "../core/api.js";
import { unchanged } from "./chosen-files.js";
import { formWith, rememberUpload, Upload } from "./upload.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Graph, Json } from "../core/types.js"
 * @import { Task } from "../ui/actions.js"
 */

/** The id of the graph that the same bytes and options have made. @type {Map<string, string>} */
const graphsByContent = new Map();

/** @param {string} path @param {string} method @param {FormData | File | undefined} body @param {string} name @param {Task} task */
function send(path, method, body, name, { signal, report }) {
  /** @param {number} share */
  function onProgress(share) {
    if (share < 1) report({ words: `Sending ${name}: ${Math.floor(100 * share)}%`, share });
    else report({ words: `The server is reading ${name}…` });
  }
  onProgress(0);
  return upload(path, { method, body, signal }, onProgress).catch((error) => {
    if (error instanceof ApiError) error.message = `\`${name}\`: ${error.message}`;
    throw error;
  });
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
    rememberUpload(earlier, given);
    return postWith({ id: earlier });
  }

  const stored = await send("/graphs", "POST", formWith(graph.file, given.options), name, task);
  const { id } = /** @type {Graph} */ (JSON.parse(stored));
  try {
    for (const each of additions)
      await send(`/graphs/${id}${each.path}`, "PUT", each.file, each.name ?? name, task);
    const reply = await postWith({ id });
    rememberUpload(id, given);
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

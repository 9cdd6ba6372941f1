// Calls to the public API, with the key if there is one.

import { kept } from "./storage.js";

/** @import { Arguments, GetRoute, Json, PostReply, PostRoute, Reply, Schemas } from "./types.js" */

/** A proxy answers so while the server behind it is away. */
const GATEWAY_STATUSES = [502, 503, 504];

/** The page may be served under a path, so routes are found from its own address. @param {string} path */
export const urlOf = (path) => new URL(`../..${path}`, import.meta.url).href;

/** A refusal, with the server's own reason as its message. */
export class ApiError extends Error {
  /** @param {number} status @param {Partial<Schemas["Problem"]>} problem */
  constructor(status, problem) {
    super(problem.detail ?? `The server answered with the status ${status}.`);
    this.status = status;
    this.code = problem.code;
    this.pointer = problem.pointer ?? undefined;
    this.line = problem.line ?? undefined;
  }
}

/** It stands for the browser's own words, such as "Failed to fetch". */
export class Unreachable extends Error {
  constructor() {
    super(`The server could not be reached at ${new Date().toLocaleTimeString()}. Try again.`);
  }
}

const access = () => kept("sessionStorage", "access", () => ({ key: "" }));

export const hasKey = () => access().key !== "";

/** @param {string} key */
export const setKey = (key) => (access().key = key);

/** @returns {Record<string, string>} */
const headers = () => (hasKey() ? { Authorization: `Bearer ${access().key}` } : {});

/**
 * A route with its `{parts}` filled in, and the other values as its query. Undefined ones are left out.
 * @param {string} route @param {unknown} values
 */
export function pathOf(route, values = {}) {
  const query = new URLSearchParams();
  let path = route;
  for (const [name, value] of Object.entries(values ?? {})) {
    if (route.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value !== undefined) query.set(name, String(value));
  }
  return query.size ? `${path}?${query}` : path;
}

/** @template T @param {Promise<T>} transfer */
async function overTheNetwork(transfer) {
  try {
    return await transfer;
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") throw error;
    throw new Unreachable();
  }
}

/** @param {number} status @param {string} body */
function refusal(status, body) {
  try {
    return new ApiError(status, JSON.parse(body));
  } catch {
    return GATEWAY_STATUSES.includes(status) ? new Unreachable() : new ApiError(status, {});
  }
}

/** @param {Response} response */
async function jsonOf(response) {
  const text = await overTheNetwork(response.text());
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error("The reply is not Roundwise's. A proxy may have answered in its place.", {
      cause,
    });
  }
}

/** @param {string} path @param {RequestInit} options */
async function send(path, options) {
  const response = await overTheNetwork(fetch(urlOf(path), { ...options, headers: headers() }));
  if (response.ok) return response;
  throw refusal(response.status, await overTheNetwork(response.text()));
}

/**
 * @template {GetRoute} Route
 * @param {Route} route @param {Arguments<Route>} values @param {AbortSignal} [signal]
 * @returns {Promise<Reply<Route>>}
 */
export const get = async (route, values, signal) =>
  jsonOf(await send(pathOf(route, values), { signal }));

/** @param {string} path @param {AbortSignal} [signal] */
export const getBlob = async (path, signal) =>
  overTheNetwork((await send(path, { signal })).blob());

/**
 * @template {PostRoute} Route
 * @param {Route} route @param {{id?: string, body?: Json | FormData, signal?: AbortSignal}} request
 * @returns {Promise<PostReply<Route>>}
 */
export async function post(route, { id, body = {}, signal }) {
  const payload = body instanceof FormData ? body : JSON.stringify(body);
  const response = await send(pathOf(route, { id }), { method: "POST", body: payload, signal });
  return jsonOf(response);
}

/** @param {string} path */
export const remove = (path) => send(path, { method: "DELETE" });

/**
 * Sends a file, and returns the reply's text. `fetch` cannot tell how far it has come.
 * @param {string} path
 * @param {{method: string, body?: FormData | File, signal: AbortSignal}} request
 * @param {(share: number) => void} onProgress
 * @returns {Promise<string>}
 */
export function upload(path, { method, body, signal }, onProgress) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open(method, urlOf(path));
    for (const [name, value] of Object.entries(headers())) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 1);
    request.onload = () => {
      if (request.status < 300) resolve(request.responseText);
      else reject(refusal(request.status, request.responseText));
    };
    request.onerror = () => reject(new Unreachable());
    request.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}

/** The lines of a reply as they arrive. @param {string} path @param {AbortSignal} signal */
export async function* lines(path, signal) {
  const { body } = await send(path, { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  if (!reader) return;
  let rest = "";
  try {
    for (;;) {
      const chunk = await overTheNetwork(reader.read());
      if (chunk.done) return;
      const complete = (rest + chunk.value).split("\n");
      rest = complete.pop() ?? "";
      yield* complete;
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/**
 * Saves a reply as a file.
 * @param {string} path @param {(string | false | undefined)[]} words of its name @param {string} ending
 */
export async function download(path, words, ending) {
  const stem = words
    .filter(Boolean)
    .join(" ")
    .replace(/[^\p{L}\p{N}.]+/gu, "-");
  const href = URL.createObjectURL(await getBlob(path));
  Object.assign(document.createElement("a"), { href, download: `${stem}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

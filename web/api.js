// Calls to the public API, with the key if there is one.

const KEY = "roundwise-api-key";

/** The page may be served under a path, so routes are found from its own address. @param {string} path */
export const urlOf = (path) => new URL(`..${path}`, import.meta.url).href;

/** A refusal, with the server's own reason as its message. */
export class ApiError extends Error {
  /** @param {number} status @param {{detail?: string, code?: string, line?: number}} problem */
  constructor(status, problem) {
    super(problem.detail ?? `The server answered ${status}.`);
    this.status = status;
    this.code = problem.code;
    this.line = problem.line;
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;

/** @param {string} key */
export const setKey = (key) => sessionStorage.setItem(KEY, key);

/** @param {string} path @param {RequestInit} [options] */
export async function send(path, options = {}) {
  const headers = new Headers();
  if (hasKey()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(KEY)}`);
  const response = await fetch(urlOf(path), { ...options, headers });
  if (response.ok) return response;
  throw new ApiError(response.status, await response.json().catch(() => ({})));
}

/** @param {string} path @param {AbortSignal} [signal] @returns {Promise<any>} */
export const get = async (path, signal) => (await send(path, { signal })).json();

/** @param {string} path @param {object} [body] @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function post(path, body = {}, signal = undefined) {
  const payload = body instanceof FormData ? body : JSON.stringify(body);
  return (await send(path, { method: "POST", body: payload, signal })).json();
}

/** @param {string} path */
export const remove = (path) => send(path, { method: "DELETE" });

/** Leaves out the values that are undefined. @param {string} path @param {Record<string, unknown>} values */
export function withQuery(path, values) {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return query.size ? `${path}?${query}` : path;
}

/**
 * Gives signals of which each aborts the one before, so that a late reply cannot undo a newer one.
 * @param {AbortSignal} [parent] aborts them all
 */
export function latestOnly(parent) {
  let current = new AbortController();
  parent?.addEventListener("abort", () => current.abort());
  return () => {
    current.abort();
    current = new AbortController();
    return current.signal;
  };
}

/**
 * The lines of a reply as they arrive. `EventSource` would do for events, but cannot send a key.
 * @param {string} path @param {AbortSignal} signal
 */
export async function* lines(path, signal) {
  const { body } = await send(path, { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  try {
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      const complete = (rest + chunk.value).split("\n");
      rest = complete.pop() ?? "";
      yield* complete;
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
}

/** Saves a reply as a file. @param {string} path @param {string} name */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await send(path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// What a page knows of the server. A view asks for a reply by a key that it makes from its state, so it can
// never be handed the reply to an earlier state's question. Asking starts the request, and a request that
// no view asks for any longer is stopped.

import { ApiError, Unreachable } from "./api.js";
import { redraw } from "./view.js";

/**
 * @template T
 * @typedef {object} Rules
 * @property {(value: T) => number | undefined} [refresh] For what changes: the milliseconds until it is read
 *   again. With undefined, that is when the user comes back to the tab, or does something.
 * @property {string} [version] When this changes the reply is read again, and is stale until then.
 * @property {number} [delay] Milliseconds to wait first, in which the user may type on.
 */

const RETRY_MILLISECONDS = 1000;
/** What the server asks for when it is busy. */
const BUSY_MILLISECONDS = 5000;
/** A connection that was cut may never say so. */
const LONGEST_REFRESH_MILLISECONDS = 30_000;
/** A few replies that cannot change are kept, so that Back needs no request. A trace can be large. */
const MOST_KEPT = 12;
/** The server is busy or shutting down, or a proxy cannot reach it. */
const PASSING_STATUSES = [429, 502, 503, 504];

/** Thrown by a view that needs a reply which has not come. */
export class Pending {}

/** @param {number} milliseconds @param {AbortSignal} signal */
function pause(milliseconds, signal) {
  return new Promise((resolve) => {
    const done = AbortSignal.any([signal, AbortSignal.timeout(milliseconds)]);
    if (done.aborted) resolve(undefined);
    done.addEventListener("abort", resolve);
  });
}

/** One reply, as far as it has come. @template T */
export class Resource {
  /** @type {T | undefined} */
  value;
  /** @type {Error | undefined} */
  error;
  /** Why the last try did not get through. It is tried again until one does. @type {Error | undefined} */
  trouble;
  /** @type {Rules<T>} */
  rules = {};
  /** @type {(signal: AbortSignal, before: T | undefined) => Promise<T>} */
  #load = () => Promise.reject();
  /** @type {string | undefined} */
  #loadedVersion;
  /** It lasts for as long as another try is planned. @type {AbortController | undefined} */
  #loading;
  #isFetching = false;
  #hasBeenAsked = false;

  /** Whether the value or the error is that of an earlier version. */
  get isStale() {
    return this.#loadedVersion !== this.rules.version;
  }

  get isSettled() {
    return !this.#loading;
  }

  /** The value. Without one, the nearest `whenReady` shows the error, or that it is on its way. */
  need() {
    if (this.value !== undefined) return this.value;
    throw this.error && !this.isStale ? this.error : new Pending();
  }

  /** @param {(signal: AbortSignal, before: T | undefined) => Promise<T>} load @param {Rules<T>} rules */
  ask(load, rules) {
    const isNew = !this.#hasBeenAsked || rules.version !== this.rules.version;
    this.#hasBeenAsked = true;
    this.#load = load;
    this.rules = rules;
    // A request under way may finish, or a version that changes often would never be seen.
    if ((isNew && !this.#isFetching) || (this.isSettled && this.isStale)) this.restart();
  }

  restart() {
    this.stop();
    const loading = new AbortController();
    this.#loading = loading;
    void this.#keepLoading(loading.signal);
  }

  stop() {
    this.#loading?.abort();
    this.#loading = undefined;
    this.#isFetching = false;
  }

  /** @param {AbortSignal} signal */
  async #keepLoading(signal) {
    let wait = this.rules.delay;
    do {
      if (wait) await pause(wait, signal);
      if (signal.aborted) return;
      wait = await this.#loadOnce(signal);
      if (signal.aborted) return;
      redraw();
    } while (wait !== undefined);
    this.#loading = undefined;
  }

  /** Returns the milliseconds until the next time, if there is one. @param {AbortSignal} signal */
  async #loadOnce(signal) {
    const { version, refresh } = this.rules;
    const isRefresh = refresh && this.value !== undefined;
    // A load may open several streams, and when one of them fails the others must end.
    const attempt = new AbortController();
    const limits = [signal, attempt.signal];
    if (isRefresh) limits.push(AbortSignal.timeout(LONGEST_REFRESH_MILLISECONDS));
    this.#isFetching = true;
    /** @type {{value?: T, error?: Error}} */
    const outcome = await this.#load(AbortSignal.any(limits), this.value).then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    attempt.abort();
    if (signal.aborted) return undefined;
    this.#isFetching = false;

    const { value, error } = outcome;
    const status = error instanceof ApiError ? error.status : 0;
    const mayPass = PASSING_STATUSES.includes(status) || (isRefresh && status >= 500);
    this.trouble = error instanceof Unreachable || mayPass ? error : undefined;
    if (this.trouble) return status === 429 ? BUSY_MILLISECONDS : RETRY_MILLISECONDS;
    this.value = value;
    this.error = error;
    this.#loadedVersion = version;
    if (this.isStale) return 0;
    return value === undefined ? undefined : refresh?.(value);
  }
}

export class Resources {
  /** Those asked for longest ago come first. @type {Map<string, Resource<any>>} */
  #byKey = new Map();
  /** Those that the drawing under way has asked for. @type {Set<Resource<any>>} */
  #asked = new Set();

  /**
   * @template T
   * @param {string} key has all that the value depends on
   * @param {(signal: AbortSignal, before: T | undefined) => Promise<T>} load
   * @param {Rules<T>} rules
   * @returns {Resource<T>}
   */
  ask(key, load, rules) {
    const resource = this.#byKey.get(key) ?? new Resource();
    this.#byKey.delete(key);
    this.#byKey.set(key, resource);
    this.#asked.add(resource);
    resource.ask(load, rules);
    return resource;
  }

  /** Called after each drawing. */
  dropUnasked() {
    for (const [key, resource] of this.#byKey) {
      if (this.#asked.has(resource)) continue;
      const isFinal = resource.isSettled && !resource.error && !resource.rules.refresh;
      if (isFinal && this.#byKey.size <= MOST_KEPT + this.#asked.size) continue;
      resource.stop();
      this.#byKey.delete(key);
    }
    this.#asked.clear();
  }

  /** Reads again, at once, all that may have changed, and all that failed. */
  refresh() {
    for (const resource of this.#byKey.values())
      if (resource.rules.refresh || resource.error) resource.restart();
  }

  stopAll() {
    for (const resource of this.#byKey.values()) resource.stop();
  }

  get all() {
    return [...this.#byKey.values()];
  }
}

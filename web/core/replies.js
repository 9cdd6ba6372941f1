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
/** A connection that was cut may never say so. */
const LONGEST_REFRESH_MILLISECONDS = 30_000;
/** Replies that cannot change are kept, so that Back needs no request. */
const MOST_KEPT = 40;
const BUSY = 429;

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

/** @template T */
export class Reply {
  /** @type {T | undefined} */
  value;
  /** @type {Error | undefined} */
  error;
  /** Whether the last try did not get through. It is tried again until one does. */
  isCutOff = false;
  /** @type {Rules<T>} */
  rules = {};
  /** @type {(signal: AbortSignal, before: T | undefined) => Promise<T>} */
  #load = () => Promise.reject();
  /** @type {string | undefined} */
  #loadedVersion;
  /** @type {AbortController | undefined} */
  #loading;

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
    this.#load = load;
    this.rules = rules;
    const isNew = this.value === undefined && !this.error;
    if (!this.#loading && (isNew || this.isStale)) this.restart();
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
    const limits = isRefresh ? [AbortSignal.timeout(LONGEST_REFRESH_MILLISECONDS)] : [];
    /** @type {{value?: T, error?: Error}} */
    const outcome = await this.#load(AbortSignal.any([signal, ...limits]), this.value).then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    if (signal.aborted) return undefined;

    const { value, error } = outcome;
    this.isCutOff = error instanceof Unreachable;
    if (this.isCutOff || (error instanceof ApiError && error.status === BUSY))
      return RETRY_MILLISECONDS;
    this.value = value;
    this.error = error;
    this.#loadedVersion = version;
    return value === undefined ? undefined : refresh?.(value);
  }
}

export class Replies {
  /** Those asked for longest ago come first. @type {Map<string, Reply<any>>} */
  #byKey = new Map();
  /** Those that the drawing under way has asked for. @type {Set<Reply<any>>} */
  #asked = new Set();

  /**
   * @template T
   * @param {string} key has all that the value depends on
   * @param {(signal: AbortSignal, before: T | undefined) => Promise<T>} load
   * @param {Rules<T>} rules
   * @returns {Reply<T>}
   */
  ask(key, load, rules) {
    const reply = this.#byKey.get(key) ?? new Reply();
    this.#byKey.delete(key);
    this.#byKey.set(key, reply);
    this.#asked.add(reply);
    reply.ask(load, rules);
    return reply;
  }

  /** Called after each drawing. */
  dropUnasked() {
    for (const [key, reply] of this.#byKey) {
      if (this.#asked.has(reply)) continue;
      const isFinal = reply.isSettled && !reply.error && !reply.rules.refresh;
      if (isFinal && this.#byKey.size <= MOST_KEPT + this.#asked.size) continue;
      reply.stop();
      this.#byKey.delete(key);
    }
    this.#asked.clear();
  }

  /** Reads again, at once, all that may have changed. */
  refresh() {
    for (const reply of this.#byKey.values()) if (reply.rules.refresh) reply.restart();
  }

  stopAll() {
    for (const reply of this.#byKey.values()) reply.stop();
  }

  /** @param {(reply: Reply<unknown>) => boolean} holds */
  some(holds) {
    return [...this.#byKey.values()].some(holds);
  }
}

// The one state of the page that is shown. A view reads it, and returns a tree; a handler changes it.
//
// - The address has what can be shared, and what Back should undo: `param` and `set`.
// - `local` has what lasts only while the page is open. Drafts that outlast it are in `storage.js`.
// - `get` and `load` have the server's replies.

import { pathInAddress, writeAddress } from "./address.js";
import { get, pathOf } from "./api.js";
import { Resources } from "./resources.js";
import { redraw } from "./view.js";

/**
 * @import { Rules } from "./resources.js"
 * @import { Arguments, Child, GetRoute, Reply } from "./types.js"
 * @typedef {(page: Page, ...ids: string[]) => Child} View
 * @typedef {Record<string, string | number | undefined>} Params Undefined removes one.
 */

export class Page {
  resources = new Resources();
  /** @type {Map<string, any>} */
  #locals = new Map();
  #hasBeenLeft = false;

  /** @param {string} path @param {URLSearchParams} query */
  constructor(path, query) {
    this.path = path;
    this.query = query;
  }

  /** @param {string} name */
  param(name) {
    return this.query.get(name) ?? undefined;
  }

  /** A parameter that is a whole number. @param {string} name */
  integer(name) {
    const text = this.param(name) ?? "";
    return /^\d+$/.test(text) ? Number(text) : undefined;
  }

  /** Changes the address, as a step that Back undoes. @param {Params} params */
  set(params) {
    this.#change(params, "push");
  }

  /** The same for what changes in a stream, such as typed text, and is no step. @param {Params} params */
  adjust(params) {
    this.#change(params, "replace");
  }

  /** @param {Params} params @param {"push" | "replace"} how */
  #change(params, how) {
    const before = String(this.query);
    for (const [name, value] of Object.entries(params)) {
      if (value === undefined) this.query.delete(name);
      else this.query.set(name, String(value));
    }
    if (this.#hasBeenLeft || String(this.query) === before) return;
    writeAddress(() => `#${this.path}${this.query.size ? "?" : ""}${this.query}`, how);
    redraw();
  }

  /** Opens another page, unless the user has gone elsewhere meanwhile. @param {string} path */
  open(path) {
    if (!this.#hasBeenLeft) location.hash = `#${path}`;
  }

  /** @template {object} T @param {string} name @param {() => T} initial @returns {T} */
  local(name, initial) {
    if (!this.#locals.has(name)) this.#locals.set(name, initial());
    return this.#locals.get(name);
  }

  /**
   * @template {GetRoute} Route
   * @param {Route} route @param {Arguments<Route>} values @param {Rules<Reply<Route>>} [rules]
   */
  get(route, values, rules = {}) {
    return this.load(pathOf(route, values), (signal) => get(route, values, signal), rules);
  }

  /**
   * @template T
   * @param {string} key has all that the value depends on
   * @param {(signal: AbortSignal, before: T | undefined) => Promise<T>} load
   * @param {Rules<T>} [rules]
   */
  load(key, load, rules = {}) {
    return this.resources.ask(key, load, rules);
  }

  /** Why what the page shows may be out of date. */
  get trouble() {
    return this.resources.all.find((resource) => resource.trouble)?.trouble;
  }

  /** Reads again what may have changed, unless another page is about to open. */
  refresh() {
    if (!this.#hasBeenLeft && pathInAddress() === this.path) this.resources.refresh();
  }

  leave() {
    this.#hasBeenLeft = true;
    this.resources.stopAll();
  }
}

// A list that the server gives a page at a time.

import { get, withQuery } from "./api.js";
import { el, errorBox, fill } from "./dom.js";

/** @import { Json } from "./types.js" */

/**
 * Loads the first page, and offers the next.
 * @param {object} list
 * @param {string} list.path
 * @param {Json} list.query
 * @param {(items: any[], page: Json) => import("./dom.js").Child} list.render gets every item so far
 * @param {string} list.more the label of the button
 * @param {AbortSignal} signal
 */
export async function paged({ path, query, render, more }, signal) {
  const frame = el("div");
  const errors = errorBox();
  /** @type {unknown[]} */
  const items = [];
  /** @type {string | undefined} */
  let cursor;

  async function load() {
    const page = await get(withQuery(path, { ...query, cursor }), signal);
    items.push(...page.items);
    cursor = page.next;
    fill(frame, render(items, page));
    next.hidden = page.next === null;
  }
  const next = errors.button(more, load, "more");
  await load();
  return el("div", "stack", frame, next, errors.element);
}

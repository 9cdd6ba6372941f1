// Lists of which more is shown on request.

import { get, pathOf } from "../core/api.js";
import { button } from "./controls.js";
import { format } from "./format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Arguments, Reply } from "../core/types.js"
 * @typedef {"/jobs" | "/graphs" | "/sweeps" | "/jobs/{id}/nodes" | "/jobs/{id}/communities" | "/sweeps/{id}/trials"} ListRoute
 *
 * @typedef {object} Listing
 * @property {string} label of the button for more
 * @property {boolean} [isChanging] whether others may add to it
 * @property {number} [size] a count that changes whenever the list does
 * @property {number} [delay] milliseconds to wait first
 */

const REFRESH_MILLISECONDS = 2000;

/**
 * A list that the server gives a page at a time: the items that the user has asked for, and a button for
 * more. It throws `Pending` until the first page has come.
 * @template {ListRoute} Route
 * @param {Page} page @param {Route} route @param {Arguments<Route>} values @param {Listing} listing
 */
export function paged(page, route, values, { label, isChanging, size, delay }) {
  const path = pathOf(route, values);
  const wanted = page.local(`pages ${path}`, () => ({ count: 1 }));
  /** @param {AbortSignal} signal @param {Reply<ListRoute>[]} before */
  async function load(signal, before = []) {
    // The pages of a list that changes are read together, since each one's cursor follows from the last.
    const parts = isChanging || size !== undefined ? [] : [...before];
    while (parts.length < wanted.count && parts.at(-1)?.next !== null) {
      const cursor = parts.at(-1)?.next ?? undefined;
      const query = /** @type {Arguments<ListRoute>} */ ({
        .../** @type {object} */ (values),
        cursor,
      });
      parts.push(await get(/** @type {ListRoute} */ (route), query, signal));
    }
    return parts;
  }
  const refresh = isChanging ? () => REFRESH_MILLISECONDS : undefined;
  const rules = { version: `${wanted.count} ${size}`, refresh, delay };
  const parts = page.load(`list ${path}`, load, rules).need();

  const showMore = () => (wanted.count = parts.length + 1);
  return {
    first: /** @type {Reply<Route>} */ (parts[0]),
    items: /** @type {Reply<Route> extends {items: infer Items} ? Items : never} */ (
      parts.flatMap((part) => /** @type {unknown[]} */ (part.items))
    ),
    more: parts.at(-1)?.next !== null && button(label, showMore, { className: "more" }),
  };
}

/**
 * The first of `items`, which are all at hand, and a button for more.
 * @template T @param {Page} page @param {string} name @param {T[]} items @param {number} count at first
 */
export function firstOf(page, name, items, count) {
  const wanted = page.local(`first of ${name}`, () => ({ count }));
  const more = Math.min(items.length, 10 * wanted.count) - wanted.count;
  const showMore = () => (wanted.count += more);
  return {
    shown: items.slice(0, wanted.count),
    more: more > 0 && button(`Show ${format(more)} more`, showMore, { className: "more" }),
  };
}

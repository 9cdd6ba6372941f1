// A list that the server gives a page at a time.

import { button } from "./controls.js";
import { errorNotice, loading } from "./elements.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Reply } from "../core/replies.js"
 */

/** How a list that others may add to is kept up to date. */
export const CHANGING = { refresh: () => 2000 };

/**
 * The items of as many pages as the user has asked for, and a button for the next. It needs the first.
 * @template {{items: unknown[], next: string | null}} Part
 * @param {Page} page
 * @param {string} name of the list, among those of the page
 * @param {(cursor: string | undefined) => Reply<Part>} ask
 * @param {string} label of the button
 */
export function paged(page, name, ask, label) {
  const wanted = page.local(`pages ${name}`, () => ({ count: 1 }));
  const first = ask(undefined).need();
  /** @type {Part["items"]} */
  const items = [...first.items];
  let { next } = first;
  for (let count = 1; count < wanted.count && next !== null; count += 1) {
    const { value, error } = ask(next);
    if (!value) return { first, items, more: error ? errorNotice(error) : loading() };
    items.push(...value.items);
    next = value.next;
  }
  const more = next !== null && button(label, () => (wanted.count += 1), { className: "more" });
  return { first, items, more };
}

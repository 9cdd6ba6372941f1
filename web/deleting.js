// Deleting what a page shows.

import { remove } from "./api.js";

/**
 * Asks first, and then goes back to the list that it was in.
 * @param {string} list such as `/jobs` @param {string} id @param {string} question
 */
export async function deleteAndLeave(list, id, question) {
  if (!confirm(question)) return;
  await remove(`${list}/${id}`);
  location.hash = `#${list}`;
}

// The playground's drafts, which survive a reload. Each example has its own, so choosing another loses nothing.

import { keep, recall } from "../storage.js";

/** @import { Json } from "../types.js" */

export const FROM_A_JOB = "from a job";

/** @type {{chosen: string, requests: Record<string, Json>, faultyLine?: number}} */
export const drafts = { chosen: "luby", requests: {}, ...recall("drafts") };

/** Returns whether the browser has kept them. */
export const saveDrafts = () =>
  keep("drafts", { chosen: drafts.chosen, requests: drafts.requests });

/** @param {Json} request @param {number} [faultyLine] */
export function openInPlayground(request, faultyLine) {
  drafts.chosen = FROM_A_JOB;
  drafts.requests[FROM_A_JOB] = request;
  drafts.faultyLine = faultyLine;
  saveDrafts();
  location.hash = "#/playground";
}

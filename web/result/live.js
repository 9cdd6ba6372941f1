// Following a job or a sweep until it ends, through restarts and cuts.

import { get, post } from "../core/api.js";
import { el } from "../core/view.js";
import { Actions } from "../ui/actions.js";
import { card, isLive } from "../ui/elements.js";
import { counted, format } from "../ui/format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Resource } from "../core/resources.js"
 * @import { Job, Sweep } from "../core/types.js"
 */

/** The server holds each reply for so long, unless the work ends. Most jobs end within it, and need no progress bar. */
const JOB_WAIT_SECONDS = 0.4;
const SWEEP_WAIT_SECONDS = 1;
/** A server that is shutting down holds no reply. */
const PAUSE_MILLISECONDS = 100;

/** A job that has ended may still be deleted. Reading a sweep takes too long to do the same. */
const ENDED_JOB_MILLISECONDS = 3000;

/** @param {Page} page @param {string} id @returns {Resource<Job>} */
export const followJob = (page, id) =>
  page.get(
    "/jobs/{id}",
    { id, wait: JOB_WAIT_SECONDS },
    { refresh: (job) => (isLive(job) ? PAUSE_MILLISECONDS : ENDED_JOB_MILLISECONDS) },
  );

/** A sweep seldom ends soon, so its first reply does not wait. @param {Page} page @param {string} id @returns {Resource<Sweep>} */
export const followSweep = (page, id) =>
  page.load(
    `sweep ${id}`,
    (signal, before) => get("/sweeps/{id}", { id, wait: before ? SWEEP_WAIT_SECONDS : 0 }, signal),
    { refresh: (sweep) => (isLive(sweep) ? PAUSE_MILLISECONDS : undefined) },
  );

/** @param {Page} page @param {Job} job one that has not ended */
export function progressCard(page, { id, progress, waiting }) {
  const actions = new Actions(page, `cancel ${id}`);
  const turn = progress?.paused ? ". Paused while other work has its turn." : "";
  const words = progress
    ? `Phase ${progress.phase}, round ${format(progress.round)}, ${counted(progress.messages, "message")}${turn}`
    : "Waiting for its turn…";
  return card(
    "Progress",
    !page.trouble && el("progress", { ariaLabel: "Progress" }),
    el(
      "div",
      "row",
      actions.button("Cancel", () => post("/jobs/{id}/cancel", { id })),
      el(
        "p",
        { className: "muted", role: "status" },
        page.trouble ? "Not known at the moment." : (waiting ?? words),
      ),
    ),
    actions.notices(),
  );
}

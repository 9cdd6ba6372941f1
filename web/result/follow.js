// Following a job until it ends.

import { get, lines, post } from "../api.js";
import { card, el, errorBox } from "../dom.js";
import { format } from "../format.js";

/** @import { Job } from "../types.js" */

/** Most jobs end within this, and then need no progress bar. */
const PATIENCE_SECONDS = 0.3;

/**
 * Returns the job once it has ended.
 * @param {string} id @param {AbortSignal} signal
 * @param {(job: Job, progress: HTMLElement) => void} showLive is called whenever its status changes before that
 * @returns {Promise<Job>}
 */
export async function follow(id, signal, showLive) {
  const path = `/jobs/${id}`;
  const job = await get(`${path}?wait=${PATIENCE_SECONDS}`, signal);
  if (!["queued", "running"].includes(job.status)) return job;

  const errors = errorBox();
  const words = el("p", { className: "muted", role: "status" }, "Waiting for its turn…");
  const cancel = errors.button("Cancel", () => post(`${path}/cancel`));
  const progress = card(
    "Progress",
    el("progress", { ariaLabel: "Progress" }),
    el("div", "row", cancel, words),
    errors.element,
  );
  showLive(job, progress);

  let event = "";
  for await (const line of lines(`${path}/events`, signal)) {
    if (line.startsWith("event: ")) event = line.slice("event: ".length);
    if (!line.startsWith("data: ")) continue;
    const data = JSON.parse(line.slice("data: ".length));
    if (event === "done") return data;
    if (event !== "progress") continue;
    words.textContent = `Phase ${data.phase}, round ${format(data.round)}, ${format(data.messages)} messages`;
    if (job.status === "running") continue;
    job.status = "running";
    showLive(job, progress);
  }
  throw new Error("The server stopped reporting on this job. Reload to look again.");
}

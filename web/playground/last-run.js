// Beside the editor: the draft's last run.

import { ApiError } from "../core/api.js";
import { el } from "../core/view.js";
import { replay } from "../replay/replay.js";
import { followJob, progressCard } from "../result/live.js";
import { verdict } from "../result/verdict.js";
import { button } from "../ui/controls.js";
import { bullets, card, isLive, whenReady } from "../ui/elements.js";
import { notice } from "../ui/notice.js";
import { playgroundPath } from "../ui/paths.js";
import { contentOf } from "./drafts.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Draft } from "./drafts.js"
 */

const placeholder = (words = "Run the script to watch it here.") =>
  card("Replay", el("p", "muted", words));

/** @param {Page} page */
const toReveal = (page) => page.local("run to reveal", () => ({ id: "" }));

/** Has the page scroll to a run's verdict once there is one, since on a phone it lies below the editor. @param {Page} page @param {string} id */
export const revealRun = (page, id) => (toReveal(page).id = id);

/** Once the draft has changed the run is put away, so that no verdict stands beside another script. @param {Page} page @param {Draft} draft */
export function lastRun(page, draft) {
  if (!draft.run) return placeholder();
  const { id, content, found } = draft.run;
  const following = followJob(page, id);
  if (following.error instanceof ApiError && following.error.code === "not_found")
    return placeholder("The last run has been deleted. Run the script again.");
  const job = following.need();
  if (isLive(job)) return progressCard(page, job);

  const isCurrent = content === contentOf(draft);
  const earlier = page.local(`earlier ${id}`, () => ({ isShown: false }));
  const toggle = button(
    `${earlier.isShown ? "Hide" : "Show"} the earlier run`,
    () => (earlier.isShown = !earlier.isShown),
  );
  const changed = "The script or its settings have changed since the last run.";
  const link = el("a", { href: `#/jobs/${id}` }, "Open this job's page");
  const warnings = job.warnings.map((warning) => notice(page, "warning", warning));
  /** @param {HTMLElement} answer */
  function onCreate(answer) {
    if (toReveal(page).id === id) answer.scrollIntoView({ block: "nearest" });
    revealRun(page, "");
  }
  const source = el("a", { href: `#${playgroundPath(id)}` }, "Open its script as another draft");
  const ofSearch =
    found &&
    el(
      "div",
      "remark row",
      el(
        "p",
        { role: "status" },
        `This is the smallest counterexample that the search found: ${found}.`,
      ),
      el("a", { href: `#${playgroundPath(id)}` }, "Work on this graph, in another draft"),
    );
  const notes = job.resolved.notes.length > 0 && bullets(job.resolved.notes);
  function recorded() {
    const request = page.get("/jobs/{id}/request", { id }).need();
    return job.stats && request.trace ? replay(page, job, request) : placeholder();
  }
  return [
    !isCurrent &&
      el("div", "warning row outdated", el("p", { role: "status" }, changed), toggle, source),
    (isCurrent || earlier.isShown) && [
      el(
        "div",
        { key: `verdict ${id}`, onCreate },
        verdict(page, job, [], [ofSearch, warnings, notes, link]),
      ),
      whenReady(recorded),
    ],
  ];
}

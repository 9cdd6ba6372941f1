// Under a replay: who crashed in mid-round, what the nodes printed, and what they returned.

import { el } from "../core/view.js";
import { button } from "../ui/controls.js";
import { counted, format, shortened } from "../ui/format.js";
import { firstOf } from "../ui/paging.js";
import { table, words } from "../ui/table.js";
import { reachInWords, returnedInWords } from "./mailbox.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job } from "../core/types.js"
 * @import { Picture } from "../graph/picture.js"
 * @import { Recording } from "./recording.js"
 *
 * @typedef {(node: string, round: number) => void} Visit Shows a node in a round.
 */

const PAGE = 100;

/** @param {{round: number, node: string}} line */
const placeOf = ({ round, node }) => `round ${format(round)}, node ${shortened(node, 30)}`;

/** @param {Page} page @param {Job} job @param {Recording} recording @param {Visit} visit */
export function partialCrashes(page, job, recording, visit) {
  const crashes = [...recording.partialCrashes.values()];
  if (crashes.length === 0) return false;
  const { shown, more } = firstOf(page, `crashes ${job.id}`, crashes, PAGE);
  const items = shown.map((crash) =>
    el(
      "li",
      {},
      button(placeOf(crash), () => visit(crash.node, crash.round), { className: "link" }),
      el("span", {}, `crashes, ${reachInWords(crash)}`),
    ),
  );
  return el(
    "section",
    { className: "stack", ariaLabel: "Crashes" },
    el("h3", {}, "Crashes in mid-round"),
    el("div", { className: "stack listing", tabIndex: 0 }, el("ul", "log", items), more),
  );
}

/**
 * @param {Page} page @param {Job} job @param {Recording} recording
 * @param {{node?: string, round?: number, visit?: Visit}} moment
 */
export function printed(page, job, { log }, { node, round, visit }) {
  if (log.length === 0) return false;
  const lines = node === undefined ? log : log.filter((line) => line.node === node);
  const { shown, more } = firstOf(page, `log ${job.id}`, lines, PAGE);
  const items = shown.map((line) => {
    const place = placeOf(line);
    return el(
      "li",
      line.round === round ? "now" : "",
      visit
        ? button(place, () => visit(line.node, line.round), { className: "link" })
        : el("small", {}, place),
      el("span", {}, line.text),
    );
  });
  const scope = node === undefined ? "" : ` by node ${node}, of ${format(log.length)} in all`;
  const cut = job.stats?.log_truncated ? " The log is full, and later lines are left out." : "";
  return el(
    "section",
    { className: "stack", ariaLabel: "Printed" },
    el(
      "div",
      "row",
      el("h3", {}, "Printed"),
      el("small", {}, `${counted(lines.length, "line")}${scope}.${cut}`),
    ),
    el("div", { className: "stack listing", tabIndex: 0 }, el("ul", "log", items), more),
  );
}

/** @param {Page} page @param {Job} job @param {Recording} recording @param {Picture} picture @param {Visit} visit */
export function returnedValues(page, job, recording, picture, visit) {
  const { returns, decisions, lastRound, isPartial, hasCrashed, outputOf, idOf } = recording;
  if (returns.size + decisions.size === 0 && !job.error?.line) return false;
  const { shown, more } = firstOf(
    page,
    `returns ${job.id}`,
    picture.dots.toSorted((a, b) => a.id - b.id),
    PAGE,
  );
  const rows = shown.map((dot) => {
    const { label } = dot;
    const line = outputOf(label, Infinity);
    const open = () => visit(label, line?.round ?? lastRound);
    const lack = hasCrashed(label, lastRound)
      ? "crashed"
      : isPartial
        ? "not recorded"
        : "has not returned";
    const remark = !line?.decided
      ? ""
      : hasCrashed(label, lastRound)
        ? " (decided, then crashed)"
        : " (decided)";
    const value = line
      ? words(shortened(returnedInWords(line.value), 200) + remark)
      : el("small", {}, lack);
    return [
      button(shortened(label, 40), open, { className: "link" }),
      String(idOf(dot) ?? "none"),
      value,
      line?.round,
    ];
  });
  const undone = [...decisions.keys()].filter((label) => !returns.has(label)).length;
  const decided = undone ? `, and ${counted(undone, "has", "have")} only decided` : "";
  const count = `${counted(returns.size, "node has", "nodes have")} returned${decided}. Returning takes no round, so the last may do it in the round after all that count.`;
  return el(
    "section",
    { className: "stack", ariaLabel: "Returned" },
    el("div", "row", el("h3", {}, "Returned"), el("small", {}, count)),
    el(
      "div",
      "stack listing",
      table(["Node", "Id", "Value", "In round"], rows, { isGrid: true }),
      more,
    ),
  );
}

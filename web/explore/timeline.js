// A trace's periods: their flow diagram, the choice of one, and what changed in it.

import { el } from "../core/view.js";
import { atPeriod } from "../result/selection.js";
import { button, slider } from "../ui/controls.js";
import { counted, format, span } from "../ui/format.js";
import { plot } from "../ui/plot.js";
import { dragging } from "./dragging.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas } from "../core/types.js"
 * @import { Selection } from "../result/selection.js"
 * @typedef {Schemas["PeriodSummary"]} Period
 */

const LISTED_EVENTS = 4;

/** What changed since the period before, in words. @param {Period} period */
function changes({ moved, born, ended, merged, split }) {
  const list = new Intl.ListFormat("en");
  const named = (/** @type {number[]} */ numbers) => list.format(numbers.map(String));
  const events = [
    ...merged.map(({ from, into }) => `Communities ${named(from)} merged into ${into}.`),
    ...split.map(({ from, into }) => `Community ${from} split into ${named(into)}.`),
    ...born.map((number) => `Community ${number} is new.`),
    ...ended.map((number) => `Community ${number} ended.`),
  ];
  const more = events.length > LISTED_EVENTS ? ["There are more such changes."] : [];
  const movers = moved ? `${counted(moved, "node")} moved.` : "Nobody moved.";
  return [movers, ...events.slice(0, LISTED_EVENTS), ...more].join(" ");
}

/** @param {Period} period @param {number} place */
function describe(period, place) {
  const found = counted(period.community_count, "community", "communities");
  const own = `Period ${place}, ${span(period)}: ${found}, modularity ${format(period.modularity)}.`;
  return place === 0 ? own : `${own} ${changes(period)}`;
}

/** @param {Page} page @param {Selection} selection @param {Period[]} periods @param {boolean} isByCalendar */
export function timeline(page, { id, view: { period } }, periods, isByCalendar) {
  const [first] = periods;
  if (!first) return false;
  if (periods.length === 1)
    return el("p", "muted", `The whole trace, ${span(first)}, is one period.`);

  const shown = periods[period ?? -1];
  const words = shown
    ? describe(shown, period ?? 0)
    : `Click one of the ${periods.length} periods to see it. The picture below is of the whole trace, whose communities have numbers and colours of their own.`;
  const diagram = plot(page, {
    route: "/jobs/{id}/plot.svg",
    values: { id, view: "periods" },
    marks: { period },
    alt: "A flow diagram of the communities in each period",
    pick: (share) =>
      page.set(atPeriod(Math.min(Math.floor(share * periods.length), periods.length - 1))),
  });
  // The slider's first stop is the whole trace.
  const drag = dragging(page, "period", (stop) => atPeriod(stop < 0 ? undefined : stop));
  const range = { min: -1, max: periods.length - 1, value: period ?? -1, words };
  return el(
    "section",
    { className: "stack", ariaLabel: "Timeline" },
    diagram,
    el(
      "div",
      { className: "row levels", onchange: drag.end },
      el("label", "check", "Period", slider("Period", range, drag.choose)),
      shown && button("Show the whole trace", () => page.set(atPeriod(undefined))),
    ),
    el("output", "muted", words),
    isByCalendar &&
      el(
        "small",
        {},
        "Each period is searched on its own. Where contacts are few, nodes also move by chance.",
      ),
  );
}

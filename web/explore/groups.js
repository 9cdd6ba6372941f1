// The table of communities or sets, and the slider that moves through a result's levels.

import { el } from "../core/view.js";
import { groupColour } from "../graph/colours.js";
import { scrollToPicture } from "../graph/viewer.js";
import { button, slider } from "../ui/controls.js";
import { swatch } from "../ui/elements.js";
import { capitalised, counted, format, formatterFor, shortened } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { table } from "../ui/table.js";
import { atLevel } from "../result/selection.js";
import { dragging } from "./dragging.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas, SummaryOf } from "../core/types.js"
 * @import { Selection } from "../result/selection.js"
 */

const PAGE = 12;
const SHOWN_ATTRIBUTES = 3;
const SHOWN_NEIGHBOURS = 3;

/** @param {Schemas["Tie"]} tie */
const tie = ({ community, weight }) =>
  el(
    "div",
    {},
    el(
      "span",
      "key",
      swatch(groupColour(community)),
      `${community}: weight\u00a0${format(weight)}`,
    ),
  );

/** @param {Page} page @param {Selection} selection @param {string} noun @param {(place: number) => void} choose */
export function groupTable(page, { id, view }, noun, choose) {
  /** @param {Schemas["CommunityProfile"]} group */
  function row({ community, size, members, attributes, neighbours }) {
    function open() {
      choose(community);
      scrollToPicture();
    }
    const name = [swatch(groupColour(community)), `${capitalised(noun)}\u00a0${community}`];
    /** @param {Schemas["SharedValue"]} shared */
    const share = ({ name, value, nodes }) =>
      el(
        "div",
        {},
        el("span", "muted", `${name}: `),
        `${shortened(value, 60)} (${Math.round((100 * nodes) / size)}%)`,
      );
    const names = members.map((label) => shortened(label, 60)).join(", ");
    return [
      button(name, open, { className: "link" }),
      size,
      el("div", "words wide", size > members.length ? `${names}, …` : names),
      el("div", "words", neighbours.slice(0, SHOWN_NEIGHBOURS).map(tie)),
      el("div", "words wide", attributes.slice(0, SHOWN_ATTRIBUTES).map(share)),
    ];
  }
  const { items, more } = paged(
    page,
    "/jobs/{id}/communities",
    { ...view, id, limit: PAGE },
    { label: "Show smaller ones" },
  );
  const heads = [capitalised(noun), "Nodes", "Best-connected members", "Closest others"];
  if (items.some((group) => group.attributes.length)) heads.push("Commonest attributes");
  return [items.length > 0 && table(heads, items.map(row)), more];
}

/** @param {Page} page @param {SummaryOf<"communities">} summary the job's own @param {number | undefined} other the level shown in its place */
export function levelSlider(page, { levels = [], level: own }, other) {
  const value = other ?? own ?? 0;
  const shown = levels[value];
  if (levels.length < 2 || !shown) return false;
  const resolution = formatterFor(levels.map((each) => each.resolution))(shown.resolution);
  const modularity = formatterFor(levels.map((each) => each.modularity))(shown.modularity);
  const note = other === undefined ? " This is the job's answer." : "";
  const isSet = typeof shown.size === "number";
  const words = isSet
    ? `${counted(shown.size ?? 0, "node")}, with a conductance of ${format(shown.conductance)}.${note}`
    : `${counted(shown.community_count, "community", "communities")} at resolution ${resolution}, modularity ${modularity}.${note}`;

  const drag = dragging(page, "level", (level) => atLevel(level === own ? undefined : level));
  const control = slider("Level", { min: 0, max: levels.length - 1, value, words }, drag.choose);
  return el(
    "div",
    { className: "row levels", onchange: drag.end },
    el("label", "check", isSet ? "Wide" : "Coarse", control, isSet ? "Narrow" : "Fine"),
    el("output", "muted", words),
  );
}

// The table of communities or sets, and the slider that moves through a result's levels.

import { el } from "../core/view.js";
import { groupColour } from "../graph/colours.js";
import { scrollToPicture } from "../graph/viewer.js";
import { button, slider } from "../ui/controls.js";
import { swatch } from "../ui/elements.js";
import { capitalised, counted, formatterFor, shortened } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { table } from "../ui/table.js";
import { atLevel } from "../result/selection.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas, SummaryOf } from "../core/types.js"
 * @import { Selection } from "../result/selection.js"
 */

const PAGE = 12;
const SHOWN_ATTRIBUTES = 3;

/** @param {Page} page @param {Selection} selection @param {string} noun @param {(place: number) => void} choose */
export function groupTable(page, { id, level }, noun, choose) {
  /** @param {Schemas["CommunityProfile"]} group */
  function row({ community, size, members, attributes }) {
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
      el("div", "words wide", attributes.slice(0, SHOWN_ATTRIBUTES).map(share)),
    ];
  }
  const { items, more } = paged(
    page,
    "/jobs/{id}/communities",
    { id, level, limit: PAGE },
    { label: "Show smaller ones" },
  );
  const heads = [capitalised(noun), "Nodes", "Best-connected members"];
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
  const words = `${counted(shown.community_count, "community", "communities")} at resolution ${resolution}, modularity ${modularity}.${note}`;

  // A drag is one step for Back, however many levels it passes.
  const drag = page.local("level drag", () => ({ hasBegun: false }));
  /** @param {number} level */
  function choose(level) {
    const params = atLevel(level === own ? undefined : level);
    if (drag.hasBegun) page.adjust(params);
    else page.set(params);
    drag.hasBegun = true;
  }
  const control = slider("Level", { min: 0, max: levels.length - 1, value, words }, choose);
  return el(
    "div",
    { className: "row levels", onchange: () => (drag.hasBegun = false) },
    el("label", "check", "Coarse", control, "Fine"),
    el("output", "muted", words),
  );
}

// The table of communities or sets, and the slider that moves through a result's levels.

import { el, swatch, table } from "../dom.js";
import { capitalised, counted, format, shortened } from "../format.js";
import { groupColour } from "../graph/colours.js";
import { paged } from "../paging.js";

/** @import { Json } from "../types.js" */

const PAGE = 12;
const SHOWN_ATTRIBUTES = 3;

/**
 * @param {{id: string, level?: number, noun: string, choose: (place: number) => void}} result
 * @param {AbortSignal} signal
 */
export function groupTable({ id, level, noun, choose }, signal) {
  /** @param {Json} group */
  function row({ community, size, members, attributes }) {
    const open = el(
      "button",
      { type: "button", className: "link", onclick: () => choose(community) },
      swatch(groupColour(community)),
      `${capitalised(noun)}\u00a0${community}`,
    );
    /** @param {Json} shared */
    const share = ({ name, value, nodes }) =>
      el(
        "div",
        {},
        el("span", "muted", `${name}: `),
        `${shortened(value, 60)} (${Math.round((100 * nodes) / size)}%)`,
      );
    const names = members.map((/** @type {string} */ label) => shortened(label, 60)).join(", ");
    return [
      open,
      size,
      el("div", "words wide", size > members.length ? `${names}, …` : names),
      el("div", "words wide", ...attributes.slice(0, SHOWN_ATTRIBUTES).map(share)),
    ];
  }
  /** @param {Json[]} groups */
  function render(groups) {
    const width = groups.some((group) => group.attributes.length) ? 4 : 3;
    const heads = [capitalised(noun), "Nodes", "Best-connected members", "Commonest attributes"];
    return (
      groups.length > 0 &&
      table(
        heads.slice(0, width),
        groups.map((group) => row(group).slice(0, width)),
      )
    );
  }
  return paged(
    {
      path: `/jobs/${id}/communities`,
      query: { level, limit: PAGE },
      render,
      more: "Show smaller ones",
    },
    signal,
  );
}

/** @param {Json} summary with two levels or more @param {(level: number) => void} choose */
export function levelSlider({ levels, level }, choose) {
  const slider = el("input", {
    type: "range",
    min: "0",
    max: String(levels.length - 1),
    ariaLabel: "Level",
  });
  const words = el("output", "muted");
  /** @param {number} place */
  function set(place) {
    const { community_count, resolution, modularity } = levels[place];
    const note = place === level ? " This is the job's answer." : "";
    slider.value = String(place);
    words.value = `${counted(community_count, "community", "communities")} at resolution ${format(resolution)}, modularity ${format(modularity)}.${note}`;
    slider.ariaValueText = words.value;
  }
  set(level);
  slider.oninput = () => choose(Number(slider.value));
  return {
    element: el("div", "row levels", el("label", "check", "Coarse", slider, "Fine"), words),
    set,
  };
}

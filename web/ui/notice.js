// A sentence that wants attention, with buttons that act on it.

import { el } from "../core/view.js";
import { Actions } from "./actions.js";
import { prose } from "./elements.js";
import { capitalised } from "./format.js";

/**
 * @import { Page } from "../core/page.js"
 * @typedef {{label: string, work: import("./actions.js").Work}} Remedy
 */

/** @param {Page} page @param {"error" | "warning" | "remark"} tone @param {string} sentence @param {Remedy[]} [remedies] */
export function notice(page, tone, sentence, remedies = []) {
  const actions = new Actions(page, sentence);
  const buttons = remedies.map(({ label, work }) => actions.button(label, work));
  return el(
    "div",
    `${tone} stack`,
    el("p", {}, prose(capitalised(sentence))),
    buttons.length > 0 && el("div", "row", buttons),
    actions.notices(),
  );
}

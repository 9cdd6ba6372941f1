// The pieces of a page that only show something.

import { Pending } from "../core/resources.js";
import { el } from "../core/view.js";
import { capitalised, format } from "./format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Child, Schemas } from "../core/types.js"
 */

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  el("section", { className: "card stack", ariaLabel: title }, el("h2", {}, title), children);

/** @param {string} title @param {Child[]} children */
export const folded = (title, ...children) =>
  el("details", {}, el("summary", {}, title), el("div", "stack", children));

/** It starts open if it has something in it, so that no setting is at work unseen. @param {string} title @param {unknown[]} settings @param {Child[]} children */
export function foldedUnlessSet(title, settings, ...children) {
  const onCreate = (/** @type {HTMLDetailsElement} */ fold) => (fold.open = settings.some(Boolean));
  return el("details", { onCreate }, el("summary", {}, title), el("div", "stack", children));
}

/** @param {{status: Schemas["Status"]}} work a job or a sweep */
export const isLive = ({ status }) => status === "queued" || status === "running";

/** @param {Page} page @param {{status: Schemas["Status"]}} work */
export const badge = (page, work) =>
  page.trouble && isLive(work)
    ? el("span", "status", "unknown")
    : el("span", `status ${work.status}`, work.status);

/** @param {string} background */
export const swatch = (background) => el("span", { className: "swatch", style: { background } });

/** A sentence of the server's, in which backticks mark code. @param {string} text @returns {Child[]} */
export const prose = (text) =>
  text.split(/`([^`]+)`/).map((part, place) => (place % 2 ? el("code", {}, part) : part));

/** @param {string[]} sentences */
export function bullets(sentences) {
  const items = sentences.map((each) => el("li", {}, prose(each)));
  return el("ul", {}, items);
}

/** @param {[string, unknown][]} entries */
export function figures(entries) {
  const items = entries.map(([name, value]) =>
    el("div", {}, el("dt", {}, name), el("dd", {}, format(value))),
  );
  return el("dl", "figures", items);
}

/** @param {[string, string][]} entries */
export function facts(entries) {
  const items = entries.map(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]);
  return el("dl", "facts", items);
}

/** @param {Error} error */
export const errorNotice = (error) =>
  el("p", { className: "error", role: "alert" }, prose(capitalised(error.message)));

/** @param {string} [words] */
export const loading = (words = "Loading…") =>
  el("p", { className: "muted loading", ariaBusy: "true" }, words);

/**
 * Draws `view`, or else why it cannot be drawn: a reply that it needs is on its way, or was a refusal.
 * @param {() => Child} view @param {string} [meanwhile] @returns {Child}
 */
export function whenReady(view, meanwhile) {
  try {
    return view();
  } catch (error) {
    if (error instanceof Pending) return loading(meanwhile);
    if (error instanceof TypeError || !(error instanceof Error)) console.error(error);
    return errorNotice(error instanceof Error ? error : new Error(String(error)));
  }
}

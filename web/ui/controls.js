// Controls that show a piece of state, and change it.

import { el } from "../core/view.js";
import { prose } from "./elements.js";

/** @import { Child, Properties } from "../core/types.js" */

/** @param {Event} event */
export const valueOf = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/** @param {string} label @param {Child} control @param {string} [hint] */
export const field = (label, control, hint) =>
  el("label", "field", el("span", {}, label), control, hint && el("small", {}, prose(hint)));

/** @param {Child} label @param {() => unknown} act @param {Properties<HTMLButtonElement>} [properties] */
export const button = (label, act, properties = {}) =>
  el("button", { type: "button", onclick: () => act(), ...properties }, label);

/**
 * @template {string} Name
 * @param {{[name in Name]?: string}} state @param {Name} name
 */
const boundTo = (state, name) => ({
  name,
  value: state[name] ?? "",
  oninput: (/** @type {Event} */ event) => (state[name] = valueOf(event)),
});

/**
 * @template {string} Name
 * @param {{[name in Name]?: string}} state @param {Name} name @param {Properties<HTMLInputElement>} [properties]
 */
export const textInput = (state, name, properties = {}) =>
  el("input", { ...boundTo(state, name), autocomplete: "off", ...properties });

/**
 * @template {string} Name
 * @param {{[name in Name]?: string}} state @param {Name} name @param {Properties<HTMLTextAreaElement>} [properties]
 */
export const textArea = (state, name, properties = {}) =>
  el("textarea", { ...boundTo(state, name), rows: 8, spellcheck: false, ...properties });

/**
 * A value that is not among the choices is added to them, so that the menu never shows another.
 * @param {(string | [value: string, label: string])[]} choices
 * @param {string} value
 * @param {(value: string) => void} choose
 * @param {Properties<HTMLSelectElement>} [properties]
 */
export function menu(choices, value, choose, properties = {}) {
  const labels = new Map(choices.map((each) => (Array.isArray(each) ? each : [each, each])));
  if (!labels.has(value)) labels.set(value, value);
  const options = [...labels].map(([value, label]) => el("option", { key: value, value }, label));
  const oninput = (/** @type {Event} */ event) => choose(valueOf(event));
  return el("select", { ...properties, value, oninput }, options);
}

/**
 * @param {Child} label @param {boolean} checked @param {(checked: boolean) => void} change
 * @param {Properties<HTMLInputElement>} [properties]
 */
export function checkbox(label, checked, change, properties = {}) {
  const oninput = () => change(!checked);
  const input = el("input", { type: "checkbox", checked, oninput, ...properties });
  return el("label", "check", input, label);
}

/**
 * @param {string} ariaLabel @param {{min: number, max: number, value: number, words?: string}} range
 * @param {(value: number) => void} choose
 */
export const slider = (ariaLabel, { min, max, value, words }, choose) =>
  el("input", {
    type: "range",
    ariaLabel,
    ariaValueText: words,
    min: String(min),
    max: String(max),
    value: String(value),
    oninput: (event) => choose(Number(valueOf(event))),
  });

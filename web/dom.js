// Building elements. Strings only ever become text nodes, so no label can turn into markup.

import { format } from "./format.js";

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> | string} properties or just a class name
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
}

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  el("section", "card stack", el("h2", {}, title), ...children);

/** @param {string} label @param {HTMLElement} input @param {string} [hint] */
export const field = (label, input, hint) =>
  el("label", "field", el("span", {}, label), input, hint && el("small", {}, ...prose(hint)));

/** @param {string} label @param {() => unknown} act @param {string} [className] */
export const button = (label, act, className = "") =>
  el("button", { type: "button", className, onclick: () => act() }, label);

/** @param {string} label @param {Partial<HTMLInputElement>} [properties] */
export function checkbox(label, properties = {}) {
  const input = el("input", { type: "checkbox", ...properties });
  return { input, element: el("label", "check", input, label) };
}

/** @param {string[]} values @param {Partial<HTMLSelectElement>} [properties] */
export const select = (values, properties = {}) =>
  el("select", properties, ...values.map((value) => el("option", { value }, value)));

/** @param {string} title @param {Child[]} children */
export const folded = (title, ...children) =>
  el("details", {}, el("summary", {}, title), el("div", "stack", ...children));

/** @param {string} status */
export const badge = (status) => el("span", `status ${status}`, status);

/** @param {string} colour */
export function swatch(colour) {
  const dot = el("span", "swatch");
  dot.style.background = colour;
  return dot;
}

/** A sentence of the server's, in which backticks mark code. @param {string} text */
export const prose = (text) =>
  text.split(/`([^`]+)`/).map((part, place) => (place % 2 ? el("code", {}, part) : part));

/** @param {string[]} sentences */
export const bullets = (sentences) =>
  el("ul", {}, ...sentences.map((each) => el("li", {}, ...prose(each))));

/** @param {[string, unknown][]} entries */
export function figures(entries) {
  const items = entries.map(([name, value]) =>
    el("div", {}, el("dt", {}, name), el("dd", {}, format(value))),
  );
  return el("dl", "figures", ...items);
}

/** Numbers are formatted and set to the right. @param {Child[]} heads @param {unknown[][]} rows */
export function table(heads, rows) {
  const kinds = heads.map((_, column) =>
    rows.some((row) => typeof row[column] === "number") ? "number" : "",
  );
  /** @param {unknown} value @param {number} column */
  const cell = (value, column) =>
    el("td", kinds[column] ?? "", value instanceof Node ? value : format(value));
  const head = el("tr", {}, ...heads.map((text, column) => el("th", kinds[column] ?? "", text)));
  const body = rows.map((row) => el("tr", {}, ...row.map(cell)));
  return el(
    "div",
    { className: "scroll", tabIndex: 0 },
    el("table", {}, el("thead", {}, head), el("tbody", {}, ...body)),
  );
}

/** A place for errors, and a way to run work that reports to it. */
export function errorBox() {
  const element = el("p", { className: "error", role: "alert" });
  /** @param {() => unknown} work */
  async function attempt(work) {
    element.textContent = "";
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Error) || error.name === "AbortError") return;
      fill(element, ...prose(error.message));
      element.scrollIntoView({ block: "nearest" });
    }
  }
  /** A second press does nothing while the first is at work. @param {() => unknown} work */
  function once(work) {
    let isBusy = false;
    return async () => {
      if (isBusy) return;
      isBusy = true;
      await attempt(work);
      isBusy = false;
    };
  }
  return {
    element,
    attempt,
    /** @param {string} label @param {() => unknown} work @param {string} [className] */
    button: (label, work, className) => button(label, once(work), className),
    /** @param {() => unknown} submit @param {Child[]} children */
    form(submit, ...children) {
      const form = el("form", "stack", ...children);
      const submitOnce = once(submit);
      form.onsubmit = (event) => {
        event.preventDefault();
        void submitOnce();
      };
      return form;
    },
  };
}

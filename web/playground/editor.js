// A text area with line numbers, in which one line can be marked. Tab leaves it, as from any field.

import { el, fill } from "../dom.js";

/** A line that ends so opens a block. */
const OPENS_BLOCK = /(\b(do|then|else|repeat)|\bfunction\b.*\)|\{)\s*$/;

export function editor() {
  const text = el("textarea", {
    name: "script",
    ariaLabel: "Script",
    spellcheck: false,
    wrap: "off",
    autocapitalize: "off",
  });
  const lines = el("div", { className: "lines", ariaHidden: "true" });
  /** @type {number | undefined} */
  let marked;

  function number() {
    const numbers = text.value
      .split("\n")
      .map((_, place) => el("div", place + 1 === marked ? "faulty" : "", String(place + 1)));
    fill(lines, ...numbers);
    text.ariaInvalid = String(marked !== undefined);
    follow();
  }
  function follow() {
    lines.style.translate = `0 ${-text.scrollTop}px`;
  }
  text.addEventListener("scroll", follow);
  text.addEventListener("input", () => {
    marked = undefined;
    number();
  });
  text.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing) return;
    const line = text.value.slice(0, text.selectionStart).split("\n").at(-1) ?? "";
    const indent = (line.match(/^\s*/)?.[0] ?? "") + (OPENS_BLOCK.test(line) ? "\t" : "");
    // Only this way of inserting can be undone.
    if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
  });

  return {
    element: el("div", "editor", lines, text),
    read: () => text.value,
    /** @param {string} source */
    set(source) {
      text.value = source;
      marked = undefined;
      number();
    },
    /** @param {number | undefined} line from 1 */
    mark(line) {
      marked = line;
      number();
      const row = lines.querySelector(".faulty");
      if (row instanceof HTMLElement) text.scrollTop = row.offsetTop - text.clientHeight / 2;
    },
  };
}

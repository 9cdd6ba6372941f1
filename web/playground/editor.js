// A clear text area over the coloured and numbered lines of its text. Lines can be marked.

import { el } from "../core/view.js";
import { valueOf } from "../ui/controls.js";
import { capitalised } from "../ui/format.js";
import { colouredLines } from "./syntax.js";

/** @import { Page } from "../core/page.js" */

/** A line that ends so opens a block. */
const OPENS_BLOCK = /(\b(do|then|else|repeat)|\bfunction\b.*\)|\{)\s*$/;
const CLOSES_BLOCK = /^\t\s*((end|else|elseif|until)\b|\})/;

/** Only this way of changing the text can be undone. @param {string} text */
const replaceSelection = (text) =>
  document.execCommand(text ? "insertText" : "delete", false, text);

/** @param {string} line */
const indentOf = (line) => line.match(/^\s*/)?.[0] ?? "";

/** The indent that the line after this one gets. @param {string} line */
const indentAfter = (line) => indentOf(line) + (OPENS_BLOCK.test(line) ? "\t" : "");

/** A line such as `end` first moves out, if it is still where the last break put it. @param {HTMLTextAreaElement} area */
function breakLine(area) {
  const lines = area.value.slice(0, area.selectionStart).split("\n");
  const line = lines.pop() ?? "";
  const above = lines.findLast((each) => each.trim()) ?? "";
  const mustMoveOut = CLOSES_BLOCK.test(line) && indentOf(line) === indentAfter(above);
  if (!mustMoveOut) return replaceSelection(`\n${indentAfter(line)}`);
  area.selectionStart -= line.length;
  return replaceSelection(`${line.slice(1)}\n${indentAfter(line.slice(1))}`);
}

/** Moves the selected lines in or out. With no selection, moving in is just a tab. @param {HTMLTextAreaElement} area @param {boolean} isOutward */
function indent(area, isOutward) {
  const { value, selectionStart: start, selectionEnd: end } = area;
  if (start === end && !isOutward) return void replaceSelection("\t");
  const first = value.slice(0, start).lastIndexOf("\n") + 1;
  const last = `${value}\n`.indexOf("\n", Math.max(end - 1, start));
  const before = value.slice(first, last);
  const after = isOutward ? before.replace(/^(\t| {1,4})/gm, "") : before.replace(/^(?=.)/gm, "\t");
  if (after === before) return;
  area.setSelectionRange(first, last);
  replaceSelection(after);
  const caret = Math.max(start + after.length - before.length, first);
  if (start === end) area.setSelectionRange(caret, caret);
  else area.setSelectionRange(first, first + after.length);
}

/** Scrolls the editor, and not the page. @param {HTMLElement} line */
function reveal(line) {
  const frame = line.closest(".editor");
  if (frame) frame.scrollTop = line.offsetTop - frame.clientHeight / 2;
}

/** @param {string} source @param {number[]} faulty lines, from 1 */
export function listing(source, faulty) {
  const lines = colouredLines(source).map((pieces, place) => {
    const number = place + 1;
    const isFaulty = faulty.includes(number);
    const onCreate = number === faulty[0] ? reveal : undefined;
    const properties = isFaulty ? { key: `fault ${number}`, className: "faulty", onCreate } : {};
    return el("div", { ...properties, dataset: { line: String(number) } }, el("code", {}, pieces));
  });
  return el("div", "lines", lines);
}

/** @param {Page} page @param {{name: string, text: string, change: (text: string) => void}} source @param {number[]} faulty lines, from 1 */
export function editor(page, { name, text, change }, faulty) {
  // Whoever only passes through with Tab is not held. Tab indents once they have clicked or typed.
  const keys = page.local("editor", () => ({ doesTabIndent: false }));
  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const area = /** @type {HTMLTextAreaElement} */ (event.target);
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (event.key === "Tab" && keys.doesTabIndent) {
      event.preventDefault();
      indent(area, event.shiftKey);
    }
    if (event.key === "Enter" && breakLine(area)) {
      event.preventDefault();
      area.closest(".editor")?.scrollTo({ left: 0 });
    }
    if (event.key !== "Tab" && event.key !== "Shift") keys.doesTabIndent = event.key !== "Escape";
  }
  const area = el("textarea", {
    name,
    ariaLabel: capitalised(name),
    ariaInvalid: String(faulty.length > 0),
    spellcheck: false,
    wrap: "off",
    autocapitalize: "off",
    value: text,
    oninput: (event) => change(valueOf(event)),
    onkeydown,
    onpointerdown: () => (keys.doesTabIndent = true),
    onblur: () => (keys.doesTabIndent = false),
    // It may scroll to its caret before the lines beneath have grown, and would then lie beside them.
    onscroll: (event) => /** @type {HTMLElement} */ (event.target).scrollTo(0, 0),
  });
  const lines = el("div", { ariaHidden: "true" }, listing(text, faulty));
  return [
    el("div", { className: "editor", tabIndex: -1 }, el("div", "layers", lines, area)),
    el(
      "small",
      {},
      "Ctrl+Enter runs. Tab and Shift+Tab indent; after Escape, they leave the editor.",
    ),
  ];
}

// Buttons and forms whose work takes time and may fail, with a place for its progress and its error.

import { el, redraw } from "../core/view.js";
import { button } from "./controls.js";
import { errorNotice, loading } from "./elements.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Child, Properties } from "../core/types.js"
 *
 * @typedef {{words: string, share?: number}} Progress
 * @typedef {{signal: AbortSignal, report: (progress: Progress) => void}} Task What the work may tell and be told.
 * @typedef {(task: Task) => unknown} Work
 *
 * @typedef {object} State
 * @property {AbortController} [running]
 * @property {Progress} [progress]
 * @property {{error: Error, subject: string}} [failure]
 */

export class Actions {
  #page;
  #subject;
  /** @type {State} */
  #state;

  /**
   * @param {Page} page
   * @param {string} name of this group, among those of the page
   * @param {unknown} [subject] what the work acts on; an error is shown only while this stays the same
   */
  constructor(page, name, subject = "") {
    this.#page = page;
    this.#subject = JSON.stringify(subject);
    this.#state = page.local(`actions ${name}`, () => ({}));
  }

  get error() {
    const { failure } = this.#state;
    return failure?.subject === this.#subject ? failure.error : undefined;
  }

  /** A second press does nothing while the first is at work. @param {Work} work */
  async run(work) {
    const state = this.#state;
    if (state.running) return;
    state.running = new AbortController();
    state.failure = undefined;
    const { signal } = state.running;
    /** @param {Progress} progress */
    function report(progress) {
      state.progress = progress;
      redraw();
    }
    try {
      await work({ signal, report });
    } catch (error) {
      if (error instanceof Error && !signal.aborted)
        state.failure = { error, subject: this.#subject };
    }
    state.running = undefined;
    state.progress = undefined;
    this.#page.refresh();
    redraw();
  }

  /** @param {Child} label @param {Work} work @param {Properties<HTMLButtonElement>} [properties] */
  button(label, work, properties) {
    const ariaDisabled = this.#state.running ? "true" : null;
    return button(label, () => this.run(work), { ariaDisabled, ...properties });
  }

  /** @param {Work} submit @param {Child[]} children */
  form(submit, ...children) {
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      void this.run(submit);
    };
    return el("form", { className: "stack", onsubmit }, children);
  }

  /** The progress of the work, or its error. */
  notices() {
    const { running, progress } = this.#state;
    const { error } = this;
    const onCreate = (/** @type {HTMLElement} */ box) => box.scrollIntoView({ block: "nearest" });
    if (error) return el("div", { key: "failure", onCreate }, errorNotice(error));
    if (!running) return false;
    if (!progress) return loading("Working…");
    const { words, share } = progress;
    const bar = share === undefined ? { key: "waiting" } : { value: share };
    return el(
      "div",
      { key: "progress", className: "stack", onCreate },
      el("progress", { ariaLabel: "Upload", ...bar }),
      el(
        "div",
        "row",
        button("Cancel", () => running.abort()),
        el("span", { className: "muted", role: "status" }, words),
      ),
    );
  }
}

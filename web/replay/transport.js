// The replay's clock and its controls.

import { button, checkbox, el } from "../dom.js";

/** @import { Recording } from "./recording.js" */

const SPEEDS = [0.25, 0.5, 1, 2, 5, 20, 100];
/** How far the messages have come while the replay stands still: near enough to their senders to show which way they go. */
const AT_REST = 0.35;
/** A longer gap between frames, as in a hidden tab, is not caught up on. */
const LONGEST_FRAME_SECONDS = 0.25;

export class Transport {
  round = 1;
  /** How far this round's messages have come, from 0 to 1. */
  progress = AT_REST;
  #recording;
  #onChange;
  #frame = 0;
  #play = button(
    "Play",
    () => (this.#frame ? this.#rest(this.round) : this.#start()),
    "primary play",
  );
  #slider = el("input", { type: "range", min: "1", ariaLabel: "Round" });
  #skip = checkbox("Skip silent rounds", { checked: true });
  #speed = el(
    "select",
    {},
    ...SPEEDS.map((speed) =>
      el("option", { value: String(speed), selected: speed === 1 }, `${speed} a second`),
    ),
  );

  /** @param {Recording} recording @param {() => void} onChange @param {AbortSignal} signal */
  constructor(recording, onChange, signal) {
    this.#recording = recording;
    this.#onChange = onChange;
    this.#slider.max = String(recording.lastRound);
    this.#slider.value = "1";
    this.#slider.oninput = () => this.#rest(Number(this.#slider.value));
    signal.addEventListener("abort", () => cancelAnimationFrame(this.#frame));

    const nextPhase = () =>
      recording.phaseStarts.find((round) => round > this.round) ?? recording.lastRound;
    const steps = el(
      "div",
      "row",
      this.#play,
      button("Back", () => this.#rest(this.#before())),
      button("Next", () => this.#rest(this.#after())),
      recording.phaseStarts.length > 1 && button("Next phase", () => this.#rest(nextPhase())),
      this.#slider,
    );
    this.element = el(
      "div",
      "stack",
      steps,
      el("div", "row", el("label", "check", "Rounds", this.#speed), this.#skip.element),
    );
  }

  #after() {
    const { eventful, lastRound } = this.#recording;
    const next = this.#skip.input.checked
      ? eventful.find((round) => round > this.round)
      : this.round + 1;
    return Math.min(next ?? lastRound, lastRound);
  }

  #before() {
    const previous = this.#skip.input.checked
      ? this.#recording.eventful.findLast((round) => round < this.round)
      : this.round - 1;
    return Math.max(previous ?? 1, 1);
  }

  /** @param {number} round */
  #rest(round) {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.round = round;
    this.progress = AT_REST;
    this.#play.textContent = "Play";
    this.#changed();
  }

  #start() {
    if (this.round === this.#recording.lastRound) this.round = 1;
    this.#play.textContent = "Pause";
    this.#awaitFrame(performance.now());
  }

  /** @param {number} before */
  #awaitFrame(before) {
    this.#frame = requestAnimationFrame((now) => {
      const seconds = Math.min(Math.max(now - before, 0) / 1000, LONGEST_FRAME_SECONDS);
      this.progress += seconds * Number(this.#speed.value);
      for (; this.progress >= 1; this.progress -= 1) this.round = this.#after();
      if (this.round === this.#recording.lastRound) return this.#rest(this.round);
      this.#changed();
      this.#awaitFrame(now);
    });
  }

  #changed() {
    this.#slider.value = String(this.round);
    this.#onChange();
  }
}

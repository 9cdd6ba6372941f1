// The replay's clock and its controls. The round is in the address.

import { el, redraw } from "../core/view.js";
import { button, checkbox, menu, slider } from "../ui/controls.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Recording } from "./recording.js"
 */

const SPEEDS = ["0.25", "0.5", "1", "2", "5", "20", "100"];
/** How far the messages have come while the replay stands still: near enough to their senders to show which way they go. */
const AT_REST = 0.35;
/** A longer gap between frames, as in a hidden tab, is not caught up on. */
const LONGEST_FRAME_SECONDS = 0.25;

export class Clock {
  #page;
  #recording;
  #firstShown;
  #settings;
  #motion;

  /** @param {Page} page @param {string} id of the job @param {Recording} recording @param {number} firstShown */
  constructor(page, id, recording, firstShown) {
    this.#page = page;
    this.#recording = recording;
    this.#firstShown = firstShown;
    this.#settings = page.local("replay settings", () => ({ speed: "1", skipsSilence: true }));
    this.#motion = page.local(`replay ${id}`, () => ({ isPlaying: false, progress: AT_REST }));
  }

  get round() {
    const round = this.#page.integer("round") ?? this.#firstShown;
    return Math.min(Math.max(round, 1), this.#recording.lastRound);
  }

  /** How far this round's messages have come, from 0 to 1. */
  get progress() {
    return this.#motion.progress;
  }

  /** What moves the replay on, if it is playing. */
  get animate() {
    return this.#motion.isPlaying
      ? (/** @type {number} */ seconds) => this.#advance(seconds)
      : undefined;
  }

  /** @param {number} round */
  restAt(round) {
    Object.assign(this.#motion, { isPlaying: false, progress: AT_REST });
    this.#page.adjust({ round });
    redraw();
  }

  /** @param {number} round */
  #after(round) {
    const { eventful, lastRound } = this.#recording;
    const next = this.#settings.skipsSilence ? eventful.find((each) => each > round) : round + 1;
    return Math.min(next ?? lastRound, lastRound);
  }

  /** @param {number} round */
  #before(round) {
    const { eventful } = this.#recording;
    const previous = this.#settings.skipsSilence
      ? eventful.findLast((each) => each < round)
      : round - 1;
    return Math.max(previous ?? 1, 1);
  }

  #play() {
    if (this.round === this.#recording.lastRound) this.#page.adjust({ round: 1 });
    this.#motion.isPlaying = true;
  }

  /** @param {number} seconds */
  #advance(seconds) {
    const motion = this.#motion;
    let { round } = this;
    motion.progress += Math.min(seconds, LONGEST_FRAME_SECONDS) * Number(this.#settings.speed);
    for (; motion.progress >= 1; motion.progress -= 1) round = this.#after(round);
    if (round === this.#recording.lastRound) this.restAt(round);
    else this.#page.adjust({ round });
  }

  controls() {
    const { round } = this;
    const { lastRound, phaseStarts } = this.#recording;
    const { isPlaying } = this.#motion;
    const nextPhase = phaseStarts.find((start) => start > round) ?? lastRound;
    const toggle = () => (isPlaying ? this.restAt(round) : this.#play());
    return el(
      "div",
      "row",
      button(isPlaying ? "Pause" : "Play", toggle, { className: "primary play" }),
      button("Back", () => this.restAt(this.#before(round))),
      button("Next", () => this.restAt(this.#after(round))),
      phaseStarts.length > 1 && button("Next phase", () => this.restAt(nextPhase)),
      slider("Round", { min: 1, max: lastRound, value: round }, (to) => this.restAt(to)),
    );
  }

  settings() {
    const settings = this.#settings;
    /** @type {[string, string][]} */
    const speeds = SPEEDS.map((speed) => [speed, `${speed} a second`]);
    return el(
      "div",
      "row",
      el(
        "label",
        "check",
        "Rounds",
        menu(speeds, settings.speed, (speed) => (settings.speed = speed)),
      ),
      checkbox(
        "Skip silent rounds",
        settings.skipsSilence,
        (isOn) => (settings.skipsSilence = isOn),
      ),
    );
  }
}

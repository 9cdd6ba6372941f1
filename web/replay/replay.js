// Replays a traced job round by round: what each node shows, and the messages between them.

import { el, errorBox, field, fill, select } from "../dom.js";
import { counted, format, shortened, verbatim } from "../format.js";
import { legend, scaleFor } from "../graph/colours.js";
import { Viewer } from "../graph/viewer.js";
import { mailbox } from "./mailbox.js";
import {
  describeMessage,
  fieldsInWords,
  flightAt,
  flights,
  kindColour,
  MOST_DRAWN,
  paintFlights,
} from "./messages.js";
import { Recording } from "./recording.js";
import { Transport } from "./transport.js";

/**
 * @import { Job, Json } from "../types.js"
 * @import { Picture } from "../graph/picture.js"
 */

/** Numbers under such a name stand for something, and their order means nothing. */
const NAMING = /label|leader|root|parent|partner|colou?r|communit|fragment|class|set|\bid\b/i;

class Replay {
  #picture;
  #recording;
  #witnesses;
  #viewer;
  #transport;
  #shown;
  #node = el("input", { autocomplete: "off", placeholder: "Click one, or type its label" });
  #status = el("p", { className: "round", role: "status" });
  #legends = el("div", "stack footer");
  #mail = el("div", { className: "stack body", tabIndex: 0 });
  #scale = scaleFor([], "names");
  #paintedRound = 0;

  /** @param {Picture} picture @param {Recording} recording @param {string[]} witnesses of a failed check @param {AbortSignal} signal */
  constructor(picture, recording, witnesses, signal) {
    this.#witnesses = witnesses.flatMap((label) => picture.byLabel.get(label) ?? []);
    this.#picture = picture;
    this.#recording = recording;
    this.#transport = new Transport(recording, () => this.#tick(), signal);
    this.#viewer = new Viewer(
      {
        name: "The nodes' states and messages in this round",
        describe: ({ label }) =>
          [label, ...fieldsInWords(recording.stateOf(label, this.#transport.round))].join("\n"),
        pick: (dot) => {
          this.#node.value = dot?.label ?? "";
          this.#showRound();
        },
        overlay: (pen) => paintFlights(pen, this.#flights(), recording.kinds),
        describeOverlay: (point) => {
          const flight = flightAt(this.#flights(), point);
          return flight && describeMessage(flight.message);
        },
      },
      signal,
    );
    this.#shown = select([...recording.shownValues.keys()], { onchange: () => this.#colour() });
    this.#node.oninput = () => this.#showRound();

    const sidebar = el(
      "aside",
      "sidebar",
      recording.shownValues.size > 1 && field("Colour by", this.#shown),
      field("Node", this.#node),
      this.#mail,
    );
    const stage = el(
      "div",
      "stage",
      el("div", "stack", this.#viewer.element, this.#legends),
      sidebar,
    );
    this.element = el("div", "stack", this.#transport.element, this.#status, stage);
    this.#colour();
  }

  #flights() {
    const { round, progress } = this.#transport;
    return flights(this.#recording.sentIn(round), progress, (label) => {
      const dot = this.#picture.byLabel.get(label);
      return dot && this.#viewer.camera.onScreen(dot);
    });
  }

  #colour() {
    const { shownValues, kinds, hasLosses, hasCrashes, isPartial } = this.#recording;
    const name = this.#shown.value;
    this.#scale = scaleFor(shownValues.get(name) ?? [], NAMING.test(name) ? "names" : "amounts");
    const crossed = [hasLosses && "a lost message", hasCrashes && "a crashed node"].filter(Boolean);
    const remarks = [
      this.#picture.caption,
      name ? `Grey nodes show no value of “${name}”.` : "The nodes show no state.",
      crossed.length > 0 && `A red cross is ${crossed.join(" or ")}.`,
      this.#witnesses.length > 0 && "The rings mark the counterexample.",
      isPartial && "The trace is long, so only its start is replayed.",
    ];
    fill(
      this.#legends,
      legend(name, this.#scale.legend),
      legend(
        "messages",
        kinds.map((kind) => [kindColour(kinds, kind), kind]),
      ),
      el("small", {}, remarks.filter(Boolean).join(" ")),
    );
    this.#showRound();
  }

  #tick() {
    if (this.#transport.round === this.#paintedRound) this.#viewer.redraw();
    else this.#showRound();
  }

  #showRound() {
    const recording = this.#recording;
    const { round } = this.#transport;
    const chosen = this.#picture.byLabel.get(this.#node.value);
    const valueOf = (/** @type {string} */ label) =>
      recording.stateOf(label, round)[this.#shown.value] ?? null;
    this.#paintedRound = round;
    this.#viewer.show(this.#picture, {
      colourOf: ({ label }) => this.#scale.colourOf(valueOf(label)),
      labelOf: ({ label }) =>
        valueOf(label) === null || typeof valueOf(label) === "boolean"
          ? label
          : `${shortened(label, 14)}: ${verbatim(valueOf(label))}`,
      isCrossedOut: ({ label }) => recording.hasCrashed(label, round),
      ringed: chosen ? [chosen] : this.#witnesses,
      hidesAnswer: true,
    });
    this.#status.textContent = this.#roundInWords(round);
    const prompt = this.#node.value
      ? "No node that is drawn has this label."
      : "Choose a node to see its state, its inbox and its outbox in this round.";
    fill(
      this.#mail,
      ...(chosen ? mailbox(recording, chosen.label, round) : [el("small", {}, prompt)]),
    );
  }

  /** @param {number} round */
  #roundInWords(round) {
    const { lastRound, isPartial, sentIn, phasesIn } = this.#recording;
    const messages = sentIn(round);
    if (round === lastRound && !isPartial && !messages.length)
      return `The end, after ${counted(round - 1, "round")}`;
    const lost = messages.filter((message) => message.lost).length;
    const parts = [
      messages.length
        ? `${counted(messages.length, "message")} in phase ${phasesIn(round).join(" and ")}`
        : "silence",
      lost > 0 && `${format(lost)} lost`,
      messages.length > MOST_DRAWN && "a sample of them drawn",
    ];
    return `Round ${format(round)} of ${format(isPartial ? lastRound : lastRound - 1)}: ${parts.filter(Boolean).join(", ")}`;
  }
}

/** @param {Job} job @param {Json} request @param {Promise<Picture>} loadingPicture @param {AbortSignal} signal */
export function replay(job, request, loadingPicture, signal) {
  const frame = el("div", {}, el("p", "muted", "Reading the trace…"));
  const errors = errorBox();
  void errors.attempt(async () => {
    const picture = await loadingPicture;
    if (picture.isOverview)
      return fill(frame, el("p", "muted", "The graph is too large to replay node by node."));
    const recording = await Recording.load(job, request, signal);
    fill(frame, new Replay(picture, recording, job.summary?.witnesses ?? [], signal).element);
  });
  return el(
    "section",
    { className: "card stack", ariaLabel: "Replay", tabIndex: -1 },
    el("h2", {}, "Replay"),
    errors.element,
    frame,
  );
}

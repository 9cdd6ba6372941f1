// Replays a traced job round by round: what each node shows, and the messages between them.

import { el } from "../core/view.js";
import { Camera } from "../graph/camera.js";
import { legend } from "../graph/colours.js";
import { dotsOf, pictureOf } from "../graph/picture.js";
import { viewer } from "../graph/viewer.js";
import { button, field, menu, valueOf } from "../ui/controls.js";
import { whenReady } from "../ui/elements.js";
import { counted, format, shortened, verbatim } from "../ui/format.js";
import { colouring } from "./colouring.js";
import { partialCrashes, printed, returnedValues } from "./lists.js";
import { hasWeights, labelAndId, mailbox, whereItStands } from "./mailbox.js";
import {
  describeMessage,
  fieldsInWords,
  flightAt,
  flights,
  kindColour,
  MOST_DRAWN,
  paintFlights,
} from "./messages.js";
import { recordingOf } from "./recording.js";
import { Clock } from "./clock.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Json } from "../core/types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 * @import { Recording } from "./recording.js"
 */

const MOST_WRITTEN_WEIGHTS = 40;

/** The parameters that put a replay back at its start. */
export const REWOUND = { round: undefined, watch: undefined, colour: undefined };

/** The nodes at which a run went wrong, and what their rings mean. @param {Job} job @param {Recording} recording @param {Picture} picture */
function culprits({ summary, error }, recording, picture) {
  if (error?.code === "stalled") {
    const { lastRound, isPartial, outputOf, hasCrashed } = recording;
    const waits = (/** @type {Dot} */ { label }) =>
      !outputOf(label, lastRound) && !hasCrashed(label, lastRound);
    const named = dotsOf(picture, error.waiting?.map(({ node }) => node) ?? []);
    // Without a full record of who returned, only those that the error names are known to wait.
    const isKnown = !isPartial && named.length > 0;
    return {
      dots: isKnown ? picture.dots.filter(waits) : named,
      words: "The rings mark nodes that wait for ever.",
    };
  }
  if (error?.node)
    return {
      dots: dotsOf(picture, [error.node]),
      words: "The ring marks the node at which the run ended.",
    };
  const witnesses = summary && "witnesses" in summary ? (summary.witnesses ?? []) : [];
  return { dots: dotsOf(picture, witnesses), words: "The rings mark the counterexample." };
}

/** @param {Job} job @param {Recording} recording @param {number} round */
function roundInWords({ summary, error }, recording, round) {
  const { lastRound, isPartial, sentIn, phasesIn, onTheWayIn, hasDelays } = recording;
  const messages = sentIn(round);
  const hasEnded = summary !== null && !isPartial;
  if (round === lastRound && !isPartial && !messages.length) {
    if (hasEnded) return `The end, after ${counted(round - 1, "round")}`;
    if (error?.code === "stalled")
      return `Round ${format(round)}: nothing is sent, and the run stalls`;
    return `Round ${format(round)}: the run ${error?.round ? "fails, and nothing of this round counts" : "is stopped"}`;
  }
  /** @param {import("./recording.js").Fate} fate */
  const count = (fate) => messages.filter((message) => message.fate === fate).length;
  const crashing = [...recording.partialCrashes.values()].filter((crash) => crash.round === round);
  const parts = [
    messages.length
      ? `${counted(messages.length, "message")} in phase ${phasesIn(round).join(" and ")}`
      : hasDelays
        ? "nothing is sent"
        : "silence",
    hasDelays && `${format(onTheWayIn(round).length)} in flight`,
    crashing.length > 0 &&
      `${counted(crashing.length, "node crashes", "nodes crash")} in mid-round`,
    count("lost") > 0 && `${format(count("lost"))} lost`,
    count("asleep") > 0 && `${format(count("asleep"))} missed by sleeping nodes`,
    onTheWayIn(round).length > MOST_DRAWN && "a sample of them drawn",
  ];
  return `Round ${format(round)} of ${isPartial ? "the first " : ""}${format(hasEnded ? lastRound - 1 : lastRound)}: ${parts.filter(Boolean).join(", ")}`;
}

/** @param {Recording} recording @param {import("./lists.js").Visit} visit */
function missedMail({ missed }, visit) {
  const [first] = missed;
  if (!first) return false;
  const sentence = `${counted(missed.length, "message was", "messages were")} never read, since the receiver slept.`;
  const show = button("Show the first", () => visit(first.to, first.round + 1));
  return el("div", "warning row", el("p", {}, sentence), show);
}

/** @param {Page} page @param {Job} job @param {Recording} recording @param {Picture} picture */
function player(page, job, recording, picture) {
  const atFault = culprits(job, recording, picture);
  const opensAtTheEnd = !recording.isPartial && (job.summary === null || atFault.dots.length > 0);
  const clock = new Clock(page, job.id, recording, opensAtTheEnd ? recording.lastRound : 1);
  const { round } = clock;
  const colours = colouring(page, job, recording);
  const typed = page.param("watch");
  const chosen = picture.byLabel.get(typed ?? "");
  const camera = page.local(`replay camera ${job.id}`, () => new Camera());
  /** @type {import("./lists.js").Visit} */
  function visit(watch, to) {
    page.set({ watch, round: to });
    clock.restAt(to);
  }

  const inFlight = () =>
    flights(recording.onTheWayIn(clock.round), clock, (label) => {
      const dot = picture.byLabel.get(label);
      return dot && camera.onScreen(dot);
    });
  /** @param {Dot} dot */
  function labelOf({ label }) {
    const value = colours.valueOf(label, round);
    return value === null || typeof value === "boolean"
      ? label
      : `${shortened(label, 14)}: ${verbatim(value)}`;
  }
  /** @param {Dot} dot */
  function describe(dot) {
    const state = fieldsInWords(recording.stateOf(dot.label, round));
    return [labelAndId(recording, dot), ...state, whereItStands(recording, dot.label, round)]
      .filter(Boolean)
      .join("\n");
  }
  const drawing = viewer({
    name: "The nodes' states and messages in this round",
    camera,
    picture,
    look: {
      colourOf: ({ label }) => colours.scale.colourOf(colours.valueOf(label, round)),
      labelOf,
      isCrossedOut: ({ label }) => recording.hasCrashed(label, round),
      ringed: chosen ? [chosen] : [],
      atFault: atFault.dots,
      showsWeights: hasWeights(job, picture) && picture.edges.length <= MOST_WRITTEN_WEIGHTS,
    },
    describe,
    pick: (dot) => page.set({ watch: dot?.label }),
    overlay: (pen) => paintFlights(pen, inFlight(), recording.kinds),
    describeOverlay(point) {
      const flight = flightAt(inFlight(), point);
      return flight && describeMessage(flight.message);
    },
    animate: clock.animate,
  });

  const nodeInput = el("input", {
    autocomplete: "off",
    placeholder: "Click, or type a label",
    value: typed ?? "",
    oninput: (event) => page.adjust({ watch: valueOf(event) || undefined }),
  });
  const prompt = typed
    ? "No node that is drawn has this label."
    : "Choose a node to see its inbox, its outbox and its state in this round.";
  const sidebar = el(
    "aside",
    "sidebar",
    field("Node", nodeInput),
    el(
      "div",
      { className: "stack body", tabIndex: 0 },
      chosen ? mailbox({ job, recording, picture, round }, chosen) : el("small", {}, prompt),
    ),
  );
  const colourMenu = menu(colours.choices, colours.key, (colour) => page.set({ colour }));
  const status = el(
    "p",
    { className: "round", role: "status" },
    roundInWords(job, recording, round),
  );
  return [
    missedMail(recording, visit),
    el(
      "div",
      "stack",
      el("div", "stack transport", clock.controls(), status),
      el("div", "stage", drawing, sidebar),
    ),
    legends(recording, picture, colours, atFault.dots.length > 0 && atFault.words),
    el(
      "div",
      "row",
      clock.settings(),
      colours.choices.length > 1 && el("label", "check", "Colour by", colourMenu),
    ),
    partialCrashes(page, job, recording, visit),
    printed(page, job, recording, { node: chosen?.label, round, visit }),
    returnedValues(page, job, recording, picture, visit),
  ];
}

/** @param {Recording} recording @param {Picture} picture @param {ReturnType<typeof colouring>} colours @param {string | false} rings */
function legends(
  { kinds, missed, hasLosses, hasCrashes, isPartial },
  picture,
  { name, scale, grey },
  rings,
) {
  const crossed = [hasLosses && "a lost message", hasCrashes && "a crashed node"].filter(Boolean);
  const remarks = [
    picture.caption,
    grey,
    crossed.length > 0 && `A red cross is ${crossed.join(" or ")}.`,
    missed.length > 0 && "A hollow message is one that its receiver sleeps through.",
    rings,
    isPartial && "The trace is long, so only its start is replayed.",
  ];
  return el(
    "div",
    "stack footer",
    legend(name, scale.legend),
    legend(
      "messages",
      kinds.map((kind) => [kindColour(kinds, kind), kind]),
    ),
    el("small", {}, remarks.filter(Boolean).join(" ")),
  );
}

/** @param {Page} page @param {Job} job one that was traced, and began @param {Json} request */
export function replay(page, job, request) {
  function content() {
    const loading = recordingOf(page, job, request);
    const picture = pictureOf(page, { id: job.id }).need();
    if (!picture.isOverview) return player(page, job, loading.need(), picture);
    const apology = el("p", "muted", "The graph is too large to replay node by node.");
    return [apology, printed(page, job, loading.need(), {})];
  }
  return el(
    "section",
    { key: job.id, className: "card stack replay", ariaLabel: "Replay", tabIndex: -1 },
    el("h2", {}, "Replay"),
    whenReady(content, "Reading the trace…"),
  );
}

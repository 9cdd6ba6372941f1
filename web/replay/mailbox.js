// One node in one round: where it stands, what it shows, what reaches it and what it sends.

import { el } from "../core/view.js";
import { facts, swatch } from "../ui/elements.js";
import { format, shortened, verbatim } from "../ui/format.js";
import { contentOf, FATES, kindColour, timesOf } from "./messages.js";
import { kindOf } from "./recording.js";

/**
 * @import { Child, Job, Schemas } from "../core/types.js"
 * @import { Dot, Picture } from "../graph/picture.js"
 * @import { Message, Recording } from "./recording.js"
 */

const MOST_LISTED = 100;

/** A program knows a node by its id, and the user by its label. @param {Recording} recording @param {Dot} dot */
export function labelAndId(recording, dot) {
  const id = String(recording.idOf(dot) ?? dot.label);
  return id === dot.label ? id : `${dot.label} (id ${id})`;
}

/** @param {Schemas["ActivityLine"]} crash */
export const reachInWords = ({ reaches = [] }) =>
  reaches.length ? `reaching only ${shortened(reaches.join(", "), 200)}` : "reaching nobody";

/** A script's nil is null in JSON. @param {unknown} value */
export const returnedInWords = (value) =>
  value === null ? "nil" : typeof value === "string" ? `"${value}"` : verbatim(value);

/** A node's value in a round, and why it does not run in it. @param {Recording} recording @param {string} node @param {number} round */
export function whereItStands(recording, node, round) {
  const output = recording.outputOf(node, round);
  const value = output && shortened(returnedInWords(output.value), 300);
  const sentences = [
    output &&
      `It ${output.returned ? "returned" : "decided"} ${value} in round ${format(output.round)}.`,
    whyItIsAway(recording, node, round),
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {Recording} recording @param {string} node @param {number} round */
function whyItIsAway(recording, node, round) {
  const crash = recording.partialCrashes.get(node);
  if (crash?.round === round) return `It crashes in mid-round, ${reachInWords(crash)}.`;
  if (recording.hasCrashed(node, round)) return "It has crashed, and reads nothing.";
  const waking = recording.wakingRound(node, round);
  return waking ? `It sleeps until round ${format(waking)}, and reads nothing.` : undefined;
}

/** @param {Job["error"]} error @param {string} label @param {boolean} isLastRound */
function faultOf(error, label, isLastRound) {
  const waiting = error?.waiting?.find(({ node }) => node === label);
  const line = waiting?.line ?? error?.line;
  const atLine = line ? ` at line ${line}` : "";
  if (!isLastRound) return undefined;
  if (waiting)
    return `It has waited${atLine} since round ${format(waiting.since)}, and no message can come.`;
  return error?.node === label ? `The run ended while it was${atLine || " running"}.` : undefined;
}

/** Whether the picture has weights that the nodes were told. @param {Job} job @param {Picture} picture */
export const hasWeights = ({ resolved }, { weights }) =>
  weights.length > 0 && resolved.params.weights === true && !resolved.params.dynamic;

/** @param {Picture} picture @param {Dot} dot @returns {[string, string][]} */
const weightsAt = ({ edges, weights }, dot) =>
  edges.flatMap(([a, b], place) =>
    a === dot || b === dot ? [[`to ${(a === dot ? b : a).label}`, verbatim(weights[place])]] : [],
  );

/** @param {string} title @param {Child} content */
const part = (title, content) => el("section", { ariaLabel: title }, el("h3", {}, title), content);

/** @param {{job: Job, recording: Recording, picture: Picture, round: number}} moment @param {Dot} dot */
export function mailbox({ job, recording, picture, round }, dot) {
  const { label } = dot;
  const ports = recording.ports.get(label);
  /** @param {Message[]} messages @param {"from" | "to"} end */
  function mail(messages, end) {
    /** @param {Message} message */
    function item(message) {
      const peer = picture.byLabel.get(message[end]);
      const port = ports ? ` (port ${ports.indexOf(message[end]) + 1})` : "";
      const about = [
        el("b", {}, kindOf(message)),
        ` ${end} ${peer ? labelAndId(recording, peer) : message[end]}${port} `,
        message.fate && el("span", `status fate ${message.fate}`, FATES[message.fate]),
        el("small", {}, [...contentOf(message), ...timesOf(message)].join(", ")),
      ];
      return el(
        "li",
        {},
        swatch(kindColour(recording.kinds, kindOf(message))),
        el("span", {}, about),
      );
    }
    if (messages.length === 0) return el("small", {}, "Empty.");
    const rest = messages.length - MOST_LISTED;
    const items = messages.slice(0, MOST_LISTED).map(item);
    return el("ul", "mail", items, rest > 0 && el("li", "muted", `and ${format(rest)} more`));
  }

  /** @type {[string, string][]} */
  const state = Object.entries(recording.stateOf(label, round)).map(([name, value]) => [
    name,
    verbatim(value),
  ]);
  const inbox = recording.arrivingIn(round).filter((message) => message.to === label);
  const outbox = recording.sentIn(round).filter((message) => message.from === label);
  const awaited = recording.onTheWayIn(round).filter((message) => message.to === label);
  const id = recording.idOf(dot);
  const fault = faultOf(job.error, label, round === recording.lastRound && !recording.isPartial);
  const words = whereItStands(recording, label, round);
  return [
    el(
      "p",
      {},
      el("b", {}, label),
      id === undefined ? " has no id. " : ` has the id ${id}. `,
      words,
    ),
    fault && el("p", "error", fault),
    part("Inbox", mail(inbox, "from")),
    part("Outbox", mail(outbox, "to")),
    recording.hasDelays && part("On the way to it", mail(awaited, "from")),
    part("State", state.length ? facts(state) : el("small", {}, "It has shown nothing yet.")),
    hasWeights(job, picture) && part("Weights", facts(weightsAt(picture, dot))),
  ];
}

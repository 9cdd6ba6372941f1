// One node in one round: what it shows, what reaches it and what it sends.

import { el, swatch } from "../dom.js";
import { format, verbatim } from "../format.js";
import { contentOf, kindColour } from "./messages.js";
import { kindOf } from "./recording.js";

/** @import { Message, Recording } from "./recording.js" */

const MOST_LISTED = 100;

/** @param {Recording} recording @param {string} node @param {number} round */
export function mailbox(recording, node, round) {
  /** @param {string} title @param {Message[]} messages @param {(message: Message) => string} peer */
  function box(title, messages, peer) {
    /** @param {Message} message */
    const item = (message) =>
      el(
        "li",
        {},
        swatch(kindColour(recording.kinds, kindOf(message))),
        el(
          "span",
          {},
          el("b", {}, kindOf(message)),
          ` ${peer(message)} `,
          message.lost && el("span", "status failed", "lost"),
          el("small", {}, contentOf(message).join(", ")),
        ),
      );
    const rest = messages.length - MOST_LISTED;
    const list = el(
      "ul",
      "mail",
      ...messages.slice(0, MOST_LISTED).map(item),
      rest > 0 && el("li", "muted", `and ${format(rest)} more`),
    );
    return el(
      "section",
      { ariaLabel: title },
      el("h3", {}, title),
      messages.length ? list : el("small", {}, "Empty."),
    );
  }

  const state = Object.entries(recording.stateOf(node, round)).flatMap(([name, value]) => [
    el("dt", {}, name),
    el("dd", {}, verbatim(value)),
  ]);
  const inbox = recording.sentIn(round - 1).filter((message) => message.to === node);
  const outbox = recording.sentIn(round).filter((message) => message.from === node);
  return [
    recording.hasCrashed(node, round) && el("p", "warning", "It has crashed, and reads nothing."),
    el(
      "section",
      { ariaLabel: "State" },
      el("h3", {}, "State"),
      state.length ? el("dl", "facts", ...state) : el("small", {}, "It has shown nothing yet."),
    ),
    box("Inbox", inbox, (message) => `from ${message.from}`),
    box("Outbox", outbox, (message) => `to ${message.to}`),
  ];
}

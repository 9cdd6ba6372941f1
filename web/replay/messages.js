// Messages on their way along the edges, and in words.

import { counted, format, verbatim } from "../ui/format.js";
import { distance } from "../graph/gestures.js";
import { circle, cross, strokeLines } from "../graph/painter.js";
import { inks } from "../ui/theme.js";
import { arrivalOf, kindOf } from "./recording.js";

/**
 * @import { Json, Point } from "../core/types.js"
 * @import { Message } from "./recording.js"
 * @typedef {Point & {message: Message, tail: Point}} Flight
 */

/** Unlike the nodes' first colours. */
const KIND_COLOURS = /** @type {const} */ ([
  "#d6409f",
  "#12a5b8",
  "#7aa31a",
  "#8a63d2",
  "#c98a00",
  "#e5484d",
  "#5b8def",
]);
export const MOST_DRAWN = 4000;
/** A lost message gets this far. */
const LOST_AT = 0.5;
const TAIL_PIXELS = 11;
/** Messages keep to the right, so that two on one edge can be told apart. */
const LANE_PIXELS = 2.5;
const REACH = 7;

/** Why a message is never read, in words. */
export const FATES = {
  lost: "lost",
  asleep: "missed: asleep",
  returned: "unread: returned",
  crashed: "unread: crashed",
};

/** @param {string[]} kinds @param {string} kind */
export const kindColour = (kinds, kind) =>
  KIND_COLOURS[kinds.indexOf(kind) % KIND_COLOURS.length] ?? KIND_COLOURS[0];

/** @param {Json} fields */
export const fieldsInWords = (fields) =>
  Object.entries(fields).map(([name, value]) => `${name} = ${verbatim(value)}`);

/** @param {Message} message */
export const contentOf = ({ message, payload }) =>
  message ? fieldsInWords(message.fields) : [`0x${payload}`];

/** Only a delayed message has any worth telling. @param {Message} message */
export const timesOf = ({ round, arrives }) =>
  arrives ? [`sent in round ${format(round)}, arrives in ${format(arrives)}`] : [];

/** @param {Message} message */
export const describeMessage = (message) =>
  [
    `${kindOf(message)}${message.fate ? ` (${FATES[message.fate]})` : ""}`,
    ...contentOf(message),
    `${message.from} → ${message.to}, ${counted(message.bits, "bit")}`,
    ...timesOf(message),
  ].join("\n");

/** @param {Message[]} messages @param {{round: number, progress: number}} moment @param {(label: string) => Point | undefined} placeOf @returns {Flight[]} */
export function flights(messages, { round, progress }, placeOf) {
  const step = Math.ceil(messages.length / MOST_DRAWN);
  return messages.flatMap((message, place) => {
    if (place % step !== 0) return [];
    const [from, to] = [placeOf(message.from), placeOf(message.to)];
    if (!from || !to) return [];
    const length = distance(from, to) || 1;
    const direction = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
    /** @type {(pixels: number) => Point} */
    const along = (pixels) => ({
      x: from.x + direction.x * pixels - direction.y * LANE_PIXELS,
      y: from.y + direction.y * pixels + direction.x * LANE_PIXELS,
    });
    const share = (round - message.round + progress) / (arrivalOf(message) - message.round);
    const travelled = length * (message.lost ? Math.min(share, LOST_AT) : share);
    return { ...along(travelled), tail: along(Math.max(travelled - TAIL_PIXELS, 0)), message };
  });
}

/** @param {import("../graph/painter.js").Pen} pen @param {Flight[]} flights @param {string[]} kinds */
export function paintFlights(pen, flights, kinds) {
  const { bad, paper } = inks();
  const radius = flights.length > 400 ? 2 : 3.5;
  for (const kind of kinds) {
    const colour = kindColour(kinds, kind);
    const own = flights.filter(({ message }) => kindOf(message) === kind);
    strokeLines(
      pen,
      own.map((flight) => [flight.tail, flight]),
      { colour, width: 0.7 * radius, opacity: 0.55 },
    );
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 });
    for (const flight of own.filter(({ message }) => !message.lost)) {
      const isMissed = flight.message.fate === "asleep";
      circle(pen, flight, radius);
      pen.fillStyle = isMissed ? paper : colour;
      pen.fill();
      if (isMissed) pen.stroke();
    }
  }
  for (const flight of flights.filter(({ message }) => message.lost))
    cross(pen, flight, radius, bad);
}

/** @param {Flight[]} flights @param {Point} point */
export const flightAt = (flights, point) =>
  flights
    .filter((flight) => distance(flight, point) < REACH)
    .sort((a, b) => distance(a, point) - distance(b, point))[0];

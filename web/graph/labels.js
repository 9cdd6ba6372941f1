// Labels for as many dots as have room, the largest first, and the weights of a few edges.

import { shortened, verbatim } from "../ui/format.js";
import { inks } from "../ui/theme.js";

/**
 * @import { Look, Pen, Spot } from "./painter.js"
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 */

const FONT_PIXELS = 12;
const LONGEST = 26;
/** The pixels of the view that each label must have to itself, on average. */
const ROOM = 6500;
const MOST_TRIES = 600;
/** No node is drawn this large, but a community may be. */
const LARGE_RADIUS = 18;
/** The first labels may cover other dots, since hubs are seldom out in the open. */
const INSISTENT = 5;
/** Only the largest dots are kept in sight. Among many small ones, no label would find a gap. */
const GUARDED = 60;
/** A weight stands off the middle of its edge, where edges often cross. */
const ALONG_EDGE = 0.4;

/** @param {Box} a @param {Box} b */
const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** On a large dot; then to its right, to its left, above and below. @param {Spot} spot @param {number} width @returns {Box[]} */
function boxesFor({ x, y, radius }, width) {
  const gap = radius + 3;
  const height = FONT_PIXELS + 2;
  /** @type {(left: number, top: number) => Box} */
  const box = (left, top) => ({ left, top, right: left + width, bottom: top + height });
  const beside = [
    box(x + gap, y - height / 2),
    box(x - gap - width, y - height / 2),
    box(x - width / 2, y - gap - height),
    box(x - width / 2, y + gap),
  ];
  return radius > LARGE_RADIUS ? [box(x - width / 2, y - height / 2), ...beside] : beside;
}

/** @param {Spot} spot @returns {Box} */
const boxAround = ({ x, y, radius }) => ({
  left: x - radius,
  right: x + radius,
  top: y - radius,
  bottom: y + radius,
});

/** Text is outlined in the page's own colour, which keeps edges from running through it. @param {Pen} pen @param {string} ink */
function prepareToWrite(pen, ink) {
  Object.assign(pen, {
    font: `${FONT_PIXELS}px system-ui, sans-serif`,
    textBaseline: "middle",
    lineJoin: "round",
    lineWidth: 3,
    strokeStyle: inks().paper,
    fillStyle: ink,
  });
}

/** @param {Pen} pen @param {[Spot, Spot][]} edges @param {number[]} weights */
export function paintWeights(pen, edges, weights) {
  prepareToWrite(pen, inks().muted);
  for (const [place, [from, to]] of edges.entries()) {
    const label = verbatim(weights[place]);
    const x = from.x + ALONG_EDGE * (to.x - from.x) - pen.measureText(label).width / 2;
    const y = from.y + ALONG_EDGE * (to.y - from.y);
    pen.strokeText(label, x, y);
    pen.fillText(label, x, y);
  }
}

/** @param {Pen} pen @param {Spot[]} spots largest first @param {{width: number, height: number}} view @param {Look} look */
export function paintLabels(pen, spots, { width, height }, look) {
  prepareToWrite(pen, inks().text);
  const isRinged = (/** @type {Spot} */ spot) => look.ringed?.includes(spot.dot);
  const wanted = [
    ...spots.filter(isRinged),
    ...spots.filter((spot) => spot.isLit && !isRinged(spot)),
  ];
  const dots = wanted
    .slice(0, GUARDED)
    .filter(({ radius }) => radius > 3)
    .map(boxAround);
  const most = (width * height) / (wanted.length > 100 ? 2 * ROOM : ROOM / 2);
  /** @type {Box[]} */
  const labels = [];

  for (const [rank, spot] of wanted.slice(0, MOST_TRIES).entries()) {
    const label = shortened(look.labelOf(spot.dot), LONGEST);
    const free = boxesFor(spot, pen.measureText(label).width + 4)
      .filter((box) => box.left > 0 && box.right < width && box.top > 0 && box.bottom < height)
      .filter((box) => !labels.some((other) => overlap(box, other)));
    const open =
      spot.radius > LARGE_RADIUS
        ? free[0]
        : free.find((box) => !dots.some((dot) => overlap(box, dot)));
    const box = open ?? (rank < INSISTENT || isRinged(spot) ? free[0] : undefined);
    if (!box) continue;

    const middle = (box.top + box.bottom) / 2;
    pen.strokeText(label, box.left + 2, middle);
    pen.fillText(label, box.left + 2, middle);
    labels.push(box);
    if (labels.length >= most) break;
  }
}

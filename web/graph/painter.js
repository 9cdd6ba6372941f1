// Paints the part of a picture that is in view: edges, dots and labels.

import { inks } from "../ui/theme.js";
import { paintLabels, paintWeights } from "./labels.js";

/**
 * @import { Point } from "../core/types.js"
 * @import { Camera } from "./camera.js"
 * @import { Dot, Picture } from "./picture.js"
 *
 * @typedef {object} Look
 * @property {(dot: Dot) => string} colourOf
 * @property {(dot: Dot) => string} labelOf
 * @property {(dot: Dot) => boolean} [isLit] The others are dimmed.
 * @property {(dot: Dot) => number} [opacityOf] of a dot that is lit; 1 by default
 * @property {(dot: Dot) => boolean} [isCrossedOut]
 * @property {Dot[]} [ringed]
 * @property {Dot[]} [atFault] They have red rings.
 * @property {boolean} [showsWeights] It needs a picture that has them.
 * @property {"value" | "other"} [marked] The answer whose edges are drawn. Without one, all edges are plain.
 *
 * @typedef {Point & {dot: Dot, radius: number, colour: string, isLit: boolean}} Spot A dot on the screen.
 * @typedef {CanvasRenderingContext2D} Pen
 */

const DIMMED = 0.16;
/** A canvas is far slower with one long path than with many short ones. */
const LINES_PER_PATH = 128;

/** Nodes grow more slowly than the picture, so that zooming makes room between them. @param {Picture} picture @param {Camera} camera */
export function radiusOn(picture, camera) {
  const scale = picture.isOverview
    ? camera.scale
    : Math.min(camera.scale / camera.zoom, 1) * camera.zoom ** 0.6;
  const [least, most] = picture.isOverview
    ? [2, Infinity]
    : [picture.dots.length > 500 ? 1.3 : 3.5, 18];
  return (/** @type {Dot} */ dot) => Math.min(Math.max(dot.radius * scale, least), most);
}

/** @param {Pen} pen @param {[Point, Point][]} lines @param {{colour: string, width: number, opacity: number}} style */
export function strokeLines(pen, lines, { colour, width, opacity }) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
  for (let start = 0; start < lines.length; start += LINES_PER_PATH) {
    pen.beginPath();
    for (const [from, to] of lines.slice(start, start + LINES_PER_PATH)) {
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
    }
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

/** @param {Pen} pen @param {Point} centre @param {number} radius */
export function circle(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/** @param {Pen} pen @param {Point} centre @param {number} reach @param {string} colour */
export function cross(pen, { x, y }, reach, colour) {
  /** @type {(slope: number) => [Point, Point]} */
  const stroke = (slope) => [
    { x: x - reach, y: y - slope * reach },
    { x: x + reach, y: y + slope * reach },
  ];
  strokeLines(pen, [stroke(1), stroke(-1)], { colour, width: 2.5, opacity: 1 });
}

/** @param {Pen} pen @param {[Spot, Spot][]} edges @param {Look} look @param {number} strength from 0 to 1 */
function paintEdges(pen, edges, look, strength) {
  const { muted } = inks();
  const opacity = strength * Math.min(Math.max(11 / Math.sqrt(edges.length), 0.06), 0.5);
  // A line of one device pixel has a fast path of its own.
  const width = edges.length > 1500 ? 1 / devicePixelRatio : 1;
  /** Those that are lit, by colour, with the plain ones at the back. @type {Map<string, [Spot, Spot][]>} */
  const lit = new Map([[muted, []]]);
  /** @type {[Spot, Spot][]} */
  const dimmed = [];
  for (const edge of edges) {
    const [a, b] = edge;
    const colour = a.colour === b.colour && look.marked ? a.colour : muted;
    if (!a.isLit || !b.isLit) dimmed.push(edge);
    else if (!lit.get(colour)?.push(edge)) lit.set(colour, [edge]);
  }
  strokeLines(pen, dimmed, { colour: muted, width, opacity: 0.25 * opacity });
  for (const [colour, lines] of lit)
    strokeLines(pen, lines, {
      colour,
      width,
      opacity: colour === muted ? (edges.length > 1500 ? 0.4 : 0.7) * opacity : 1.3 * opacity,
    });
}

/** @param {Pen} pen @param {Spot[]} spots @param {Look} look */
function paintDots(pen, spots, look) {
  const { paper, text, bad } = inks();
  for (const spot of [
    ...spots.filter((spot) => !spot.isLit),
    ...spots.filter((spot) => spot.isLit),
  ]) {
    if (look.isCrossedOut?.(spot.dot)) {
      cross(pen, spot, 0.8 * spot.radius + 1, bad);
      continue;
    }
    circle(pen, spot, spot.radius);
    Object.assign(pen, {
      globalAlpha: spot.isLit ? (look.opacityOf?.(spot.dot) ?? 1) : DIMMED,
      fillStyle: spot.colour,
      strokeStyle: paper,
      lineWidth: 1,
    });
    pen.fill();
    if (spot.radius > 3) pen.stroke();
  }
  /** @param {Dot[] | undefined} dots @param {string} strokeStyle @param {number} gap */
  function ring(dots, strokeStyle, gap) {
    const wanted = new Set(dots);
    Object.assign(pen, { globalAlpha: 1, strokeStyle, lineWidth: 2 });
    for (const spot of spots.filter(({ dot }) => wanted.has(dot))) {
      circle(pen, spot, spot.radius + gap);
      pen.stroke();
    }
  }
  ring(look.atFault, bad, 2.5);
  ring(look.ringed, text, look.atFault?.length ? 5.5 : 3);
}

/** @param {Pen} pen @param {Picture} picture @param {Camera} camera @param {Look} look */
export function paint(pen, picture, camera, look) {
  const { width, height } = camera;
  const radiusOf = radiusOn(picture, camera);
  /** @type {(dot: Dot) => Spot} */
  const spotOf = (dot) => ({
    ...camera.onScreen(dot),
    dot,
    radius: radiusOf(dot),
    colour: look.colourOf(dot),
    isLit: look.isLit?.(dot) ?? true,
  });
  const spots = new Map(picture.dots.map((dot) => [dot, spotOf(dot)]));
  /** @param {Spot} a @param {Spot} b */
  const mayShow = (a, b) =>
    Math.max(a.x, b.x) > -a.radius &&
    Math.min(a.x, b.x) < width + a.radius &&
    Math.max(a.y, b.y) > -a.radius &&
    Math.min(a.y, b.y) < height + a.radius;
  /** @param {[Dot, Dot]} edge */
  const onScreen = ([a, b]) => /** @type {[Spot, Spot]} */ ([spots.get(a), spots.get(b)]);
  /** @param {[Dot, Dot][]} edges */
  const inView = (edges) => edges.map(onScreen).filter(([a, b]) => mayShow(a, b));

  const { text } = inks();
  const marked = look.marked ? inView(picture.marked[look.marked]) : [];
  paintEdges(pen, inView(picture.edges), look, marked.length > 0 ? 0.6 : 1);
  strokeLines(pen, marked, {
    colour: text,
    width: marked.length > 1500 ? 1 / devicePixelRatio : 2,
    opacity: marked.length > 1500 ? 0.3 : 0.65,
  });
  /** @type {[Dot, Dot][]} */
  const ofRinged = (look.ringed ?? []).flatMap((dot) =>
    dot.neighbours.map((other) => /** @type {[Dot, Dot]} */ ([dot, other])),
  );
  strokeLines(
    pen,
    inView(ofRinged).filter(([, other]) => other.isLit),
    { colour: text, width: 1, opacity: 0.5 },
  );

  if (look.showsWeights) paintWeights(pen, picture.edges.map(onScreen), picture.weights);
  const visible = [...spots.values()].filter((spot) => mayShow(spot, spot));
  paintDots(pen, visible, look);
  paintLabels(pen, visible, camera, look);
}

// A layout from the server, made ready to draw.

import { get, pathOf } from "../core/api.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Arguments, Schemas } from "../core/types.js"
 * @typedef {Schemas["PlacedNode"] & {neighbours: Dot[]}} Dot
 * @typedef {ReturnType<typeof prepared>} Picture
 */

/** A layout's coordinates run from 0 to this. */
const SIDE = 1000;

/** @param {Schemas["Layout"]} layout */
function prepared(layout) {
  const largestDegree = Math.max(1, ...layout.nodes.map((node) => node.degree));
  const room = (0.13 * SIDE) / Math.sqrt(layout.nodes.length);
  /** @param {Schemas["PlacedNode"]} node */
  const sizedByDegree = (node) =>
    Math.min(node.radius, room) * (0.65 + 0.85 * Math.sqrt(node.degree / largestDegree));
  /** @type {Dot[]} */
  const dots = layout.nodes.map((node) => ({
    ...node,
    radius: layout.nodes_are_communities ? 0.85 * node.radius : sizedByDegree(node),
    neighbours: [],
  }));

  const ends = (/** @type {number[]} */ places) =>
    /** @type {[Dot, Dot]} */ (places.map((place) => dots[place]));
  const edges = layout.edges.map(ends);
  for (const [a, b] of edges) {
    a.neighbours.push(b);
    b.neighbours.push(a);
  }
  return {
    /** Largest first, which is the order in which they get labels. */
    dots: dots.toSorted((a, b) => b.radius - a.radius),
    edges,
    /** Of those edges, if the graph has weights and is small. */
    weights: layout.weights ?? [],
    /** The edges that are part of the job's answer, and of the answer `beside` it. */
    marked: { value: layout.marked.map(ends), other: layout.other_marked?.map(ends) ?? [] },
    byLabel: new Map(layout.nodes_are_communities ? [] : dots.map((dot) => [dot.label, dot])),
    isOverview: layout.nodes_are_communities,
    isPartial: layout.nodes_are_communities || layout.nodes.length < layout.graph_nodes,
    caption: layout.caption,
  };
}

/** @param {Page} page @param {Arguments<"/jobs/{id}/layout">} values */
export function pictureOf(page, values) {
  const route = "/jobs/{id}/layout";
  return page.load(pathOf(route, values), async (signal) =>
    prepared(await get(route, { ...values, detail: "full" }, signal)),
  );
}

/** Those of `labels` that are drawn. @param {Picture} picture @param {string[]} labels */
export const dotsOf = (picture, labels) =>
  labels.flatMap((label) => picture.byLabel.get(label) ?? []);

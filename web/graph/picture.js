// A layout from the server, made ready to draw.

import { get, withQuery } from "../api.js";

/**
 * @import { Json, Layout, PlacedNode } from "../types.js"
 * @typedef {PlacedNode & {neighbours: Dot[]}} Dot
 * @typedef {ReturnType<typeof pictureOf>} Picture
 */

/** A layout's coordinates run from 0 to this. */
const SIDE = 1000;

/** @param {Layout} layout */
function pictureOf(layout) {
  const largestDegree = Math.max(1, ...layout.nodes.map((node) => node.degree));
  const room = (0.13 * SIDE) / Math.sqrt(layout.nodes.length);
  /** @param {PlacedNode} node */
  const sizedByDegree = (node) =>
    Math.min(node.radius, room) * (0.65 + 0.85 * Math.sqrt(node.degree / largestDegree));
  /** @type {Dot[]} */
  const dots = layout.nodes.map((node) => ({
    ...node,
    radius: layout.nodes_are_communities ? 0.85 * node.radius : sizedByDegree(node),
    neighbours: [],
  }));

  const ends = (/** @type {[number, number]} */ [a, b]) =>
    /** @type {[Dot, Dot]} */ ([dots[a], dots[b]]);
  const edges = layout.edges.map(ends);
  for (const [a, b] of edges) {
    a.neighbours.push(b);
    b.neighbours.push(a);
  }
  return {
    /** Largest first, which is the order in which they get labels. */
    dots: dots.toSorted((a, b) => b.radius - a.radius),
    edges,
    marked: layout.marked.map(ends),
    byLabel: new Map(layout.nodes_are_communities ? [] : dots.map((dot) => [dot.label, dot])),
    isOverview: layout.nodes_are_communities,
    isPartial: layout.nodes_are_communities || layout.nodes.length < layout.graph_nodes,
    caption: layout.caption,
  };
}

/** @param {string} id of a job @param {Json} query @param {AbortSignal} signal */
export const loadPicture = async (id, query, signal) =>
  pictureOf(await get(withQuery(`/jobs/${id}/layout`, { detail: "full", ...query }), signal));

// Replays a traced job round by round, with its messages moving along the edges.

import { get, lines } from "./api.js";
import { el, errorBox, format } from "./dom.js";

/**
 * @import { Job, Layout } from "./types.js"
 * @typedef {{number: number, count: number, phases: Set<string>, moves: [number, number][]}} Round
 */

const MOST_MESSAGES = 200_000;
const ROUND_MILLISECONDS = 700;
/** A layout's coordinates run from 0 to this. */
const SIDE = 1000;

/** The rounds in which anything was sent. @param {Job} job @param {Layout} layout @param {AbortSignal} signal */
async function readRounds(job, layout, signal) {
  const places = new Map(layout.nodes.map((node, place) => [node.label, place]));
  /** @type {Round[]} */
  const rounds = [];
  let total = 0;
  for await (const line of lines(`/jobs/${job.id}/trace`, signal)) {
    const message = JSON.parse(line);
    let round = rounds.at(-1);
    if (!round || round.number !== message.round) {
      if (total >= MOST_MESSAGES) break;
      round = { number: message.round, count: 0, phases: new Set(), moves: [] };
      rounds.push(round);
    }
    const [from, to] = [places.get(message.from), places.get(message.to)];
    if (from !== undefined && to !== undefined) round.moves.push([from, to]);
    round.phases.add(message.phase);
    round.count += 1;
    total += 1;
  }
  return rounds;
}

/** @param {HTMLCanvasElement} canvas @param {Layout} layout @param {Round["moves"]} moves @param {number} progress from 0 to 1 */
function draw(canvas, { nodes, edges }, moves, progress) {
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const at = (/** @type {number} */ place) => nodes[place] ?? { x: 0, y: 0 };
  /** @param {[number, number][]} pairs @param {string} colour */
  const stroke = (pairs, colour) => {
    pen.beginPath();
    for (const [from, to] of pairs) {
      pen.moveTo(at(from).x, at(from).y);
      pen.lineTo(at(to).x, at(to).y);
    }
    pen.strokeStyle = colour;
    pen.stroke();
  };
  /** @param {number} x @param {number} y @param {number} radius @param {string} colour */
  const dot = (x, y, radius, colour) => {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
  };
  pen.setTransform(canvas.width / SIDE, 0, 0, canvas.width / SIDE, 0, 0);
  pen.clearRect(0, 0, SIDE, SIDE);
  pen.lineWidth = 1.5;
  stroke(edges, edges.length > 400 ? "#e3e7ec" : "#c6ccd5");
  stroke(moves, "#7f8a99");
  for (const node of nodes) dot(node.x, node.y, node.radius, node.colour);
  for (const [from, to] of moves) {
    const [start, end] = [at(from), at(to)];
    dot(start.x + (end.x - start.x) * progress, start.y + (end.y - start.y) * progress, moves.length > 300 ? 3 : 5, "#1d2530");
  }
}

/** @param {Job} job @param {Layout} layout @param {Round[]} rounds @param {AbortSignal} signal */
function player(job, layout, rounds, signal) {
  const height = Math.max(...layout.nodes.map((node) => node.y + node.radius)) + 30;
  const canvas = el("canvas", { width: 1400, height: (1400 * height) / SIDE, role: "img", ariaLabel: "The messages of this round" });
  const slider = el("input", { type: "range", min: "0", max: String(rounds.length - 1), value: "0", ariaLabel: "Round" });
  const [status, play] = [el("p", { className: "muted", role: "status" }), el("button", { type: "button" }, "Play")];
  /** The place among the rounds; its fraction is how far the messages have come. */
  let position = 0.4;
  let isPlaying = false;

  /** @param {number} next @param {boolean} goOn */
  function moveTo(next, goOn) {
    isPlaying = goOn && next < rounds.length;
    position = Math.min(Math.max(next, 0), rounds.length - 0.001);
    const round = rounds[Math.floor(position)];
    if (!round) return;
    slider.value = String(Math.floor(position));
    play.textContent = isPlaying ? "Pause" : "Play";
    const text = `Round ${format(round.number)} of ${format(job.stats?.rounds)}: ${format(round.count)} messages (${[...round.phases].join(", ")})`;
    if (status.textContent !== text) status.textContent = text;
    draw(canvas, layout, round.moves, position % 1);
  }
  /** @param {number} before */
  function animate(before) {
    requestAnimationFrame((now) => {
      if (!isPlaying || signal.aborted) return;
      moveTo(position + Math.max(now - before, 0) / ROUND_MILLISECONDS, true);
      animate(now);
    });
  }
  play.onclick = () => {
    moveTo(!isPlaying && position > rounds.length - 0.01 ? 0 : position, !isPlaying);
    animate(performance.now());
  };
  slider.oninput = () => moveTo(Number(slider.value) + 0.4, false);
  /** @param {string} label @param {number} step */
  const stepper = (label, step) => el("button", { type: "button", onclick: () => moveTo(Math.floor(position) + step + 0.4, false) }, label);
  moveTo(position, false);
  const isPartial = rounds.at(-1)?.number !== job.stats?.rounds || job.stats?.trace_truncated;
  const controls = el("div", "row", play, stepper("Back", -1), stepper("Next", 1), slider);
  return el("div", "stack", controls, status, canvas, isPartial && el("small", {}, "The trace is long, so only its first rounds are replayed."));
}

/** @param {Job} job @param {AbortSignal} signal */
export function replay(job, signal) {
  const [frame, errors] = [el("div"), errorBox()];
  void errors.attempt(async () => {
    /** @type {Layout} */
    const layout = await get(`/jobs/${job.id}/layout`, signal);
    const rounds = layout.nodes_are_communities ? [] : await readRounds(job, layout, signal);
    const reason = layout.nodes_are_communities ? "The graph is too large to replay node by node." : "No message was sent.";
    frame.replaceChildren(rounds.length ? player(job, layout, rounds, signal) : el("p", "muted", reason));
  });
  return el("div", {}, errors.element, frame);
}

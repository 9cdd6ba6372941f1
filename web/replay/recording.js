// A traced job's messages and states, arranged by round.

import { lines } from "../api.js";

/**
 * @import { Job, Json } from "../types.js"
 * @typedef {{from: string, to: string, bits: number, payload: string, phase: string, lost?: boolean, message?: {kind: string, fields: Json}}} Message
 * @typedef {{round: number, state: Json}} Change
 */

/** More would take a browser too long to read. */
const MOST_LINES = 200_000;

/** @param {Message} message */
export const kindOf = (message) => message.message?.kind ?? "raw bits";

/**
 * Reads whole rounds until there are too many lines. Returns the last round that is complete.
 * @param {string} path @param {AbortSignal} signal @param {(line: any) => void} take
 */
async function readRounds(path, signal, take) {
  let count = 0;
  let round = 0;
  for await (const text of lines(path, signal)) {
    const line = JSON.parse(text);
    if (count >= MOST_LINES && line.round > round) return line.round - 1;
    round = line.round;
    count += 1;
    take(line);
  }
  return Infinity;
}

/** @template K, V @param {Map<K, V[]>} lists @param {K} key @param {V} item */
function add(lists, key, item) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key)?.push(item);
}

export class Recording {
  /** By round. @type {Map<number, Message[]>} */
  #messages = new Map();
  /** By node. @type {Map<string, Change[]>} */
  #changes = new Map();
  /** Every value that was shown, by its name. @type {Map<string, unknown[]>} */
  shownValues = new Map();
  /** The rounds in which something happens, and the first and the last. @type {number[]} */
  eventful = [];
  /** The rounds in which a phase sends after a round in which it did not. @type {number[]} */
  phaseStarts = [];
  /** @type {string[]} */
  kinds = [];
  lastRound = 1;
  isPartial = false;
  hasLosses = false;
  hasCrashes = false;

  /** @param {Job} job @param {Json} request @param {AbortSignal} signal */
  static async load({ id, stats }, request, signal) {
    const recording = new Recording();
    /** @param {Change & {node: string}} line */
    function addChange({ node, round, state }) {
      add(recording.#changes, node, { round, state });
      for (const [name, value] of Object.entries(state)) add(recording.shownValues, name, value);
    }
    /** Release 0.1.0 recorded no states. @param {import("../api.js").ApiError} error */
    const unlessAbsent = (error) => (error.code === "no_trace" ? Infinity : Promise.reject(error));
    const complete = await Promise.all([
      readRounds(`/jobs/${id}/trace`, signal, (line) => add(recording.#messages, line.round, line)),
      readRounds(`/jobs/${id}/states`, signal, addChange).catch(unlessAbsent),
    ]);
    // The engine shows a crash as a state, which is nothing to colour by.
    recording.hasCrashes =
      request.network?.crashes?.length > 0 && recording.shownValues.delete("crashed");
    recording.#index(stats ?? {}, Math.min(...complete));
    return recording;
  }

  /** @param {Json} stats @param {number} lastComplete */
  #index(stats, lastComplete) {
    const changed = [...this.#changes.values()].flat().map(({ round }) => round);
    const rounds = [...new Set([1, ...this.#messages.keys(), ...changed])].sort((a, b) => a - b);
    const lastSent = [...this.#messages.keys()].at(-1) ?? 1;
    // Nodes read the last messages, and return, in the round after the last that is counted.
    const halt = (stats.rounds_to_halt ?? stats.rounds) + 1;
    this.lastRound = Math.min(stats.trace_truncated ? lastSent : halt, lastComplete);
    this.isPartial = this.lastRound < halt || stats.states_truncated;
    const all = new Set([...rounds, this.lastRound]);
    this.eventful = [...all].filter((round) => round <= this.lastRound).sort((a, b) => a - b);

    const kinds = new Set();
    /** @type {string[]} */
    let before = [];
    for (const [round, messages] of this.#messages) {
      const phases = this.phasesIn(round);
      if (round <= this.lastRound && phases.some((phase) => !before.includes(phase)))
        this.phaseStarts.push(round);
      before = phases;
      for (const message of messages) kinds.add(kindOf(message));
      this.hasLosses ||= messages.some((message) => message.lost);
    }
    this.kinds = [...kinds];
  }

  /** @param {number} round */
  sentIn = (round) => this.#messages.get(round) ?? [];

  /** @param {number} round */
  phasesIn = (round) => [...new Set(this.sentIn(round).map((message) => message.phase))];

  /** What it shows at the end of that round. @param {string} node @param {number} round */
  stateOf = (node, round) =>
    this.#changes.get(node)?.findLast((change) => change.round <= round)?.state ?? {};

  /** @param {string} node @param {number} round */
  hasCrashed = (node, round) => this.hasCrashes && this.stateOf(node, round).crashed === true;
}

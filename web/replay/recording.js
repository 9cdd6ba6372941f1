// What a traced job has recorded, arranged by round and by node.

import { readRounds } from "./lines.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job, Json, Schemas } from "../core/types.js"
 *
 * @typedef {"lost" | "asleep" | "returned" | "crashed"} Fate Why a message is never read.
 * @typedef {Schemas["TraceLine"] & {fate?: Fate}} Message
 */

/** @param {Message} message */
export const kindOf = (message) => message.message?.kind ?? "raw bits";

/** @template K, V @param {Map<K, V[]>} lists @param {K} key @param {V} item */
function add(lists, key, item) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key)?.push(item);
}

/** The last of `lines`, which are in order, up to a round. @template {{round: number}} Line @param {Line[]} lines @param {number} round */
function lastBy(lines = [], round) {
  let [low, high] = [0, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((lines[middle]?.round ?? 0) <= round) low = middle + 1;
    else high = middle;
  }
  return lines[low - 1];
}

export class Recording {
  /** By round. @type {Map<number, Message[]>} */
  #messages = new Map();
  /** By node. @type {Map<string, Schemas["StateLine"][]>} */
  #changes = new Map();
  /** By node. @type {Map<string, Schemas["ActivityLine"][]>} */
  #sleeps = new Map();
  /** By node. @type {Map<string, Schemas["ActivityLine"]>} */
  returns = new Map();
  /** @type {Schemas["LogLine"][]} */
  log = [];
  /** Every value that was shown, by its name. @type {Map<string, unknown[]>} */
  shownValues = new Map();
  /** The rounds in which something happens, and the first and the last. @type {number[]} */
  eventful = [];
  /** The rounds in which a phase sends after a round in which it did not. @type {number[]} */
  phaseStarts = [];
  /** @type {string[]} */
  kinds = [];
  /** The messages that came while their receivers slept. @type {Message[]} */
  missed = [];
  /** The rounds of the last lines that were read. */
  #lastChange = 0;
  #lastActivity = 0;
  lastRound = 1;
  isPartial = false;
  hasLosses = false;
  hasCrashes = false;

  /** @param {Job} job @param {Json} request @param {AbortSignal} signal */
  static async load(job, request, signal) {
    const recording = new Recording();
    /** @type {(name: string, take: (line: any) => void) => Promise<number>} */
    const read = (name, take) => readRounds(`/jobs/${job.id}/${name}`, signal, take);
    const complete = await Promise.all([
      read("trace", (line) => add(recording.#messages, line.round, line)),
      read("states", (line) => recording.#addChange(line)),
      read("activity", (line) => recording.#addActivity(line)),
      read("log", (line) => recording.log.push(line)),
    ]);
    // The engine shows a crash as a state, which is nothing to colour by.
    recording.hasCrashes =
      request.network?.crashes?.length > 0 && recording.shownValues.delete("crashed");
    recording.#findEnd(job, Math.min(...complete));
    recording.#index();
    return recording;
  }

  /** @param {Schemas["StateLine"]} line */
  #addChange(line) {
    this.#lastChange = line.round;
    add(this.#changes, line.node, line);
    for (const [name, value] of Object.entries(line.state)) add(this.shownValues, name, value);
  }

  /** @param {Schemas["ActivityLine"]} line */
  #addActivity(line) {
    this.#lastActivity = line.round;
    if (line.returned) this.returns.set(line.node, line);
    else add(this.#sleeps, line.node, line);
  }

  /** @param {Job} job @param {number} lastComplete */
  #findEnd({ stats, error, summary }, lastComplete) {
    // Nodes read the last messages, and return, in the round after the last that is counted.
    const end = error?.round ?? (stats?.rounds_to_halt ?? stats?.rounds ?? 0) + 1;
    const ends = [end, lastComplete];
    if (stats?.trace_truncated) ends.push([...this.#messages.keys()].at(-1) ?? 1);
    // A cancel or a time limit cuts all the recordings in one round, and not where each is full.
    const wasCut = stats?.trace_truncated && !summary && !error?.round;
    if (stats?.states_truncated && !wasCut) ends.push(this.#lastChange - 1);
    if (stats?.activity_truncated) ends.push(this.#lastActivity - 1);
    this.lastRound = Math.max(Math.min(...ends), 1);
    this.isPartial = Math.min(...ends) < end;
  }

  #index() {
    const lines = [...[...this.#changes.values()].flat(), ...this.returns.values(), ...this.log];
    // A message is read in the round after it is sent.
    const busy = [...this.#messages.keys()].flatMap((round) => [round, round + 1]);
    const rounds = new Set([1, this.lastRound, ...busy, ...lines.map(({ round }) => round)]);
    this.eventful = [...rounds].filter((round) => round <= this.lastRound).sort((a, b) => a - b);

    const kinds = new Set();
    /** @type {string[]} */
    let before = [];
    for (const [round, messages] of this.#messages) {
      const phases = this.phasesIn(round);
      if (round <= this.lastRound && phases.some((phase) => !before.includes(phase)))
        this.phaseStarts.push(round);
      before = phases;
      for (const message of messages) {
        kinds.add(kindOf(message));
        message.fate = this.#fateOf(message);
        if (message.fate === "asleep") this.missed.push(message);
        this.hasLosses ||= message.fate === "lost";
      }
    }
    this.kinds = [...kinds];
  }

  /** @param {Message} message @returns {Fate | undefined} */
  #fateOf({ lost, to, round }) {
    if (lost) return "lost";
    if (this.returnOf(to, round)) return "returned";
    if (this.hasCrashed(to, round + 1)) return "crashed";
    return this.wakingRound(to, round + 1) === undefined ? undefined : "asleep";
  }

  /** @param {number} round */
  sentIn = (round) => this.#messages.get(round) ?? [];

  /** @param {number} round */
  phasesIn = (round) => [...new Set(this.sentIn(round).map((message) => message.phase))];

  /** What it shows at the end of that round. @param {string} node @param {number} round */
  stateOf = (node, round) => lastBy(this.#changes.get(node), round)?.state ?? {};

  /** @param {string} node @param {number} round */
  hasCrashed = (node, round) => this.hasCrashes && this.stateOf(node, round).crashed === true;

  /** Its return, if that was by the end of that round. @param {string} node @param {number} round */
  returnOf(node, round) {
    const line = this.returns.get(node);
    return line && line.round <= round ? line : undefined;
  }

  /** If it sleeps through that round, the round in which it wakes. @param {string} node @param {number} round */
  wakingRound(node, round) {
    const until = lastBy(this.#sleeps.get(node), round - 1)?.sleeps_until ?? 0;
    return until > round ? until : undefined;
  }
}

/** @param {Page} page @param {Job} job @param {Json} request */
export const recordingOf = (page, job, request) =>
  page.load(`recording ${job.id}`, (signal) => Recording.load(job, request, signal));

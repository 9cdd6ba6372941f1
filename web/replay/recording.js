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

/** The round in which it is read, or would be if it were not lost. @param {Message} message */
export const arrivalOf = ({ round, arrives }) => arrives ?? round + 1;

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
  /** By the round of their arrival. @type {Map<number, Message[]>} */
  #arrivals = new Map();
  /** What `onTheWayIn` last gave, since each frame of a round asks again. */
  #onTheWay = { round: 0, messages: /** @type {Message[]} */ ([]) };
  /** By node, where they are not its place in the graph. @type {Map<string, number>} */
  #ids = new Map();
  /** By anonymous node, its neighbours from port 1 on. @type {Map<string, string[]>} */
  ports = new Map();
  /** By node. @type {Map<string, Schemas["ActivityLine"][]>} */
  decisions = new Map();
  /** By node, in the order of their rounds. @type {Map<string, Schemas["ActivityLine"]>} */
  partialCrashes = new Map();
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
  hasDelays = false;
  isAnonymous = false;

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
    const { crashes, random_crashes, delay, ids } = request.network ?? {};
    const mayCrash = crashes?.length > 0 || random_crashes?.count > 0;
    recording.hasCrashes = mayCrash && recording.shownValues.delete("crashed");
    recording.hasDelays = Boolean(delay);
    recording.isAnonymous = ids === "anonymous";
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
    else if (line.decided) add(this.decisions, line.node, line);
    else if (line.reaches) this.partialCrashes.set(line.node, line);
    else if (line.ports) this.ports.set(line.node, line.ports);
    else if (line.id !== undefined) this.#ids.set(line.node, line.id);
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
    for (const message of [...this.#messages.values()].flat())
      add(this.#arrivals, arrivalOf(message), message);
    const byNode = [...this.#changes.values(), ...this.decisions.values()];
    const lines = [...byNode.flat(), ...this.returns.values(), ...this.log];
    const busy = [...this.#messages.keys(), ...this.#arrivals.keys()];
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
  #fateOf(message) {
    const { lost, to } = message;
    const arrival = arrivalOf(message);
    if (lost) return "lost";
    if (this.returnOf(to, arrival - 1)) return "returned";
    const hasLastTurn = this.partialCrashes.get(to)?.round === arrival;
    if (this.hasCrashed(to, arrival) && !hasLastTurn) return "crashed";
    return this.wakingRound(to, arrival) === undefined ? undefined : "asleep";
  }

  /** @param {number} round */
  sentIn = (round) => this.#messages.get(round) ?? [];

  /** @param {number} round */
  arrivingIn = (round) => this.#arrivals.get(round) ?? [];

  /** The messages that travel between that round and the next. @param {number} round */
  onTheWayIn = (round) => {
    if (!this.hasDelays) return this.sentIn(round);
    if (this.#onTheWay.round !== round) {
      const later = [...this.#arrivals].filter(([arrival]) => arrival > round);
      const messages = later.flatMap(([, all]) => all.filter((message) => message.round <= round));
      this.#onTheWay = { round, messages };
    }
    return this.#onTheWay.messages;
  };

  /** The id by which the program knew a node, unless it had none. @param {{label: string, id: number}} dot */
  idOf = ({ label, id }) => (this.isAnonymous ? undefined : (this.#ids.get(label) ?? id));

  /** What it has returned, or else last decided, by the end of that round. @param {string} node @param {number} round */
  outputOf = (node, round) => this.returnOf(node, round) ?? lastBy(this.decisions.get(node), round);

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

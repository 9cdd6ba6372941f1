// The playground's drafts. Each example, the blank start and each job that was opened here has its own, so
// choosing or opening another loses nothing.

import { forget, kept, keptNames, recall } from "../core/storage.js";
import { chosenPart, graphDraft, readGraph } from "../forms/graph-form.js";
import { readRunOptions, runOptionsOf } from "../forms/run-options.js";
import { readFields, textsOf } from "../forms/schema-form.js";
import { DRAFT_OF_A_JOB } from "../ui/paths.js";

/**
 * @import { Json, Offer } from "../core/types.js"
 * @import { GraphDraft } from "../forms/graph-form.js"
 * @import { Texts } from "../forms/schema-form.js"
 *
 * @typedef {object} Draft
 * @property {string} script
 * @property {string | null} check null until the user chooses one
 * @property {string} [checker] absent until the user changes it
 * @property {string} [family] of the graphs to search; absent until the user chooses one
 * @property {{script: string, check: string, checker?: string}} origin what the draft began as
 * @property {Texts} params but for the script, its check and its checker
 * @property {GraphDraft} graph
 * @property {Texts} options
 * @property {{id: string, content: string, found?: string} | null} run its last job, what the draft then had, and
 *   for a counterexample what the search said of it
 */

/** A wrong script may never end. */
export const RUN_SECONDS = 10;
export const BLANK = "blank";
/** Release 0.2.0 had one draft for all jobs. */
export const LEGACY_JOB_DRAFT = "from a job";
const OWN = "own-";
const STORED = "draft-";
/** A script with less than this share of its origin's lines is another protocol. */
const LEAST_KEPT_SHARE = 1 / 3;

export const BLANK_REQUEST = {
  params: {
    source: `local Hello = message("hello", { value = 8 })

function run(node)
	node:broadcast(Hello { value = 1 })
	local inbox = node:next_round()
	print("got", inbox)
	return #inbox
end
`,
  },
  graph: { generator: { model: "grid", rows: 4, columns: 5 } },
  seed: 1,
};

/** The id of the job that a draft is named after, if it is. @param {string} name */
export const jobOfDraft = (name) =>
  name.startsWith(DRAFT_OF_A_JOB) ? name.slice(DRAFT_OF_A_JOB.length) : undefined;

/** The title that the user gave a draft, if they did. @param {string} name */
export const ownTitle = (name) => (name.startsWith(OWN) ? name.slice(OWN.length) : undefined);

/** The names of the user's own drafts, and of the edited ones of jobs. */
export const addedDraftNames = () =>
  [OWN, DRAFT_OF_A_JOB]
    .flatMap((start) => keptNames(STORED + start))
    .map((name) => name.slice(STORED.length));

/** Returns the copy's name. @param {Draft} draft @param {string} title */
export function copyDraft(draft, title) {
  const name = OWN + title;
  if (addedDraftNames().includes(name))
    throw new Error(`There is a draft called \`${title}\` already.`);
  // Only what has changed is saved, so the copy starts as nothing.
  Object.assign(
    kept("localStorage", storedName(name), () => ({})),
    structuredClone(draft),
  );
  return name;
}

/** @param {string} name */
export const storedName = (name) => STORED + name;

/** What release 0.2.0 has kept under that name. @param {string} name @returns {Json | undefined} */
export const legacyRequest = (name) => recall("drafts")?.requests?.[name];

/** All that decides a run's outcome. @param {Draft} draft */
export const contentOf = (draft) =>
  JSON.stringify([
    draft.script,
    checkOf(draft),
    draft.params,
    chosenPart(draft.graph),
    draft.options,
    // Without a checker there is no entry, so that the content stored with an older draft still matches.
    ...[checkerOf(draft)].filter(Boolean),
  ]);

/** @param {Offer[]} generators @param {Json} request @param {string} [id] of a job that ran it @returns {Draft} */
export function draftOf(generators, request, id) {
  const { source, check, checker, ...params } = request.params;
  /** @type {Draft} */
  const draft = {
    script: source,
    check: null,
    origin: { script: source, check: check ?? "", checker },
    params: textsOf(params),
    graph: graphDraft(generators, request.graph),
    options: runOptionsOf(request),
    run: null,
  };
  return id ? { ...draft, run: { id, content: contentOf(draft) } } : draft;
}

/** @param {string} name @param {() => Draft} initial */
export const draftNamed = (name, initial) => kept("localStorage", storedName(name), initial);

/** @param {string} name */
export const discard = (name) => forget(storedName(name));

/** Whether the script has been replaced, and not just changed. @param {Draft} draft */
export function isAnotherProtocol({ script, origin }) {
  // Lines such as `end` are in every script.
  const distinctiveLines = (/** @type {string} */ text) =>
    text
      .split("\n")
      .map((line) => line.trim())
      .filter((line) => line.length > 8 && !/^(--|function run)/.test(line));
  const [lines, original] = [new Set(distinctiveLines(script)), distinctiveLines(origin.script)];
  return original.filter((line) => lines.has(line)).length < LEAST_KEPT_SHARE * original.length;
}

/** An example's check goes with its protocol, and does not judge another that is pasted over it. @param {Draft} draft */
export const checkOf = (draft) =>
  draft.check ?? (isAnotherProtocol(draft) ? "" : draft.origin.check);

/** The same goes for its checker. @param {Draft} draft */
export const checkerOf = (draft) =>
  draft.checker ?? (isAnotherProtocol(draft) ? "" : (draft.origin.checker ?? ""));

/** Its request, but for the graph. @param {Draft} draft @param {Json} schema of its `params` @param {number} seconds @returns {Json} */
export const readProtocol = (draft, schema, seconds) => ({
  algorithm: "script",
  params: {
    source: draft.script,
    check: checkOf(draft) || undefined,
    checker: checkerOf(draft).trim() ? checkerOf(draft) : undefined,
    ...readFields(schema, draft.params),
  },
  ...readRunOptions(draft.options, seconds),
});

/** @param {Draft} draft @param {Json} schema of its `params` @param {Offer[]} generators @param {number} seconds @returns {Json} */
export const readDraft = (draft, schema, generators, seconds) => ({
  ...readProtocol(draft, schema, seconds),
  graph: readGraph(generators, draft.graph),
});

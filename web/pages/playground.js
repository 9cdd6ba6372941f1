// Write a protocol, run it, and watch it beside its source.

import { ApiError, post } from "../core/api.js";
import { isUnsaved, kept, recall } from "../core/storage.js";
import { el } from "../core/view.js";
import { graphFields, graphInWords } from "../forms/graph-form.js";
import { catalogueOf, editableRequest } from "../forms/job-form.js";
import { runOptionFields } from "../forms/run-options.js";
import { propertiesOf, schemaFields } from "../forms/schema-form.js";
import { postJob, runSweep } from "../forms/submit.js";
import {
  BLANK,
  BLANK_REQUEST,
  checkOf,
  contentOf,
  discard,
  draftNamed,
  draftOf,
  EARLIER_JOB,
  earlierDraft,
  isAnotherProtocol,
  jobDraftNames,
  jobOfDraft,
  readDraft,
  RUN_SECONDS,
  storedName,
} from "../playground/drafts.js";
import { editor } from "../playground/editor.js";
import { canGrow, STAND_IN, sweepOverSize, TRIAL_SECONDS } from "../playground/growth.js";
import { interfaceAtAGlance } from "../playground/interface.js";
import { replay, REWOUND } from "../replay/replay.js";
import { faultyLines } from "../result/figures.js";
import { followJob, progressCard } from "../result/live.js";
import { notice, verdict } from "../result/verdict.js";
import { Actions } from "../ui/actions.js";
import { button, field, menu } from "../ui/controls.js";
import { card, folded, isLive, prose, whenReady } from "../ui/elements.js";
import { shortId } from "../ui/format.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json, Offer, Schemas } from "../core/types.js"
 * @import { Draft } from "../playground/drafts.js"
 * @import { Task } from "../ui/actions.js"
 *
 * @typedef {object} Bench A draft, and what reading it takes.
 * @property {string} name
 * @property {Draft} draft
 * @property {() => Draft} original It needs the replies that it is made from.
 * @property {Offer[]} generators
 * @property {Json} schema of the parameters, but for the script and its check
 * @property {string[]} checks
 */

const FIRST_DRAFT = "luby";

/** The draft that the address names; or else the last that was chosen, which it then names. @param {Page} page */
function draftName(page) {
  const last = kept("localStorage", "playground", () => ({
    name: recall("drafts")?.chosen ?? FIRST_DRAFT,
  }));
  /** @type {string} */
  const name = page.param("draft") ?? last.name;
  page.adjust({ draft: name });
  /** @param {string} chosen */
  function choose(chosen) {
    last.name = chosen;
    page.set({ ...REWOUND, draft: chosen });
  }
  return { name, choose };
}

/** @param {Page} page @param {string} name @param {Schemas["ScriptExample"][]} examples @returns {Bench} */
function benchOf(page, name, examples) {
  const { algorithms, generators } = catalogueOf(page);
  const offer = algorithms.find((each) => each.name === "script");
  if (!offer) throw new Error("This server was built without scripts.");
  const properties = new Map(propertiesOf(offer.parameters, {}));
  const checks = properties.get("check")?.enum ?? [];
  properties.delete("source");
  properties.delete("check");

  function original() {
    const id = jobOfDraft(name);
    if (id) return draftOf(generators, editableRequest(page, id), id);
    return draftOf(
      generators,
      examples.find((each) => each.name === name)?.example ?? BLANK_REQUEST,
    );
  }
  const earlier = earlierDraft(name);
  const draft = draftNamed(name, () => (earlier ? draftOf(generators, earlier) : original()));
  const schema = { properties: Object.fromEntries(properties) };
  return { name, draft, original, generators, schema, checks };
}

/** @param {string} name @param {(name: string) => void} choose @param {Schemas["ScriptExample"][]} examples */
function draftMenu(name, choose, examples) {
  const ofJobs = [...new Set([...jobDraftNames(), name])].filter(jobOfDraft);
  /** @type {(string | [string, string])[]} */
  const choices = [
    [BLANK, "a blank start"],
    ...examples.map((each) => each.name),
    ...ofJobs.map(
      (each) =>
        /** @type {[string, string]} */ ([each, `from job ${shortId(jobOfDraft(each) ?? "")}`]),
    ),
    ...(earlierDraft(EARLIER_JOB) ? [EARLIER_JOB] : []),
  ];
  return field("Draft", menu(choices, name, choose, { name: "example" }));
}

/** @param {Page} page @param {Bench} bench @param {boolean} isRunning */
function controlsOf(page, { draft, schema, generators }, isRunning) {
  const actions = new Actions(page, "run", contentOf(draft));
  const offer = page.local("stand-in", () => ({ content: "" }));
  /** @param {Task} task */
  async function run(task) {
    const content = contentOf(draft);
    const { id } = await postJob(
      { ...readDraft(draft, schema, generators, RUN_SECONDS), trace: true },
      task,
    );
    // Nobody would watch the earlier run any more.
    if (isRunning && draft.run) post("/jobs/{id}/cancel", { id: draft.run.id }).catch(() => {});
    draft.run = { id, content };
    page.adjust(REWOUND);
  }
  /** @param {Task} task @param {Json} [generator] */
  function sweep(task, generator) {
    const request = readDraft(draft, schema, generators, TRIAL_SECONDS);
    return runSweep(page, sweepOverSize(request, generator ?? request.graph.generator), task);
  }
  const grows = draft.graph.source === "Generator" && canGrow(draft.graph.generator.name);
  const sweepButton = grows
    ? actions.button("Sweep over n", sweep)
    : button("Sweep over n", () => (offer.content = contentOf(draft)));
  const standIn = {
    label: "Sweep over random 4-regular graphs",
    work: (/** @type {Task} */ task) => sweep(task, STAND_IN),
  };
  const question = `This graph has no size to vary. Choose a generator such as \`gnp\` or \`grid\`, or sweep over other graphs than this one.`;
  return {
    actions,
    run,
    sweepButton,
    standInOffer: offer.content === contentOf(draft) && notice(page, "remark", question, [standIn]),
  };
}

/** @param {Page} page @param {Bench} bench */
function resetButton(page, { name, draft, original }) {
  function reset() {
    if (!confirm("Discard your changes to this draft?")) return;
    if (earlierDraft(name)) Object.assign(draft, original());
    else discard(name);
    page.adjust(REWOUND);
  }
  return name !== EARLIER_JOB && button("Reset", reset);
}

/** The last run. Once the draft has changed it is put away, so that no verdict stands beside another script. @param {Page} page @param {Draft} draft */
function output(page, draft) {
  if (!draft.run) return card("Replay", el("p", "muted", "Run the script to watch it here."));
  const { id, content } = draft.run;
  const following = followJob(page, id);
  if (following.error instanceof ApiError && following.error.code === "not_found")
    return card("Replay", el("p", "muted", "The last run has been deleted. Run the script again."));
  const job = following.need();
  if (isLive(job)) return progressCard(page, job);

  const isCurrent = content === contentOf(draft);
  const earlier = page.local(`earlier ${id}`, () => ({ isShown: false }));
  const toggle = button(
    `${earlier.isShown ? "Hide" : "Show"} the earlier run`,
    () => (earlier.isShown = !earlier.isShown),
  );
  const changed = "The script or its settings have changed since the last run.";
  const link = el("a", { href: `#/jobs/${id}` }, "Open this job's page");
  const warnings = job.warnings.map((warning) => notice(page, "warning", warning));
  function recorded() {
    const request = page.get("/jobs/{id}/request", { id }).need();
    return job.stats && request.trace
      ? replay(page, job, request)
      : card("Replay", el("p", "muted", "Run the script to watch it here."));
  }
  return [
    !isCurrent && el("div", "warning row outdated", el("p", { role: "status" }, changed), toggle),
    (isCurrent || earlier.isShown) && [
      verdict(page, job, [], [warnings, link]),
      whenReady(recorded),
    ],
  ];
}

/** @param {Page} page @param {Bench} bench */
function scriptForm(page, bench) {
  const { name, draft, generators, schema, checks } = bench;
  const job = draft.run && followJob(page, draft.run.id).value;
  const { actions, run, sweepButton, standInOffer } = controlsOf(
    page,
    bench,
    Boolean(job && isLive(job)),
  );
  const refusal = actions.error instanceof ApiError ? actions.error : undefined;
  const ofSyntax = refusal?.code === "invalid_request" && refusal.line ? [refusal.line] : undefined;
  const ofRun = job && draft.run?.content === contentOf(draft) ? faultyLines(job) : [];

  const check = menu(
    [["", "none"], ...checks],
    checkOf(draft),
    (chosen) => (draft.check = chosen),
    { name: "check" },
  );
  const buttons = el(
    "div",
    "row",
    el("button", "primary", "Run"),
    el("label", "check", "Check", check),
    sweepButton,
    resetButton(page, bench),
  );
  /** @param {KeyboardEvent} event */
  function onkeydown({ key, ctrlKey, metaKey }) {
    if (key === "Enter" && (ctrlKey || metaKey)) void actions.run(run);
  }
  const form = actions.form(
    run,
    editor(page, draft, ofSyntax ?? ofRun),
    buttons,
    isUnsaved(storedName(name)) &&
      el("p", "warning", "This browser does not let the draft be kept."),
    actions.notices(),
    standInOffer,
    interfaceAtAGlance(),
    folded(`Graph: ${graphInWords(draft.graph)}`, graphFields(page, generators, draft.graph)),
    folded("Arguments and inputs", schemaFields(schema, draft.params)),
    folded("Seed, network and limits", runOptionFields(draft.options, RUN_SECONDS)),
  );
  return el("div", { key: name, onkeydown }, form);
}

/** @type {import("../core/page.js").View} */
export function playgroundView(page) {
  const { name, choose } = draftName(page);
  const scripts = page.get("/scripts", {});
  catalogueOf(page);
  const examples = scripts.need().items;
  /** @type {Bench | undefined} */
  let bench;
  const form = whenReady(() => scriptForm(page, (bench = benchOf(page, name, examples))));

  const example = examples.find((each) => each.name === name);
  const draft = bench?.draft;
  const purpose = draft && !isAnotherProtocol(draft) && example?.purpose;
  const protocol = el(
    "section",
    { className: "card stack", ariaLabel: "Protocol" },
    draftMenu(name, choose, examples),
    purpose && el("p", "muted", prose(purpose)),
    form,
  );
  const watched = el("div", "stack", draft && whenReady(() => output(page, draft)));
  return [el("h1", {}, "Playground"), el("div", "halves playground", protocol, watched)];
}

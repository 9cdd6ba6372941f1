// Write a protocol, run it, and watch it beside its source.

import { ApiError, get, latestOnly, post } from "../api.js";
import { card, el, errorBox, field, fill, folded, prose, select } from "../dom.js";
import { graphForm } from "../forms/graph-form.js";
import { runOptions } from "../forms/run-options.js";
import { schemaForm } from "../forms/schema-form.js";
import { postJob, runSweep, Upload } from "../forms/upload.js";
import { loadPicture } from "../graph/picture.js";
import { drafts, FROM_A_JOB, saveDrafts } from "../playground/drafts.js";
import { editor } from "../playground/editor.js";
import { sweepOverSize } from "../playground/growth.js";
import { replay } from "../replay/replay.js";
import { follow } from "../result/follow.js";
import { verdict } from "../result/verdict.js";

/** @import { Json, View } from "../types.js" */

/** The script, and all else that its request has. @param {AbortSignal} signal */
async function requestForm(signal) {
  const [graph, algorithms] = await Promise.all([
    graphForm("Generator", signal),
    get("/algorithms", signal),
  ]);
  await graph.refresh(signal);
  const offer = algorithms.items.find((/** @type {Json} */ offer) => offer.name === "script");
  if (!offer) throw new Error("This server was built without scripts.");
  const properties = Object.entries(offer.parameters.properties).filter(
    ([name]) => name !== "source",
  );
  const params = schemaForm({ properties: Object.fromEntries(properties) });
  const options = runOptions();
  const source = editor();
  return {
    source,
    settings: [
      folded("Graph", graph.element),
      folded("Check and arguments", params.element),
      folded("Seed, network and limits", options.element),
    ],
    /** @returns {Json} */
    read: () => ({
      algorithm: "script",
      params: { source: source.read(), ...params.read() },
      ...options.read(),
      graph: graph.read(),
    }),
    /** @param {Json} request */
    set(request) {
      source.set(request.params.source);
      params.set(request.params);
      options.set(request);
      graph.set(request.graph);
    },
  };
}

/**
 * Shows a job from its start to its replay, and returns the line at which it failed.
 * @param {HTMLElement} output @param {string} id @param {Json} request @param {AbortSignal} signal
 */
async function watch(output, id, request, signal) {
  const job = await follow(id, signal, (_, progress) => fill(output, progress));
  const answer = verdict(job, [], []);
  answer.append(el("a", { href: `#/jobs/${id}` }, "Open this job's page"));
  fill(output, answer, job.summary && replay(job, request, loadPicture(id, {}, signal), signal));
  return job.error?.line;
}

/** @type {View} */
export async function playgroundView(signal) {
  const [form, scripts] = await Promise.all([requestForm(signal), get("/scripts", signal)]);
  /** @type {Map<string, Json>} */
  const examples = new Map(
    scripts.items.map((/** @type {Json} */ script) => [script.name, script]),
  );
  const choice = select(
    [...examples.keys(), ...(drafts.requests[FROM_A_JOB] ? [FROM_A_JOB] : [])],
    { name: "example" },
  );
  const purpose = el("p", "muted");
  const kept = el("small", { role: "status" });
  const output = el(
    "div",
    "stack",
    card("Replay", el("p", "muted", "Run the script to watch it here.")),
  );
  const errors = errorBox();
  const nextSignal = latestOnly(signal);
  /** A run that is still going when the next one starts has lost its watcher. @type {string | undefined} */
  let running;

  const savedRequest = () => drafts.requests[choice.value] ?? examples.get(choice.value)?.example;
  function load() {
    drafts.chosen = choice.value;
    saveDrafts();
    form.set(savedRequest());
    fill(purpose, ...prose(examples.get(choice.value)?.purpose ?? "The script of an earlier job."));
    reset.hidden = !examples.has(choice.value);
  }
  function save() {
    const before = savedRequest();
    let request = { ...before, params: { ...before.params, source: form.source.read() } };
    try {
      request = form.read();
    } catch {
      // A half-typed setting keeps its last good value, and the script is saved all the same.
    }
    drafts.requests[choice.value] =
      request.graph instanceof Upload ? { ...request, graph: before.graph } : request;
    kept.textContent = saveDrafts()
      ? "The draft is kept in this browser."
      : "This browser does not let the draft be kept.";
  }
  /** @param {() => Promise<unknown>} submit */
  async function markingFaults(submit) {
    form.source.mark(undefined);
    try {
      await submit();
    } catch (error) {
      if (error instanceof ApiError && error.code !== "invalid_file") form.source.mark(error.line);
      throw error;
    }
  }
  async function run() {
    /** @type {Json} */
    const request = { ...form.read(), trace: true };
    const { id } = await postJob(request);
    if (running) post(`/jobs/${running}/cancel`).catch(() => {});
    running = id;
    void errors.attempt(async () => {
      form.source.mark(await watch(output, id, request, nextSignal()));
      running = undefined;
    });
  }

  const reset = errors.button("Reset", () => {
    if (!confirm("Discard your changes to this example?")) return;
    delete drafts.requests[choice.value];
    load();
  });
  const sweep = errors.button("Sweep over n", () =>
    markingFaults(() => runSweep(sweepOverSize(form.read()))),
  );
  const actions = el(
    "div",
    "row",
    el("button", { className: "primary", title: "Ctrl+Enter" }, "Run"),
    sweep,
    reset,
    kept,
  );
  const fields = errors.form(
    () => markingFaults(run),
    form.source.element,
    actions,
    errors.element,
    ...form.settings,
  );
  fields.addEventListener("input", save);
  fields.addEventListener("change", save);
  fields.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && fields.requestSubmit(),
  );
  choice.onchange = load;
  if (examples.has(drafts.chosen) || drafts.requests[drafts.chosen]) choice.value = drafts.chosen;
  load();
  form.source.mark(drafts.faultyLine);
  drafts.faultyLine = undefined;

  const script = el(
    "section",
    { className: "card stack", ariaLabel: "Protocol" },
    field("Example", choice),
    purpose,
    fields,
  );
  return el("div", "stack", el("h1", {}, "Playground"), el("div", "halves", script, output));
}

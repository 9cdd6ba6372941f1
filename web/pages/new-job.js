// The first page: describe a job and run it, or run an example.

import { checkbox, el, errorBox } from "../dom.js";
import { composer } from "../forms/composer.js";
import { curlBox, jobCommand } from "../forms/curl.js";
import { runJob } from "../forms/upload.js";

/** @import { Json } from "../types.js" */

/** @type {[string, string][]} */
const EXAMPLES = [
  ["communities", "Find communities"],
  ["hamiltonian-cycle", "Find a Hamiltonian cycle"],
  ["near-clique", "Find a near-clique"],
  ["bfs", "Watch a flood"],
];

/** It outlives its page, so that coming back finds it as it was left. @type {Awaited<ReturnType<typeof composer>> | undefined} */
let kept;
const trace = checkbox("Record every message, to replay it", { name: "trace" });
/** @type {Json | undefined} */
let preset;

/** Shows the form, filled in. @param {Json} request */
export function openInForm(request) {
  preset = request;
  location.hash = "#/";
}

/** @type {import("../types.js").View} */
export async function newJobView(signal) {
  const job = (kept ??= await composer("File", signal));
  await job.refresh(signal);
  if (preset) {
    job.set(preset);
    trace.input.checked = preset.trace === true;
    preset = undefined;
  }

  const errors = errorBox();
  const curl = curlBox();
  const request = () => ({ ...job.read(), trace: trace.input.checked || undefined });
  const copy = errors.button("Copy as curl", () => curl.copy(jobCommand(request())));
  const actions = el("div", "row", el("button", "primary", "Run"), copy, trace.element);
  const form = errors.form(
    () => runJob(request()),
    job.element,
    actions,
    errors.element,
    curl.element,
  );

  const examples = EXAMPLES.map(([name, label]) =>
    errors.button(label, () =>
      runJob({ ...job.algorithms.find((offer) => offer.name === name)?.example, trace: true }),
    ),
  );
  const intro = el(
    "p",
    "muted",
    "Run a distributed algorithm on a graph, and get its checked answer with its exact cost in rounds, messages and bits.",
  );
  return el(
    "div",
    "stack",
    el("h1", {}, "New job"),
    intro,
    el("div", "row", el("span", "muted", "Examples:"), ...examples),
    form,
  );
}

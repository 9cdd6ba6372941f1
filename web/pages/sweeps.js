// Describing a sweep, and the list of earlier ones.

import { badge, card, el, errorBox, field, select, table } from "../dom.js";
import { format, formatTime } from "../format.js";
import { composer } from "../forms/composer.js";
import { curlBox, sweepCommand } from "../forms/curl.js";
import { parsedField, parsedList } from "../forms/parsing.js";
import { runSweep } from "../forms/upload.js";
import { paged } from "../paging.js";

/** @import { Json, View } from "../types.js" */

/** One varied field: a path into the job, and its values. @param {string} label @param {string} name */
function axis(label, name) {
  const path = select([], { name });
  const values = el("input", { name: `${name}-values`, autocomplete: "off" });
  return {
    elements: [
      field(label, path),
      field("over the values", values, "Separated by commas; empty to leave it fixed."),
    ],
    /** @param {string[]} paths @param {string} preferred */
    offer(paths, preferred) {
      const kept = [path.value, preferred].find((choice) => paths.includes(choice));
      path.replaceChildren(...select(paths).children);
      path.value = kept ?? paths[0] ?? "";
    },
    read: () => (values.value.trim() ? { [path.value]: parsedList(values.value) } : {}),
  };
}

/** @param {AbortSignal} signal */
async function sweepForm(signal) {
  const job = await composer("Generator", signal);
  const first = axis("Vary", "first");
  const second = axis("and vary", "second");
  const trials = el("input", { name: "trials", value: "10", autocomplete: "off" });
  function offerPaths() {
    first.offer(job.paths(), "graph.generator.n");
    second.offer(job.paths(), "algorithm");
  }
  job.element.addEventListener("change", offerPaths);
  offerPaths();

  function request() {
    const { seed, ...rest } = job.read();
    return {
      job: rest,
      vary: { ...first.read(), ...second.read() },
      trials: parsedField("trials", trials.value, { type: "integer" }),
      seed,
    };
  }
  const errors = errorBox();
  const curl = curlBox();
  const settings = card(
    "What to vary",
    el(
      "div",
      "fields",
      ...first.elements,
      ...second.elements,
      field("Trials for each setting", trials),
    ),
  );
  const actions = el(
    "div",
    "row",
    el("button", "primary", "Run the sweep"),
    errors.button("Copy as curl", () => curl.copy(sweepCommand(request()))),
  );
  return {
    element: errors.form(
      () => runSweep(request()),
      job.element,
      settings,
      actions,
      errors.element,
      curl.element,
    ),
    refresh: job.refresh,
  };
}

/** @param {Json[]} sweeps */
function list(sweeps) {
  /** @param {Json} sweep */
  const row = (sweep) => [
    el("div", "words", el("a", { href: `#/sweeps/${sweep.id}` }, sweep.name)),
    badge(sweep.status),
    `${format(sweep.done)} of ${format(sweep.total)}`,
    formatTime(sweep.created_at),
  ];
  return (
    sweeps.length > 0 &&
    card("Earlier sweeps", table(["Sweep", "Status", "Trials", "Submitted"], sweeps.map(row)))
  );
}

/** It outlives its page, so that coming back finds it as it was left. @type {Awaited<ReturnType<typeof sweepForm>> | undefined} */
let form;

/** @type {View} */
export async function sweepsView(signal) {
  form ??= await sweepForm(signal);
  const [earlier] = await Promise.all([
    paged(
      { path: "/sweeps", query: { limit: 20 }, render: list, more: "Show older sweeps" },
      signal,
    ),
    form.refresh(signal),
  ]);
  return el("div", "stack", el("h1", {}, "New sweep"), form.element, earlier);
}

// Sweeps: describing one, following it, and its curves and table.

import { download, get, post } from "./api.js";
import { composer } from "./composer.js";
import { curlBox, curlCommand } from "./curl.js";
import { badge, card, el, errorBox, field, format, select, table } from "./dom.js";
import { plot } from "./plot.js";
import { parsed } from "./schema-form.js";

/** @import { Json, View } from "./types.js" */

/** One varied field: a path into the job, and its values. @param {string} label @param {string} name */
function axis(label, name) {
  const [path, values] = [select([], { name }), el("input", { name: `${name}-values`, autocomplete: "off" })];
  return {
    elements: [field(label, path), field("over the values", values, "Separated by commas; empty to leave it fixed.")],
    /** @param {string[]} paths @param {string} preferred */
    offer(paths, preferred) {
      const kept = [path.value, preferred].find((choice) => paths.includes(choice));
      path.replaceChildren(...select(paths).children);
      if (kept) path.value = kept;
    },
    read: () => (values.value.trim() ? { [path.value]: values.value.split(",").map((value) => parsed(value.trim())) } : {}),
  };
}

/** @type {View} */
export async function sweepsView(signal) {
  const [job, earlier] = await Promise.all([composer(signal, "Generator"), get("/sweeps?limit=20", signal)]);
  const [errors, curl, first, second] = [errorBox(), curlBox(), axis("Vary", "first"), axis("and vary", "second")];
  const trials = el("input", { type: "number", name: "trials", min: "1", value: "10" });
  function offerPaths() {
    first.offer(job.paths(), "graph.generator.q");
    second.offer(job.paths(), "algorithm");
  }
  job.element.addEventListener("change", offerPaths);
  offerPaths();
  const body = async () => ({ job: await job.storedRequest(), vary: { ...first.read(), ...second.read() }, trials: Number(trials.value) });
  const settings = card("What to vary", el("div", "fields", ...first.elements, ...second.elements, field("Trials for each setting", trials)));
  const copy = errors.button("Copy as curl", async () => curl.copy(curlCommand("/sweeps", await body())));
  const form = el("form", "stack", job.element, settings, el("div", "row", el("button", "primary", "Run the sweep"), copy), errors.element, curl.element);
  form.onsubmit = (event) => {
    event.preventDefault();
    void errors.attempt(async () => (location.hash = `#/sweeps/${(await post("/sweeps", await body())).id}`));
  };
  const rows = earlier.items.map((/** @type {Json} */ sweep) => [
    el("a", { href: `#/sweeps/${sweep.id}` }, sweep.name),
    badge(sweep.status),
    `${format(sweep.done)} of ${format(sweep.total)}`,
    new Date(sweep.created_at).toLocaleString(),
  ]);
  return el("div", "stack", el("h1", {}, "New sweep"), form, rows.length > 0 && card("Earlier sweeps", table(["Sweep", "Status", "Trials", "Submitted"], rows)));
}

/** @param {string} path @param {Json[]} rows @param {AbortSignal} signal */
function results(path, rows, signal) {
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row.settings)))];
  const measures = [...new Set(rows.flatMap((row) => Object.keys(row).filter((name) => row[name]?.mean !== undefined)))];
  measures.sort((a, b) => Number(b === "rounds_to_halt") - Number(a === "rounds_to_halt"));
  const [x, y, log] = [select(keys), select([...measures, "success_rate"]), select(["auto", "none", "x", "y", "xy"])];
  const frame = el("div");
  const draw = () =>
    frame.replaceChildren(plot(`${path}/plot.svg?${new URLSearchParams({ x: x.value, y: y.value, log: log.value })}`, `${y.value} against ${x.value}`, signal));
  const controls = el("div", { className: "stack", onchange: draw }, field("x", x), field("y", y), field("Logarithmic axes", log));
  if (keys.length) draw();
  const cells = rows.map((row) => [...keys.map((key) => row.settings[key]), row.trials, row.failed, row.success_rate, ...measures.map((name) => row[name]?.mean)]);
  const heads = [...keys, "trials", "failed", "success rate", ...measures].map((head) => head.replace("graph.generator.", "").replaceAll("_", " "));
  return [
    el("div", { className: "halves uneven", hidden: !keys.length }, card("Curves", frame), card("Axes", controls)),
    card("Means", table(heads, cells)),
  ];
}

/** @type {View} */
export async function sweepView(signal, id) {
  const [path, errors] = [`/sweeps/${id}`, errorBox()];
  const [heading, count, bar] = [el("div", "row"), el("span", { className: "muted", role: "status" }), el("progress", { ariaLabel: "Trials done" })];
  const cancel = errors.button("Cancel", () => post(`${path}/cancel`));
  const save = errors.button("Download CSV", () => download(`${path}?format=csv`, "sweep.csv"));
  const page = el("div", "stack", heading, bar, el("div", "row", cancel, save, count), errors.element);
  /** Returns whether it is still going. @param {Json} sweep */
  function show(sweep) {
    const isLive = ["queued", "running"].includes(sweep.status);
    heading.replaceChildren(el("h1", {}, sweep.name), badge(sweep.status));
    Object.assign(bar, { max: sweep.total, value: sweep.done, hidden: !isLive });
    count.textContent = `${format(sweep.done)} of ${format(sweep.total)} trials. Seed ${sweep.seed}.`;
    cancel.hidden = !isLive;
    if (!isLive && sweep.done > 0) page.append(...results(path, sweep.rows, signal));
    return isLive;
  }
  let isLive = show(await get(path, signal));
  void errors.attempt(async () => {
    while (isLive) isLive = show(await get(`${path}?wait=1`, signal));
  });
  return page;
}

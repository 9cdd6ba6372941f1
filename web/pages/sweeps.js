// Describing a sweep, and the list of earlier ones.

import { kept } from "../core/storage.js";
import { el } from "../core/view.js";
import { curlCopy, sweepCommand } from "../forms/curl.js";
import { catalogueOf, jobDraft, jobFields, readJob, variablePaths } from "../forms/job-form.js";
import { parsedField } from "../forms/parsing.js";
import { runSweep } from "../forms/submit.js";
import { plannedRows, readVary, varyFields, withGraphIds } from "../sweep/vary.js";
import { Actions } from "../ui/actions.js";
import { field, textInput } from "../ui/controls.js";
import { badge, card, whenReady } from "../ui/elements.js";
import { format, formatTime, shortId } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { table, words } from "../ui/table.js";

/** @import { Page } from "../core/page.js" */

/** @param {Page} page */
function sweepForm(page) {
  const catalogue = catalogueOf(page);
  const draft = kept("sessionStorage", "new-sweep", () => ({
    job: jobDraft(catalogue, { graph: { generator: {} } }),
    axes: [
      { path: "graph.generator.n", values: "" },
      { path: "algorithm", values: "" },
    ],
    trials: "10",
    name: "",
  }));
  const paths = variablePaths(catalogue, draft.job);
  const trials = () => parsedField("trials", draft.trials, { type: "integer" });
  const stored = paths.has("graph.id") ? page.get("/graphs", { limit: 200 }).value : undefined;
  function request() {
    const { seed, ...job } = readJob(catalogue, draft.job);
    const name = draft.name.trim() || undefined;
    const vary = withGraphIds(readVary(draft.axes, paths), stored?.items ?? []);
    return { name, job, vary, trials: trials(), seed };
  }

  const actions = new Actions(page, "run", draft);
  const curl = curlCopy(page, actions, () => sweepCommand(request()));
  const settings = card(
    "What to vary",
    varyFields(draft.axes, paths),
    el(
      "div",
      "fields",
      field("Trials for each row", textInput(draft, "trials")),
      field("Name", textInput(draft, "name", { maxLength: 200 }), "The title of its figure."),
    ),
    whenReady(() => plannedRows(readVary(draft.axes, paths), trials())),
  );
  return actions.form(
    (task) => runSweep(page, request(), task),
    jobFields(page, catalogue, draft.job),
    settings,
    el("div", "row", el("button", "primary", "Run the sweep"), curl.button),
    actions.notices(),
    curl.box,
  );
}

/** @param {Page} page */
function earlierSweeps(page) {
  const { items: sweeps, more } = paged(
    page,
    "/sweeps",
    { limit: 20 },
    { label: "Show older sweeps", isChanging: true },
  );
  const rows = sweeps.map((sweep) => [
    words(
      el("a", { href: `#/sweeps/${sweep.id}` }, sweep.name),
      " ",
      el("small", {}, shortId(sweep.id)),
    ),
    badge(page, sweep),
    `${format(sweep.done)} of ${format(sweep.total)}`,
    formatTime(sweep.created_at),
  ]);
  const list = table(["Sweep", "Status", "Trials", "Submitted"], rows, {
    keys: sweeps.map(({ id }) => id),
  });
  return sweeps.length > 0 && card("Earlier sweeps", list, more);
}

/** @type {import("../core/page.js").View} */
export const sweepsView = (page) => [
  el("h1", {}, "New sweep"),
  whenReady(() => sweepForm(page)),
  whenReady(() => earlierSweeps(page)),
];

// The first page: describe a job and run it, or run an example.

import { kept } from "../core/storage.js";
import { el } from "../core/view.js";
import { curlCopy, jobCommand } from "../forms/curl.js";
import { catalogueOf, editableRequest, jobDraft, jobFields, readJob } from "../forms/job-form.js";
import { runJob } from "../forms/submit.js";
import { uploadLike, uploadOf } from "../forms/upload.js";
import { Actions } from "../ui/actions.js";
import { checkbox } from "../ui/controls.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json } from "../core/types.js"
 */

const EXAMPLES = {
  communities: "Find communities",
  "hamiltonian-cycle": "Find a Hamiltonian cycle",
  "near-clique": "Find a near-clique",
  bfs: "Watch a flood",
};
const INTRODUCTION =
  "Run a distributed algorithm on a graph, and get its checked answer with its exact cost in rounds, messages and bits.";

/** What the address asks the form to start from: a `job`, perhaps with another `reading` of its file, or a `graph`. @param {Page} page @returns {Json} */
function startingRequest(page) {
  const [job, reading, id] = ["job", "reading", "graph"].map((name) => page.param(name));
  if (!job) return { graph: { id } };
  const request = editableRequest(page, job);
  if (!reading) return request;
  const options = Object.fromEntries(new URLSearchParams(reading));
  const { graph_id } = page.get("/jobs/{id}", { id: job }).need();
  const upload =
    uploadOf(graph_id) ?? uploadLike(page.get("/graphs/{id}", { id: graph_id }).need());
  return { ...request, graph: upload.withOptions(options) };
}

/** @type {import("../core/page.js").View} */
export function newJobView(page) {
  const catalogue = catalogueOf(page);
  // Each starting point has a form of its own, so none overwrites what is typed in another.
  const draft = kept("sessionStorage", `new-job ${page.query}`, () => {
    const request = startingRequest(page);
    return { ...jobDraft(catalogue, request), isTraced: request.trace === true };
  });

  const actions = new Actions(page, "run", draft);
  const request = () => ({ ...readJob(catalogue, draft), trace: draft.isTraced || undefined });
  const curl = curlCopy(page, actions, () => jobCommand(request()));
  const trace = checkbox(
    "Record every message, to replay it",
    draft.isTraced,
    (isOn) => (draft.isTraced = isOn),
    { name: "trace" },
  );
  const form = actions.form(
    (task) => runJob(page, request(), task),
    jobFields(page, catalogue, draft),
    el("div", "row", el("button", "primary", "Run"), curl.button, trace),
    actions.notices(),
    curl.box,
  );

  const trying = new Actions(page, "examples");
  const examples = Object.entries(EXAMPLES).map(([name, label]) => {
    const example = catalogue.algorithms.find((offer) => offer.name === name)?.example;
    return trying.button(label, (task) => runJob(page, { ...example, trace: true }, task));
  });
  return [
    el("h1", {}, "New job"),
    el("p", "muted", INTRODUCTION),
    el("div", "row", el("span", "muted", "Examples:"), examples),
    trying.notices(),
    form,
  ];
}

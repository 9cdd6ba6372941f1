// The first page: describe a job and run it, or run an example.

import { post } from "./api.js";
import { composer } from "./composer.js";
import { curlBox, curlCommand } from "./curl.js";
import { el, errorBox } from "./dom.js";

/** @type {[string, string][]} */
const EXAMPLES = [
  ["communities", "Find communities"],
  ["hamiltonian-cycle", "Find a Hamiltonian cycle"],
  ["near-clique", "Find a near-clique"],
  ["bfs", "Watch a flood"],
];

/** @type {import("./types.js").View} */
export async function newJobView(signal) {
  const [job, errors, curl] = [await composer(signal, "File"), errorBox(), curlBox()];
  /** @param {object} body */
  async function run(body) {
    location.hash = `#/jobs/${(await post("/jobs", body)).id}`;
  }
  const examples = EXAMPLES.map(([name, label]) =>
    errors.button(label, () => run({ ...job.algorithms.find((offer) => offer.name === name)?.example, trace: true })),
  );
  const trace = el("input", { type: "checkbox", name: "trace" });
  const body = () => job.body({ trace: trace.checked || undefined });
  const submit = el("button", "primary", "Run");
  const copy = errors.button("Copy as curl", () => curl.copy(curlCommand("/jobs", body())));
  const actions = el("div", "row", submit, copy, el("label", {}, trace, " Record every message, to replay it"));
  const form = el("form", "stack", job.element, actions, errors.element, curl.element);
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    await errors.attempt(() => run(body()));
    submit.disabled = false;
  };
  const intro = el("p", "muted", "Run a distributed algorithm on a graph, and get its checked answer with its exact cost in rounds, messages and bits.");
  return el("div", "stack", el("h1", {}, "New job"), intro, el("div", "row", el("span", "muted", "Examples:"), ...examples), form);
}

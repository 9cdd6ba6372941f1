// The curl commands that do what the page would. Writing them stores nothing.

import { hasKey, urlOf } from "../api.js";
import { el } from "../dom.js";
import { verbatim } from "../format.js";
import { Upload } from "./upload.js";

/** @import { Json } from "../types.js" */

/** Stands for the shell's variable until the text has been quoted. */
const GRAPH_ID = "00000000-0000-0000-0000-000000000000";

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`.replace(GRAPH_ID, () => `'"$graph"'`);

/** @param {string} path @param {string[]} words */
function curl(path, ...words) {
  const key = hasKey() ? ['-H "Authorization: Bearer $ROUNDWISE_API_KEY"'] : [];
  return ["curl", quoted(urlOf(path)), ...key, ...words].join(" ");
}

/** @param {FormData} form */
const parts = (form) =>
  [...form].map(([name, value]) =>
    typeof value === "string"
      ? `--form-string ${quoted(`${name}=${value}`)}`
      : `-F ${quoted(`${name}=@${JSON.stringify(value.name)}`)}`,
  );

/** @param {string} path @param {Json | Upload} graph @param {(graph: Json) => Json} request */
function commands(path, graph, request) {
  const submit = (/** @type {Json} */ graph) =>
    curl(`${path}?wait=300`, "-d", quoted(JSON.stringify(request(graph))));
  if (!(graph instanceof Upload)) return submit(graph);
  const additions = graph
    .additions()
    .map(({ path, file }) =>
      curl(
        `/graphs/${GRAPH_ID}${path}`,
        "-X PUT",
        ...(file ? ["--data-binary", quoted(`@${file.name}`)] : []),
      ),
    );
  return [
    `graph=$(${curl("/graphs", ...parts(graph.form()))} | jq -r .id)`,
    ...additions,
    submit({ id: GRAPH_ID }),
  ].join("\n");
}

/** @param {Json} request */
export function jobCommand({ graph, ...request }) {
  if (!(graph instanceof Upload) || graph.additions().length)
    return commands("/jobs", graph, (graph) => ({ ...request, graph }));
  const form = graph.form();
  for (const [name, value] of Object.entries(request))
    if (value !== undefined) form.set(name, verbatim(value));
  return curl("/jobs?wait=300", ...parts(form));
}

/** @param {Json} request */
export const sweepCommand = (request) =>
  commands("/sweeps", request.job.graph, (graph) => ({
    ...request,
    job: { ...request.job, graph },
  }));

/** A place that shows a command and copies it. Without a clipboard it can still be selected. */
export function curlBox() {
  const command = el("pre");
  const note = el("small", { role: "status" });
  const element = el("div", { hidden: true }, command, note);
  /** @param {string} text */
  async function copy(text) {
    command.textContent = text;
    element.hidden = false;
    try {
      await navigator.clipboard.writeText(text);
      note.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(command);
      note.textContent = "Selected, ready to copy.";
    }
  }
  return { element, copy };
}

// The curl commands that do what the page would. Writing them stores nothing.

import { hasKey, urlOf } from "../core/api.js";
import { el } from "../core/view.js";
import { verbatim } from "../ui/format.js";
import { Upload } from "./upload.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Json } from "../core/types.js"
 * @import { Actions } from "../ui/actions.js"
 */

/** Stands for the shell's variable until the text has been quoted. */
const GRAPH_ID = "00000000-0000-0000-0000-000000000000";

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`.replace(GRAPH_ID, () => `'"$graph"'`);

/** @param {string} path @param {string[]} words */
function curl(path, ...words) {
  const key = hasKey() ? ['-H "Authorization: Bearer $ROUNDWISE_API_KEY"'] : [];
  return ["curl", quoted(urlOf(path)), ...key, ...words].join(" ");
}

/** @param {Upload} upload @param {Json} fields beside its options */
function formParts({ graph, options }, fields = {}) {
  const given = Object.entries({ ...options, ...fields }).filter(
    ([, value]) => value !== undefined,
  );
  const texts = given.map(
    ([name, value]) => `--form-string ${quoted(`${name}=${verbatim(value)}`)}`,
  );
  return [...texts, `-F ${quoted(`file=@${JSON.stringify(graph.name)}`)}`];
}

/** @param {string} path @param {Json | Upload} graph @param {(graph: Json) => Json} request */
function commands(path, graph, request) {
  const submit = (/** @type {Json} */ graph) =>
    curl(`${path}?wait=300`, "-d", quoted(JSON.stringify(request(graph))));
  if (!(graph instanceof Upload)) return submit(graph);
  const additions = graph
    .additions()
    .map(({ path, chosen }) =>
      curl(
        `/graphs/${GRAPH_ID}${path}`,
        "-X PUT",
        ...(chosen ? ["--data-binary", quoted(`@${chosen.name}`)] : []),
      ),
    );
  return [
    `graph=$(${curl("/graphs", ...formParts(graph))} | jq -r .id)`,
    ...additions,
    submit({ id: GRAPH_ID }),
  ].join("\n");
}

/** @param {Json} request */
export function jobCommand({ graph, ...request }) {
  if (!(graph instanceof Upload) || graph.additions().length)
    return commands("/jobs", graph, (graph) => ({ ...request, graph }));
  return curl("/jobs?wait=300", ...formParts(graph, request));
}

/** @param {Json} request */
export const sweepCommand = (request) =>
  commands("/sweeps", request.job.graph, (graph) => ({
    ...request,
    job: { ...request.job, graph },
  }));

/**
 * A button that copies a command, and the place that shows it for as long as the form would give the same.
 * @param {Page} page @param {Actions} actions @param {() => string} command throws if the form is wrong
 */
export function curlCopy(page, actions, command) {
  const copied = page.local("curl", () => ({ text: "", isInClipboard: false }));
  async function copy() {
    copied.text = command();
    // A page that is not served over HTTPS has no clipboard.
    const writing = navigator.clipboard?.writeText(copied.text) ?? Promise.reject();
    copied.isInClipboard = await writing.then(
      () => true,
      () => false,
    );
  }
  function isCurrent() {
    try {
      return copied.text !== "" && copied.text === command();
    } catch {
      return false;
    }
  }
  const note = copied.isInClipboard ? "Copied." : "Click the command to select it.";
  return {
    button: actions.button("Copy as curl", copy),
    box:
      isCurrent() &&
      el("div", {}, el("pre", "command", copied.text), el("small", { role: "status" }, note)),
  };
}

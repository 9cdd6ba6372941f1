// Choosing a graph file, how to read it, and what goes beside it.

import { latestOnly } from "../api.js";
import { el, field, fill, folded } from "../dom.js";
import { READING_OPTIONS } from "./advice.js";
import { fetchPreview, previewOf, sentenceWithAdvice } from "./preview.js";
import { schemaForm } from "./schema-form.js";
import { Upload } from "./upload.js";

/** @import { Json } from "../types.js" */

/** @param {HTMLInputElement} input */
function dropZone(input) {
  const hint = "An edge list, a spreadsheet, GraphML, GEXF, GML, Pajek and more; compressed too.";
  const zone = el("div", "drop", field("Drop a graph file here, or choose one", input, hint));
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  };
  return zone;
}

export function fileSource() {
  const file = el("input", { type: "file", name: "file" });
  const table = el("input", { type: "file", name: "table" });
  const truth = el("input", { type: "file", name: "truth" });
  const column = el("input", { name: "column", autocomplete: "off" });
  const options = schemaForm(READING_OPTIONS);
  const preview = el("div", { hidden: true });
  const nextSignal = latestOnly();
  /** Options that wait for their file to be chosen again. */
  let areOptionsPreset = false;

  function read() {
    if (!file.files?.[0]) throw new Error("Choose a graph file first.");
    return new Upload({
      file: file.files[0],
      options: options.read(),
      table: table.files?.[0],
      truth: truth.files?.[0],
      column: column.value.trim() || undefined,
    });
  }

  async function showPreview() {
    const signal = nextSignal();
    preview.hidden = !file.files?.length;
    if (preview.hidden) return;
    const focused = preview.contains(document.activeElement)
      ? document.activeElement?.ariaLabel
      : undefined;
    /** @type {Json} */
    let given = {};
    try {
      const upload = read();
      given = upload.options;
      fill(preview, previewOf(await fetchPreview(upload, signal), given, reread));
    } catch (error) {
      if (signal.aborted || !(error instanceof Error)) return;
      fill(preview, sentenceWithAdvice(error.message, "error", given, reread));
    }
    [...preview.querySelectorAll("select")].find((picker) => picker.ariaLabel === focused)?.focus();
  }

  /** @param {Json} values */
  function reread(values) {
    options.set(values);
    void showPreview();
  }

  file.addEventListener("change", () => {
    if (!areOptionsPreset) options.set({});
    areOptionsPreset = false;
    fill(preview, el("p", "muted", "Reading…"));
    void showPreview();
  });
  options.element.addEventListener("change", showPreview);

  const beside = folded(
    "A node table, or known communities",
    field(
      "Node table",
      table,
      "A row for each node. Its columns become attributes, to search and to describe communities by.",
    ),
    field(
      "Known communities",
      truth,
      "A table of node and community, to score the answer against.",
    ),
    field("Their column", column, "In that table; or, without one, among the attributes."),
  );
  const how = folded("How to read the file", options.element);
  return {
    element: el("div", "stack", dropZone(file), preview, beside, how),
    read,
    /** @param {Json} values */
    askAgain(values) {
      file.value = "";
      options.set(values);
      areOptionsPreset = true;
      how.open = true;
      preview.hidden = false;
      fill(
        preview,
        el(
          "p",
          "warning",
          "The server keeps graphs, not files. Choose the file again, and it is read in the new way.",
        ),
      );
    },
  };
}

// Choosing a graph file, how to read it, and what goes beside it.

import { el } from "../core/view.js";
import { button, field, menu, textInput } from "../ui/controls.js";
import { foldedUnlessSet, prose } from "../ui/elements.js";
import { formatBytes } from "../ui/format.js";
import { READING_OPTIONS } from "./reading-options.js";
import { fileOf, guessRoles, hold, mustBeChosenAgain } from "./chosen-files.js";
import { missingEnds, preview } from "./preview.js";
import { readFields, schemaFields, textsOf } from "./schema-form.js";
import { Upload } from "./upload.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { ChosenFile, Role } from "./chosen-files.js"
 * @import { Texts } from "./schema-form.js"
 *
 * @typedef {object} FileDraft
 * @property {ChosenFile[]} files
 * @property {Texts} reading how to read the graph's file
 * @property {string} column of the known communities
 * @property {import("./preview.js").RoleChoice} [roleChoice]
 * @property {string} remark on the last change of the files
 */

/** @type {[Role, string][]} */
const ROLES = [
  ["graph", "the graph"],
  ["table", "a node table"],
  ["truth", "known communities"],
];
const ASK_AGAIN =
  "The server keeps graphs, not files. Choose the file again, and any others that went with it.";

/** @param {Partial<Upload>} [upload] an earlier one, whose files are to be chosen again @returns {FileDraft} */
export const fileDraft = ({ files = [], options, column = "" } = {}) => ({
  files: structuredClone(files),
  reading: textsOf(options),
  column,
  remark: files.length > 0 ? ASK_AGAIN : "",
});

/** @param {FileDraft} draft @param {Role} role */
const withRole = (draft, role) => draft.files.find((file) => file.role === role);

/**
 * What went with a graph file goes with it, so that another graph is not read or scored by it.
 * @param {FileDraft} draft @param {File[]} arriving the files that come with the new graph
 */
function startAfresh(draft, arriving = []) {
  const beside = draft.files
    .filter(({ role, name }) => role !== "graph" && arriving.every((file) => file.name !== name))
    .map(({ name }) => `\`${name}\``);
  if (Object.values(draft.reading).some(Boolean)) beside.push("the options for reading it");
  const remark = beside.length ? `Removed with the earlier graph: ${beside.join(", ")}.` : "";
  Object.assign(draft, fileDraft(), { remark, roleChoice: undefined });
}

/** @param {FileDraft} draft @param {File[]} files @param {Role[]} roles */
function add(draft, files, roles) {
  draft.remark = "";
  const chosen = files.map((file, place) => hold(file, roles[place] ?? ""));
  const isNew = (/** @type {ChosenFile} */ { name }) => name !== withRole(draft, "graph")?.name;
  const bringsGraph =
    chosen.some(({ role }) => role === "graph" || role === "") && chosen.every(isNew);
  if (bringsGraph && withRole(draft, "graph")) startAfresh(draft, files);

  for (const file of chosen) {
    const old = file.role && withRole(draft, file.role);
    if (old && old.name === file.name) file.sheet = old.sheet;
  }
  /** @param {ChosenFile} old */
  const isReplaced = (old) =>
    chosen.some(({ name, role }) => role === old.role && (role !== "" || name === old.name));
  draft.files = [...draft.files.filter((old) => !isReplaced(old)), ...chosen];
}

/** @param {FileDraft} draft @param {File[]} files */
function addAny(draft, files) {
  const names = files.map(({ name }) => name);
  const guesses = guessRoles(names, withRole(draft, "graph") !== undefined);
  // A file that is chosen again, as after an edit, keeps its role and all that goes with it.
  const namesakes = (/** @type {string} */ name) => draft.files.filter((old) => old.name === name);
  const roles = names.map((name, place) => {
    const earlier = namesakes(name).find((old) => !fileOf(old)) ?? namesakes(name)[0];
    return earlier?.role ?? guesses[place] ?? "";
  });
  add(draft, files, roles);
}

/** @param {string} name @param {(files: File[]) => void} take @param {boolean} [multiple] */
function fileInput(name, take, multiple = false) {
  /** @param {Event} event */
  function onchange(event) {
    const input = /** @type {HTMLInputElement} */ (event.target);
    take([...(input.files ?? [])]);
    // The draft has the files now, and choosing the same one again must be a change.
    input.value = "";
  }
  return el("input", { type: "file", name, multiple, onchange });
}

/** @param {Page} page @param {FileDraft} draft */
function dropZone(page, draft) {
  const drag = page.local("drag", () => ({ isOver: false }));
  const hint =
    "An edge list, a spreadsheet, GraphML, GEXF, GML, Pajek and more; compressed too. A node table and known communities may come with it.";
  const input = fileInput("file", (files) => addAny(draft, files), true);
  /** @param {DragEvent} event */
  function ondrop(event) {
    event.preventDefault();
    drag.isOver = false;
    addAny(draft, [...(event.dataTransfer?.files ?? [])]);
  }
  return el(
    "div",
    {
      className: drag.isOver ? "drop over" : "drop",
      ondragover: () => (drag.isOver = true),
      ondragleave: () => (drag.isOver = false),
      ondrop,
    },
    field("Drop a graph file here, or choose one", input, hint),
  );
}

/** @param {FileDraft} draft @param {ChosenFile} chosen */
function fileRow(draft, chosen) {
  const { key, name, size, role } = chosen;
  /** @param {string} wanted */
  function assign(wanted) {
    if (role === "graph" || wanted === "graph") draft.reading = {};
    for (const other of draft.files) if (other.role === wanted) other.role = role;
    chosen.role = /** @type {Role} */ (wanted);
  }
  function remove() {
    if (role === "graph") return startAfresh(draft);
    draft.files = draft.files.filter((other) => other !== chosen);
    if (role === "truth" || !withRole(draft, "truth")) draft.column = "";
  }
  /** @type {[Role, string][]} */
  const roles = role ? ROLES : [["", "choose what it is"], ...ROLES];
  return el(
    "li",
    { key, className: "stack" },
    el(
      "div",
      "row",
      el(
        "span",
        "name",
        el("b", {}, name),
        size !== undefined && el("small", {}, ` ${formatBytes(size)}`),
      ),
      menu(roles, role, assign, { ariaLabel: `What ${name} is` }),
      button("Remove", remove, { ariaLabel: `Remove ${name}` }),
    ),
    role !== "graph" &&
      /\.(xlsx?|xlsm|ods)$/i.test(name) &&
      el(
        "label",
        "check",
        "Its sheet",
        textInput(chosen, "sheet", { name: `${role}-sheet`, placeholder: "if it has several" }),
      ),
    !fileOf(chosen) && el("p", "warning", prose(mustBeChosenAgain(chosen).message)),
  );
}

/** @param {Page} page @param {FileDraft} draft */
export function fileFields(page, draft) {
  const graph = withRole(draft, "graph");
  /** @param {"table" | "truth"} role */
  const inputFor = (role) => fileInput(role, (files) => add(draft, files, [role]));
  const rows = draft.files.map((file) => fileRow(draft, file));
  return [
    dropZone(page, draft),
    draft.remark && el("p", { className: "remark", role: "status" }, prose(draft.remark)),
    rows.length > 0 && el("ul", { className: "files stack", ariaLabel: "Chosen files" }, rows),
    graph && fileOf(graph) && preview(page, graph, draft),
    foldedUnlessSet(
      "A node table, or known communities",
      [draft.column],
      field(
        "Node table",
        inputFor("table"),
        "A row for each node. Its columns become attributes, to search and to describe communities by.",
      ),
      field(
        "Known communities",
        inputFor("truth"),
        "A table of node and community, to score the answer against.",
      ),
      field(
        "Their column",
        textInput(draft, "column"),
        "In that table; or, without one, among the attributes.",
      ),
    ),
    foldedUnlessSet(
      "How to read the file",
      Object.values(draft.reading),
      schemaFields(READING_OPTIONS, draft.reading),
    ),
  ];
}

/** It throws unless the draft is complete. @param {FileDraft} draft */
export function readUpload(draft) {
  const unsettled = withRole(draft, "");
  if (unsettled) throw new Error(`Choose what \`${unsettled.name}\` is, or remove it.`);
  const graph = withRole(draft, "graph");
  if (!graph) throw new Error("Choose a graph file first.");
  const missing = missingEnds(draft.reading.columns);
  if (missing) throw new Error(`Choose the column of the ${missing} first.`);
  return new Upload({
    graph,
    options: readFields(READING_OPTIONS, draft.reading),
    table: withRole(draft, "table"),
    truth: withRole(draft, "truth"),
    column: draft.column.trim() || undefined,
  });
}

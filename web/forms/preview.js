// How the server would read a file, with the means to read it otherwise.

import { ApiError, post } from "../core/api.js";
import { el } from "../core/view.js";
import { button, menu } from "../ui/controls.js";
import { bullets, folded, loading, prose } from "../ui/elements.js";
import { capitalised, format, shortened } from "../ui/format.js";
import { table } from "../ui/table.js";
import { adviceIn, READING_OPTIONS } from "./advice.js";
import { fileOf, mustBeChosenAgain, unchanged } from "./chosen-files.js";
import { readFields, textsOf } from "./schema-form.js";
import { formWith } from "./submit.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas } from "../core/types.js"
 * @import { ChosenFile } from "./chosen-files.js"
 * @import { Texts } from "./schema-form.js"
 *
 * @typedef {{reading: Texts}} Draft
 * @typedef {Schemas["Preview"] & {isPartial: boolean}} Preview
 */

const SENT_BYTES = 4 << 20;
const SHOWN_ROWS = 8;
const UNUSED = "_";
const ROLES = [UNUSED, "source", "target", "weight", "time"];

/** The option `columns` as a role for each column, unless it names columns. @param {string} columns */
function rolesIn(columns = "") {
  const roles = columns.split(",").map((role) => role.trim());
  return roles.every((role) => ROLES.includes(role)) ? roles : undefined;
}

/** Which ends the option `columns` still lacks, in words; empty if none. @param {string} [columns] */
export function missingEnds(columns) {
  const roles = rolesIn(columns);
  return ["source", "target"].filter((end) => roles && !roles.includes(end)).join(" and the ");
}

/** Zip files and workbooks have their index at the end, and JSON must close. @param {File} file */
async function needsWhole(file) {
  const [first] = new Uint8Array(await file.slice(0, 1).arrayBuffer());
  return first === 0xd0 || /^(PK|\s*[[{<])/.test(await file.slice(0, 16).text());
}

/** @param {ChosenFile} chosen @param {Texts} reading @param {AbortSignal} signal @returns {Promise<Preview>} */
async function fetchPreview(chosen, reading, signal) {
  const file = fileOf(chosen);
  if (!file) throw mustBeChosenAgain(chosen);
  const options = readFields(READING_OPTIONS, reading);
  try {
    const isPartial = file.size > SENT_BYTES && !(await needsWhole(file));
    const sent = isPartial ? new File([file.slice(0, SENT_BYTES)], file.name) : file;
    const preview = await post("/graphs/preview", { body: formWith(sent, options), signal });
    return { ...preview, isPartial };
  } catch (error) {
    // To the browser, a file that has changed is a fault of the network.
    if (!(error instanceof ApiError) && !signal.aborted) await unchanged(chosen);
    throw error;
  }
}

/** @param {string} sentence @param {string} className @param {Draft} draft */
function withAdvice(sentence, className, draft) {
  const buttons = adviceIn(sentence).map(({ text, options }) =>
    button(`Read it with ${text}`, () => Object.assign(draft.reading, options)),
  );
  return el(
    "div",
    { className: `${className} stack`, role: "alert" },
    el("p", {}, prose(capitalised(sentence))),
    buttons.length > 0 && el("div", "row", buttons),
  );
}

/**
 * A menu over each column. A choice goes into the options at once, so the roles on the screen are those
 * that Run uses. It sets nothing else, so that the server still judges the header, and still warns of it.
 * @param {Preview} preview @param {Draft} draft
 */
function roleMenus({ columns }, { reading }) {
  const stated = rolesIn(reading.columns);
  const roles = columns.map((column, place) => (stated ? stated[place] : column.role) ?? UNUSED);
  /** @param {number} chosen @param {string} role */
  function assign(chosen, role) {
    const changed = roles.map((old, place) =>
      place === chosen ? role : old === role ? UNUSED : old,
    );
    reading.columns = changed.join(",");
    // Unless told otherwise, the server would take an unused column for the weight or the time.
    if (reading.weight !== "count") reading.weight = changed.includes("weight") ? "" : "none";
    reading.time = changed.includes("time") ? "" : "none";
  }
  /** @type {[string, string][]} */
  const choices = ROLES.map((role) => [role, role === UNUSED ? "not used" : role]);
  return columns.map(({ name }, place) =>
    menu(choices, roles[place] ?? UNUSED, (role) => assign(place, role), {
      ariaLabel: `Role of ${name}`,
    }),
  );
}

/** @param {Preview} preview @param {Draft} draft */
function sampleTable(preview, draft) {
  const { reading, columns, rows } = preview;
  const menus = !reading || reading.format === "delimited" ? roleMenus(preview, draft) : [];
  const heads = columns.map((column, place) =>
    el(
      "div",
      "column",
      menus[place],
      el("b", {}, shortened(column.name, 24)),
      el("small", {}, `${column.kind}, ${format(column.distinct)} distinct`),
    ),
  );
  const cells = rows
    .slice(0, SHOWN_ROWS)
    .map((row) => columns.map((_, place) => shortened(row[place] ?? "", 32)));
  return columns.length > 0 && table(heads, cells, { isGrid: true });
}

/** @param {Preview} preview @param {Draft} draft */
function readingOf(preview, draft) {
  const { reading, notes, warnings, alternatives, isPartial } = preview;
  const choices = alternatives.map((each) =>
    button(prose(capitalised(each.description)), () => (draft.reading = textsOf(each.reading))),
  );
  const missing = missingEnds(draft.reading.columns);
  const scope = isPartial ? ", judging by its start" : "";
  // The buttons below stand for the advice at the end of the server's sentence.
  const doubts = warnings.map((warning) => warning.replace(/; pass `.*$/, ". Choose a reading."));
  return [
    reading && el("p", "muted", prose(`Read as \`${reading.format}\`${scope}.`)),
    reading
      ? warnings.map((warning) => withAdvice(warning, "warning", draft))
      : doubts.map((doubt) => el("p", { className: "warning", role: "alert" }, prose(doubt))),
    choices.length > 0 &&
      el("div", "row", reading && el("span", "muted", "Or read it as:"), choices),
    missing && el("p", { className: "warning", role: "status" }, `Now choose the ${missing}.`),
    sampleTable(preview, draft),
    notes.length > 0 && folded("Notes on the reading", bullets(notes)),
  ];
}

/** @param {Page} page @param {ChosenFile} chosen @param {Draft} draft */
export function preview(page, chosen, draft) {
  // Until both ends have a column, the table is shown as the server would read it by itself.
  const isIncomplete = missingEnds(draft.reading.columns) !== "";
  const reading = { ...draft.reading, ...(isIncomplete && { columns: "", weight: "", time: "" }) };
  const { value, error, isStale } = page.load(
    `preview ${chosen.key}`,
    (signal) => fetchPreview(chosen, reading, signal),
    { version: JSON.stringify(reading) },
  );
  const isStated = Object.values(draft.reading).some((text) => text.trim());
  const stated = Object.entries(draft.reading).filter(([, text]) => text.trim());
  return el(
    "div",
    { className: "stack preview", ariaBusy: String(isStale) },
    isStated &&
      el(
        "div",
        "row",
        el("small", {}, prose(`With ${stated.map((each) => `\`${each.join("=")}\``).join(", ")}.`)),
        button("Undo these", () => (draft.reading = {}), { className: "link" }),
      ),
    value && readingOf(value, draft),
    error && !isStale && withAdvice(error.message, "error", draft),
    !value && isStale && loading("Reading…"),
  );
}

// How the server would read a file, with the means to read it otherwise.

import { ApiError, post } from "../core/api.js";
import { el } from "../core/view.js";
import { button, menu } from "../ui/controls.js";
import { bullets, folded, loading, prose } from "../ui/elements.js";
import { capitalised, format, shortened } from "../ui/format.js";
import { table } from "../ui/table.js";
import { adviceIn, READING_OPTIONS } from "./reading-options.js";
import { fileOf, mustBeChosenAgain, unchanged } from "./chosen-files.js";
import { readFields, textsOf } from "./schema-form.js";
import { formWith } from "./upload.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas } from "../core/types.js"
 * @import { ChosenFile } from "./chosen-files.js"
 * @import { Texts } from "./schema-form.js"
 *
 * @typedef {object} RoleChoice The last that was made with a menu.
 * @property {number} place of its column
 * @property {string[]} before the roles until that menu was first changed
 * @property {string} after the option `columns` that it made
 * @property {string[]} names of the columns then
 *
 * @typedef {{reading: Texts, roleChoice?: RoleChoice}} Draft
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

/** @param {Draft} draft */
const currentChoice = ({ reading, roleChoice }) =>
  roleChoice?.after === reading.columns ? roleChoice : undefined;

/** Roles go by position, so another sheet or an edited file can put them on other columns. @param {Preview} preview @param {Draft} draft */
function haveColumnsMoved({ columns }, draft) {
  const { names = [], after } = currentChoice(draft) ?? {};
  const isUnnamed = (/** @type {string | undefined} */ name, /** @type {number} */ place) =>
    name === String(place + 1);
  const now = columns.map(({ name }) => name);
  // Giving the columns their header, or taking it away, moves none.
  if (now.every(isUnnamed) || names.every(isUnnamed)) return false;
  return rolesIn(after)?.some((role, place) => role !== UNUSED && names[place] !== now[place]);
}

/**
 * A menu over each column. A choice goes into the options at once, so the roles on the screen are those
 * that Run uses. It sets nothing else, so that the server still judges the header, and still warns of it.
 * @param {Preview} preview @param {Draft} draft
 */
function roleMenus({ columns }, draft) {
  const { reading } = draft;
  const stated = rolesIn(reading.columns);
  const roles = columns.map((column, place) => (stated ? stated[place] : column.role) ?? UNUSED);
  /** @param {number} chosen @param {string} role */
  function assign(chosen, role) {
    // Arrow keys pass through other roles on their way, which must go back to the columns that had them.
    const last = currentChoice(draft);
    const before =
      last?.place === chosen && last.before.length === roles.length ? last.before : roles;
    const changed = before.map((old, place) =>
      place === chosen ? role : old === role ? UNUSED : old,
    );
    reading.columns = changed.join(",");
    draft.roleChoice = {
      place: chosen,
      before,
      after: reading.columns,
      names: columns.map(({ name }) => name),
    };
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
  const note = el("small", {}, "The kinds and counts are those of the first 1,000 rows.");
  return columns.length > 0 && [table(heads, cells, { isGrid: true }), note];
}

/** @param {Preview} preview @param {Draft} draft */
function readingOf(preview, draft) {
  const { reading, notes, warnings, alternatives, isPartial } = preview;
  const choices = alternatives.map((each) =>
    button(prose(capitalised(each.description)), () => (draft.reading = textsOf(each.reading))),
  );
  const missing = missingEnds(draft.reading.columns);
  const part = reading?.sheet ?? reading?.member;
  const origin = part ? ` from \`${part}\`` : "";
  const scope = isPartial ? ", judging by its start" : "";
  // The buttons below stand for the advice at the end of the server's sentence.
  const doubts = warnings.map((warning) => warning.replace(/; pass `.*$/, ". Choose a reading."));
  return [
    reading && el("p", "muted", prose(`Read as \`${reading.format}\`${origin}${scope}.`)),
    reading
      ? warnings.map((warning) => withAdvice(warning, "warning", draft))
      : doubts.map((doubt) => el("p", { className: "warning", role: "alert" }, prose(doubt))),
    choices.length > 0 &&
      el("div", "row", reading && el("span", "muted", "Or read it as:"), choices),
    missing && el("p", { className: "warning", role: "status" }, `Now choose the ${missing}.`),
    haveColumnsMoved(preview, draft) &&
      el(
        "p",
        { className: "error", role: "alert" },
        "The columns have changed since you chose their roles. Check each role again.",
      ),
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
  const stated = Object.entries(draft.reading).filter(([, text]) => text.trim());
  return el(
    "div",
    { className: "stack preview", ariaBusy: String(isStale) },
    stated.length > 0 &&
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

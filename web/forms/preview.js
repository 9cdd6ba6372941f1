// How the server would read a file, with the means to read it otherwise.

import { post } from "../api.js";
import { bullets, button, el, folded, prose, table } from "../dom.js";
import { capitalised, format, shortened } from "../format.js";
import { adviceIn } from "./advice.js";

/**
 * @import { Json } from "../types.js"
 * @import { Upload } from "./upload.js"
 * @typedef {(options: Json) => void} Reread
 */

const SENT_BYTES = 4 << 20;
const SHOWN_ROWS = 8;
const UNUSED = "_";
const ROLES = [UNUSED, "source", "target", "weight", "time"];

/** Zip files and workbooks have their index at the end, and JSON must close. @param {File} file */
async function needsWhole(file) {
  const [first] = new Uint8Array(await file.slice(0, 1).arrayBuffer());
  return first === 0xd0 || /^(PK|\s*[[{<])/.test(await file.slice(0, 16).text());
}

/** @param {Upload} upload @param {AbortSignal} signal @returns {Promise<Json>} */
export async function fetchPreview(upload, signal) {
  const { file } = upload;
  const isPartial = file.size > SENT_BYTES && !(await needsWhole(file));
  const form = upload.form();
  if (isPartial) form.set("file", file.slice(0, SENT_BYTES), file.name);
  return { ...(await post("/graphs/preview", form, signal)), isPartial };
}

/** @param {string} sentence @param {string} className @param {Json} options @param {Reread} reread */
export function sentenceWithAdvice(sentence, className, options, reread) {
  const buttons = adviceIn(sentence).map((advice) =>
    button(`Read it with ${advice.text}`, () => reread({ ...options, ...advice.options })),
  );
  return el(
    "div",
    { className: `${className} stack`, role: "alert" },
    el("p", {}, ...prose(sentence)),
    buttons.length > 0 && el("div", "row", ...buttons),
  );
}

/** A menu over each column. @param {Json} preview @param {Json} options @param {Reread} reread @param {HTMLElement} hint */
function rolePickers({ columns, reading, alternatives }, options, reread, hint) {
  /** @type {HTMLSelectElement[]} */
  const pickers = columns.map((/** @type {Json} */ column) => {
    const choices = ROLES.map((role) =>
      el("option", { value: role }, role === UNUSED ? "not used" : role),
    );
    const picker = el("select", { ariaLabel: `Role of ${column.name}` }, ...choices);
    picker.value = column.role ?? UNUSED;
    picker.onchange = () => pick(picker);
    return picker;
  });

  /** @param {HTMLSelectElement} changed */
  function pick(changed) {
    for (const other of pickers)
      if (other !== changed && other.value === changed.value) other.value = UNUSED;
    const roles = pickers.map((picker) => picker.value);
    const missing = ["source", "target"].filter((role) => !roles.includes(role));
    hint.textContent = missing.length ? `Now choose the ${missing.join(" and the ")}.` : "";
    if (missing.length) return;
    const { delimiter, header } = reading ?? alternatives[0]?.reading ?? {};
    const weight = roles.includes("weight")
      ? undefined
      : options.weight === "count"
        ? "count"
        : "none";
    reread({
      ...options,
      format: "delimited",
      delimiter,
      header,
      columns: roles.join(","),
      weight,
    });
  }
  return pickers;
}

/** @param {Json} preview @param {Json} options those that the user has set @param {Reread} reread */
export function previewOf(preview, options, reread) {
  /** @type {{reading: Json | null, columns: Json[], rows: string[][], notes: string[], warnings: string[], alternatives: Json[]}} */
  const { reading, columns, rows, notes, warnings, alternatives } = /** @type {any} */ (preview);
  const hint = el("p", { className: "warning", role: "status" });
  const isTable = !reading || reading.format === "delimited";
  const pickers = isTable ? rolePickers(preview, options, reread, hint) : [];
  const heads = columns.map((column, place) =>
    el(
      "div",
      "column",
      pickers[place],
      el("b", {}, shortened(column.name, 24)),
      el("small", {}, `${column.kind}, ${format(column.distinct)} distinct`),
    ),
  );
  const cells = rows
    .slice(0, SHOWN_ROWS)
    .map((row) => columns.map((_, place) => shortened(row[place] ?? "", 32)));
  const choices = alternatives.map((each) =>
    el(
      "button",
      { type: "button", onclick: () => reread(each.reading) },
      ...prose(capitalised(each.description)),
    ),
  );
  const scope = preview.isPartial ? ", judging by its start" : "";
  return el(
    "div",
    "stack preview",
    reading && el("p", "muted", "Read as ", el("code", {}, reading.format), `${scope}.`),
    ...(reading
      ? warnings.map((warning) => sentenceWithAdvice(warning, "warning", options, reread))
      : []),
    !reading && el("p", "warning", "This file can be read in more than one way. Choose one."),
    choices.length > 0 &&
      el("div", "row", reading && el("span", "muted", "Or read it as:"), ...choices),
    hint,
    columns.length > 0 && table(heads, cells),
    notes.length > 0 && folded("Notes on the reading", bullets(notes)),
  );
}

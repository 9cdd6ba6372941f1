// Building elements. Strings only ever become text nodes, so no label can turn into markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> | string} properties or just a class name
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => el("section", "card stack", el("h2", {}, title), ...children);

/** @param {string} label @param {HTMLElement} input @param {string} [hint] */
export const field = (label, input, hint) => el("label", "field", el("span", {}, label), input, hint && el("small", {}, hint));

/** @param {string[]} values @param {Partial<HTMLSelectElement>} [properties] */
export const select = (values, properties = {}) => el("select", properties, ...values.map((value) => el("option", { value }, value)));

/** @param {string} status */
export const badge = (status) => el("span", `status ${status}`, status);

/** @param {unknown} value */
export function format(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value;
  if (typeof value !== "number") return value === null || value === undefined ? "–" : JSON.stringify(value);
  const digits = Math.abs(value) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", digits);
}

/** @param {[string, unknown][]} entries */
export function figures(entries) {
  const items = entries.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, format(value))));
  return el("dl", "figures", ...items);
}

/** Numbers are formatted and set to the right. @param {string[]} heads @param {unknown[][]} rows */
export function table(heads, rows) {
  const kinds = heads.map((_, column) => (rows.some((row) => typeof row[column] === "number") ? "number" : ""));
  const head = el("tr", {}, ...heads.map((text, column) => el("th", kinds[column] ?? "", text)));
  const body = rows.map((row) =>
    el("tr", {}, ...row.map((value, column) => el("td", kinds[column] ?? "", value instanceof Node ? value : format(value)))),
  );
  return el("div", { className: "scroll", tabIndex: 0 }, el("table", {}, el("thead", {}, head), el("tbody", {}, ...body)));
}

/** A place for errors, and a way to run work that reports to it. */
export function errorBox() {
  const element = el("p", { className: "error", role: "alert" });
  /** @param {() => Promise<unknown>} work */
  async function attempt(work) {
    element.textContent = "";
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Error) || error.name === "AbortError") return;
      element.textContent = error.message;
      element.scrollIntoView({ block: "nearest" });
    }
  }
  /** @param {string} label @param {() => Promise<unknown>} work */
  const button = (label, work) => el("button", { type: "button", onclick: () => attempt(work) }, label);
  return { element, attempt, button };
}

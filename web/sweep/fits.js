// The laws of growth that suit a sweep's curves.

import { el } from "../core/view.js";
import { format } from "../ui/format.js";
import { table } from "../ui/table.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas } from "../core/types.js"
 */

const RANKED_LAWS = 3;

/** @param {Schemas["CurveFit"]} fit */
function cellsOf({ label, exponent, low, high, constant, trials, left_out, laws, reason }) {
  const interval = low === null || high === null ? "–" : `${low.toFixed(2)} to ${high.toFixed(2)}`;
  const ranked = laws.slice(0, RANKED_LAWS).map(({ law, error }) => `${law} (${format(error, 2)})`);
  const ranking = el("div", "words wide", reason ?? ranked.join(", "));
  return [label || "all", exponent, interval, constant, ranking, trials, left_out];
}

/** @param {Page} page @param {{id: string, x: string, y: string}} values @param {number} trials that have ended */
export function fitTable(page, values, trials) {
  const { items } = page.get("/sweeps/{id}/fit", values, { version: String(trials) }).need();
  const heads = [
    "curve",
    "exponent",
    "95% interval",
    "constant",
    "best laws (error)",
    "trials",
    "left out",
  ];
  const warnings = items.map(
    ({ label, warning }) => warning && el("p", "warning", label ? `${label}: ${warning}` : warning),
  );
  return el(
    "section",
    { className: "stack", ariaLabel: "Fits" },
    table(heads, items.map(cellsOf)),
    warnings,
  );
}

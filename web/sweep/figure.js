// A sweep's curves. Their axes are in the address, and an experiment's start as those that test its claim.

import { download, pathOf } from "../core/api.js";
import { el } from "../core/view.js";
import { Actions } from "../ui/actions.js";
import { button, field, menu, valueOf } from "../ui/controls.js";
import { card, foldedUnlessSet, prose, whenReady } from "../ui/elements.js";
import { shortId } from "../ui/format.js";
import { plot } from "../ui/plot.js";
import { fitTable } from "./fits.js";
import { measuresOf, pathsOf } from "./rows.js";
import { rowCount } from "./vary.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas, Sweep } from "../core/types.js"
 * @typedef {Schemas["Experiment"] | undefined} Experiment
 * @typedef {ReturnType<typeof axesOf>} Axes
 */

const ROUTE = "/sweeps/{id}/plot.svg";
const SIZES = ["nodes", "edges", "max_degree"];
/** @type {[string, string][]} */
const FITS = [
  ["", "none"],
  ["power", "a power law"],
  ["best", "the best usual law"],
];
/** @type {[string, string][]} */
const BARS = [
  ["stddev", "standard deviation"],
  ["ci95", "95% interval"],
];
/** @type {[string, string][]} */
const TEXTS = [
  ["title", "Title"],
  ["x_label", "Name of the x axis"],
  ["y_label", "Name of the y axis"],
];

/** The query of the plot. @param {Page} page @param {Sweep} sweep @param {Experiment} experiment */
export function axesOf(page, { rows }, experiment) {
  const paths = pathsOf(rows);
  const ofClaim = new URLSearchParams(experiment?.plot);
  const claimed = {
    x: paths.find((path) => path.endsWith(`.${ofClaim.get("x")}`)),
    y: ofClaim.get("y") ?? undefined,
  };
  const x = page.param("x") ?? claimed.x ?? paths[0] ?? "";
  const y = page.param("y") ?? claimed.y ?? measuresOf(rows)[0] ?? "rounds_to_halt";
  // The paper's value and the choice of scales belong to the claim's own axes.
  const showsClaim = x === claimed.x && y === claimed.y;
  const rest = showsClaim ? Object.fromEntries(ofClaim) : {};
  const chosen = (/** @type {string} */ name) => (page.param(name) ?? rest[name]) || undefined;
  const log = chosen("log") === "auto" ? undefined : chosen("log");
  return { showsClaim, query: { ...rest, x, y, log, fit: chosen("fit"), bars: chosen("bars") } };
}

/** @param {Page} page @param {Schemas["Experiment"]} experiment @param {Axes} axes @param {number} rows that the sweep has */
function claimOf(page, { claim, expected, request }, { showsClaim }, rows) {
  const planned = rowCount(request.vary);
  const back = () => page.set({ x: undefined, y: undefined, log: undefined });
  return el(
    "div",
    { className: "remark stack", role: "note" },
    el("p", {}, el("b", {}, "The claim. "), prose(claim)),
    showsClaim
      ? el("p", {}, el("b", {}, "By the paper, this figure should show: "), prose(expected))
      : el("div", "row", "These axes do not test it.", button("Show the figure that does", back)),
    rows < planned &&
      el(
        "p",
        {},
        `This sweep has only ${rows} of the experiment's ${planned} rows, and may not reach what the claim is about.`,
      ),
  );
}

/** @param {Page} page @param {Sweep["rows"]} rows @param {Axes["query"]} query */
function controlsOf(page, rows, { x, y, log, fit, bars }) {
  /** @param {string} label @param {string} name @param {Parameters<typeof menu>[0]} choices @param {string} value */
  const choice = (label, name, choices, value) =>
    field(
      label,
      menu(choices, value, (chosen) => page.set({ [name]: chosen })),
    );
  /** @param {[string, string]} text */
  function ownWords([name, label]) {
    const oninput = (/** @type {Event} */ event) =>
      page.adjust({ [name]: valueOf(event) || undefined });
    return field(
      label,
      el("input", { name, value: page.param(name) ?? "", maxLength: 200, oninput }),
    );
  }
  const choices = [
    choice("Across", "x", [...pathsOf(rows), ...SIZES], x),
    choice("Up", "y", [...measuresOf(rows), "success_rate"], y),
    choice("Logarithmic axes", "log", ["auto", "none", "x", "y", "xy"], log ?? "auto"),
    choice("Fitted law", "fit", FITS, fit ?? ""),
    choice("Error bars", "bars", BARS, bars ?? "stddev"),
  ];
  const texts = TEXTS.map(([name]) => page.param(name));
  return [
    el("div", "fields", choices),
    foldedUnlessSet("Title and labels", texts, el("div", "fields", TEXTS.map(ownWords))),
  ];
}

/** @param {Page} page @param {Sweep} sweep @param {Experiment} experiment @param {Axes} axes */
export function figureCard(page, { id, name, rows, done }, experiment, axes) {
  const { x, y, fit } = axes.query;
  const values = { ...axes.query, id };
  const marks = Object.fromEntries(TEXTS.map(([name]) => [name, page.param(name)]));
  const actions = new Actions(page, "figure", values);
  /** @param {true} [print] */
  const save = (print) =>
    download(
      pathOf(ROUTE, { ...values, ...marks, print }),
      [name.slice(0, 60), y, "by", x.split(".").at(-1), print && "for print", shortId(id)],
      "svg",
    );
  return card(
    "Curves",
    experiment && claimOf(page, experiment, axes, rows.length),
    done > 0
      ? plot(page, { route: ROUTE, values, marks, alt: `${y} against ${x}`, trials: done })
      : el("p", "muted", "No trial has ended yet."),
    controlsOf(page, rows, axes.query),
    done > 0 && fit && whenReady(() => fitTable(page, { id, x, y }, done)),
    done > 0 &&
      el(
        "div",
        "row",
        actions.button("Download the figure", () => save()),
        actions.button("Download it for print", () => save(true)),
      ),
    actions.notices(),
  );
}

// A sweep's curves. Their axes are in the address, and an experiment's start as those that test its claim.

import { download, pathOf } from "../core/api.js";
import { el } from "../core/view.js";
import { Actions } from "../ui/actions.js";
import { button, field, menu } from "../ui/controls.js";
import { card, prose } from "../ui/elements.js";
import { shortId } from "../ui/format.js";
import { plot } from "../ui/plot.js";
import { measuresOf, pathsOf } from "./rows.js";
import { rowCount } from "./vary.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Schemas, Sweep } from "../core/types.js"
 * @typedef {Schemas["Experiment"] | undefined} Experiment
 * @typedef {ReturnType<typeof axesOf>} Axes
 */

const ROUTE = "/sweeps/{id}/plot.svg";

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
  return { showsClaim, query: { ...rest, x, y, log: page.param("log") ?? rest.log ?? "auto" } };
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

/** @param {Page} page @param {Sweep} sweep @param {Experiment} experiment @param {Axes} axes */
export function figureCard(page, { id, name, rows, done }, experiment, axes) {
  const { x, y, log } = axes.query;
  const values = { ...axes.query, id };
  const actions = new Actions(page, "figure", values);
  const save = () =>
    download(
      pathOf(ROUTE, values),
      [name.slice(0, 60), y, "by", x.split(".").at(-1), shortId(id)],
      "svg",
    );
  const controls = [
    field(
      "Across",
      menu(pathsOf(rows), x, (x) => page.set({ x })),
    ),
    field(
      "Up",
      menu([...measuresOf(rows), "success_rate"], y, (y) => page.set({ y })),
    ),
    field(
      "Logarithmic axes",
      menu(["auto", "none", "x", "y", "xy"], log, (log) => page.set({ log })),
    ),
  ];
  return card(
    "Curves",
    experiment && claimOf(page, experiment, axes, rows.length),
    done > 0
      ? plot(page, { route: ROUTE, values, alt: `${y} against ${x}`, trials: done })
      : el("p", "muted", "No trial has ended yet."),
    el("div", "fields", controls),
    done > 0 && el("div", {}, actions.button("Download the figure", save)),
    actions.notices(),
  );
}

// The choice of model, beside the editor. It sets the same options as the form under "Seed, network and limits".

import { el } from "../core/view.js";
import { menu } from "../ui/controls.js";

/** @import { Texts } from "../forms/schema-form.js" */

/** @type {[string, string][]} */
const MODELS = [
  ["", "CONGEST"],
  ["local", "LOCAL"],
  ["clique", "congested clique"],
];
/** @type {[string, string][]} */
const IDS = [
  ["", "sorted"],
  ["reversed", "reversed"],
  ["shuffled", "shuffled"],
  ["sparse", "sparse"],
  ["anonymous", "none: anonymous"],
];
const USUAL_DELAY = "5";

/** @param {string} label @param {[string, string][]} choices @param {string} value @param {(value: string) => void} choose */
const choice = (label, choices, value, choose) =>
  el("label", "check", label, menu(choices, value, choose, { ariaLabel: label }));

/** @param {Texts} options */
function modelChoice(options) {
  /** @param {string} model */
  function choose(model) {
    options.model = model;
    if (model === "local") Object.assign(options, { bandwidth_bits: "", bandwidth_log_n: "" });
  }
  return choice(
    "Network model",
    MODELS,
    options.model === "congest" ? "" : (options.model ?? ""),
    choose,
  );
}

/** @param {Texts} options */
function timingChoice(options) {
  const longest = options["delay.max"]?.trim() ?? "";
  const offered = longest || USUAL_DELAY;
  /** @param {string} max */
  function choose(max) {
    options["delay.max"] = max;
    if (!max) Object.assign(options, { "delay.fifo": "", "delay.per": "" });
  }
  /** @type {[string, string][]} */
  const timings = [
    ["", "synchronous"],
    [offered, `delays up to ${offered}`],
  ];
  return choice("Timing", timings, longest, choose);
}

/** @param {Texts} options */
function idsChoice(options) {
  const ids = options.ids === "sorted" ? "" : (options.ids ?? "");
  /** @type {[string, string][]} */
  const given = ids.trim().startsWith("{") ? [[ids, "as given"]] : [];
  return choice("Ids", [...IDS, ...given], ids, (chosen) => (options.ids = chosen));
}

/** @param {Texts} options */
export const modelRow = (options) =>
  el("div", "row", modelChoice(options), timingChoice(options), idsChoice(options));

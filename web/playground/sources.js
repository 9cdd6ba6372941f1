// The draft's two sources, the protocol and its checker, each in a tab of its own.

import { ApiError } from "../core/api.js";
import { el } from "../core/view.js";
import { faultyCheckerLines, faultyLines } from "../result/figures.js";
import { button, menu } from "../ui/controls.js";
import { prose, whenReady } from "../ui/elements.js";
import { checkerOf } from "./drafts.js";
import { editor } from "./editor.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Job } from "../core/types.js"
 * @import { Draft } from "./drafts.js"
 * @typedef {Record<"Protocol" | "Checker", number[]>} Faults The faulty lines of each source.
 */

const BLANK_CHECKER = `function check(graph, values, stats)
	for _, id in graph.ids do
		if values[id] == nil then
			return false, \`{graph:label(id)} has no value\`, { id }
		end
	end
	return true
end
`;
const ABOUT_CHECKERS =
  "A checker sees the whole graph. Its `check(graph, values, stats)` judges the answer, and its `inputs(graph, random)` makes the nodes' inputs.";

/** @param {Error | undefined} refusal of the last request @param {Job | undefined} job that ran the draft as it is @returns {Faults} */
export function faultsOf(refusal, job) {
  if (refusal instanceof ApiError && refusal.code === "invalid_request" && refusal.line) {
    const isInChecker = refusal.pointer?.endsWith("/checker");
    return isInChecker
      ? { Protocol: [], Checker: [refusal.line] }
      : { Protocol: [refusal.line], Checker: [] };
  }
  return { Protocol: job ? faultyLines(job) : [], Checker: job ? faultyCheckerLines(job) : [] };
}

/** @param {Page} page @param {Draft} draft */
function checkerMenu(page, draft) {
  const examples = page.get("/checkers", {}).need().items;
  const sources = new Map([
    ["none", ""],
    ["a blank start", BLANK_CHECKER],
  ]);
  for (const { name, source } of examples) sources.set(name, source);
  const [chosen] = [...sources].find(([, source]) => source === checkerOf(draft)) ?? [];
  /** @param {string} name */
  function choose(name) {
    if (chosen || confirm("Replace your checker?")) draft.checker = sources.get(name) ?? "";
  }
  const choices = menu([...sources.keys()], chosen ?? "your own", choose, { name: "checkers" });
  return [el("label", "check", "Start from", choices), el("small", {}, prose(ABOUT_CHECKERS))];
}

/** A new fault brings its tab to the front. @param {Page} page @param {string} name @param {Draft} draft @param {Faults} faults */
export function sourceTabs(page, name, draft, faults) {
  const tabs = page.local(`tabs ${name}`, () => ({ shown: "Protocol", faults: "" }));
  const faultyTab = Object.entries(faults).find(([, lines]) => lines.length > 0)?.[0];
  if (faultyTab && tabs.faults !== JSON.stringify(faults)) tabs.shown = faultyTab;
  tabs.faults = JSON.stringify(faults);

  /** @param {string} tab @param {string} label */
  const tabButton = (tab, label) =>
    button(label, () => (tabs.shown = tab), {
      role: "tab",
      ariaSelected: String(tabs.shown === tab),
    });
  const list = [
    tabButton("Protocol", "Protocol"),
    tabButton("Checker", checkerOf(draft).trim() ? "Checker" : "Checker: none"),
  ];
  const protocol = {
    name: "script",
    text: draft.script,
    change: (/** @type {string} */ text) => (draft.script = text),
  };
  const checker = {
    name: "checker",
    text: checkerOf(draft),
    change: (/** @type {string} */ text) => (draft.checker = text),
  };
  const panel =
    tabs.shown === "Protocol"
      ? editor(page, protocol, faults.Protocol)
      : [whenReady(() => checkerMenu(page, draft)), editor(page, checker, faults.Checker)];
  return [
    el("div", { className: "tabs", role: "tablist", ariaLabel: "Sources" }, list),
    el("div", { key: tabs.shown, className: "stack", role: "tabpanel" }, panel),
  ];
}

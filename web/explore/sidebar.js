// Beside the picture: a search, and a list of nodes or one node's details.

import { get } from "../core/api.js";
import { el } from "../core/view.js";
import { runJob } from "../forms/submit.js";
import { Actions } from "../ui/actions.js";
import { button, valueOf } from "../ui/controls.js";
import { facts, swatch, whenReady } from "../ui/elements.js";
import { counted, format, percent } from "../ui/format.js";
import { paged } from "../ui/paging.js";
import { NOTHING } from "../result/selection.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Arguments, Schemas } from "../core/types.js"
 *
 * @typedef {object} Host The explorer, as its sidebar needs it.
 * @property {import("../result/selection.js").Selection} selection
 * @property {import("./meaning.js").Meaning} meaning
 * @property {import("../graph/picture.js").Picture | undefined} picture
 * @property {(value: unknown) => string} colourOf
 * @property {(node: Schemas["ListedNode"]) => void} chooseNode
 * @property {(place: number) => void} chooseGroup
 * @property {import("../core/types.js").Job} job
 * @property {boolean} isEndless whether the graph's edges change for ever
 */

const NODES = "/jobs/{id}/nodes";
const PAGE = 100;
export const SEARCH = /** @type {const} */ ({ sort: "match", any_order: true });
/** A search waits this long for the next letter. */
export const TYPING = { delay: 150 };

/**
 * @param {Page} page @param {Host} host @param {Partial<Arguments<typeof NODES>>} filter
 * @param {(total: number) => string} title
 */
function nodeList(page, { selection: { id, view }, colourOf, chooseNode }, filter, title) {
  const { first, items, more } = paged(
    page,
    NODES,
    { ...filter, ...view, id, limit: PAGE },
    { label: "Show more", ...(filter.q ? TYPING : {}) },
  );
  /** @param {Schemas["ListedNode"]} node */
  function item(node) {
    const label = [
      swatch(colourOf(node.value)),
      el("span", "name", node.label),
      el("small", {}, `degree ${format(node.degree)}`),
    ];
    return el(
      "li",
      {},
      button(label, () => chooseNode(node)),
    );
  }
  const status = el("small", { role: "status" }, title(first.total));
  return [el("div", {}, status, el("ul", "nodes", items.map(item))), more];
}

/** @param {string} colour @param {string} title @param {() => void} close */
const heading = (colour, title, close) =>
  el(
    "div",
    "heading",
    el("h3", {}, swatch(colour), title),
    button("×", close, { className: "plain", ariaLabel: "Close" }),
  );

/** @param {Schemas["ListedNode"]} node @returns {[string, string][]} */
function roleOf({ inside_share, second, confidence, previous, value }) {
  /** @type {[string, number | null | undefined, (number: number) => string][]} */
  const all = [
    ["weight inside", inside_share, percent],
    ["next closest", second, String],
    ["confidence", confidence, format],
    ["moved from", previous === value ? undefined : previous, String],
  ];
  return all.flatMap(([name, number, inWords]) =>
    typeof number === "number" ? [[name, inWords(number)]] : [],
  );
}

/** Each runs a job on the same graph, with the same choice of weights. @param {Page} page @param {Host["job"]} job @param {string} source */
function aroundButtons(page, { graph_id, seed, resolved }, source) {
  const actions = new Actions(page, "around", source);
  /** @type {(label: string, algorithm: string, params: object) => import("../core/types.js").Child} */
  const ask = (label, algorithm, params) =>
    actions.button(label, (task) =>
      runJob(
        page,
        { algorithm, graph: { id: graph_id }, params: { ...params, source }, seed },
        task,
      ),
    );
  const weights = resolved.params.weights === false ? false : undefined;
  return [
    el(
      "div",
      "row",
      ask("The group around this node", "communities", { weights }),
      ask("Its largest clique", "near-clique", { epsilon: 0, min_size: 2 }),
    ),
    actions.notices(),
  ];
}

/** @param {Page} page @param {Host} host @param {string} label */
function nodeDetails(page, host, label) {
  const { selection, meaning, picture, colourOf, chooseGroup } = host;
  const found = page.get(NODES, { ...selection.view, id: selection.id, label });
  const neighbours = whenReady(() =>
    nodeList(page, host, { neighbours_of: label }, (total) => counted(total, "neighbour")),
  );
  const [node] = found.need().items;
  const close = () => page.set({ node: undefined });
  if (!node)
    return [heading(colourOf(null), label, close), el("p", {}, "The graph has no such node.")];

  const { value, attributes } = node;
  const words = meaning.describe(value);
  const known = [...roleOf(node), ...Object.entries(attributes)];
  return [
    heading(colourOf(value), label, close),
    meaning.hasGroups && typeof value === "number"
      ? button(`${words}: see its members`, () => chooseGroup(value), { className: "link" })
      : el("p", {}, words),
    picture?.byLabel.has(label) === false &&
      el("small", {}, "It is not among the nodes that are drawn."),
    known.length > 0 && facts(known),
    !host.isEndless && aroundButtons(page, host.job, label),
    selection.view.period !== undefined &&
      el("small", {}, "Both look at the whole trace, and not just this period."),
    neighbours,
  ];
}

/** @param {Page} page @param {Host} host */
function body(page, host) {
  const { node, community, search } = host.selection;
  if (node !== undefined) return nodeDetails(page, host, node);
  if (community !== undefined) {
    const title = host.meaning.describe(community);
    return [
      heading(host.colourOf(community), title, () => page.set(NOTHING)),
      whenReady(() => nodeList(page, host, { community }, (total) => counted(total, "member"))),
    ];
  }
  if (search !== undefined)
    return nodeList(page, host, { ...SEARCH, q: search }, (total) =>
      counted(total, "match", "matches"),
    );
  return nodeList(page, host, {}, (total) => `${counted(total, "node")}, best-connected first`);
}

/** @param {Page} page @param {Host} host */
export function sidebar(page, host) {
  const { id, view, node, community, search } = host.selection;
  const actions = new Actions(page, `search ${id}`, search);
  async function openBestMatch() {
    const typed = page.param("q");
    const { items } = await get(NODES, { ...SEARCH, ...view, id, q: search, limit: 1 });
    if (items[0] && search && page.param("q") === typed) host.chooseNode(items[0]);
  }
  /** Only a search's first letter is a step for Back. @param {Event} event */
  function oninput(event) {
    const params = { ...NOTHING, q: valueOf(event) || undefined };
    if (search === undefined || node !== undefined) page.set(params);
    else page.adjust(params);
  }
  const input = el("input", {
    type: "search",
    placeholder: "Search names and attributes",
    ariaLabel: "Search the nodes",
    value: page.param("q") ?? "",
    oninput,
  });
  const key = JSON.stringify([node, community, search]);
  return el(
    "aside",
    { className: "sidebar", ariaLabel: "Nodes" },
    actions.form(openBestMatch, input),
    actions.notices(),
    el(
      "div",
      { className: "panel", tabIndex: -1 },
      el(
        "div",
        { key, className: "stack body" },
        whenReady(() => body(page, host)),
      ),
    ),
  );
}

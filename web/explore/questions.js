// The lists under a partition's picture: who moved, who bridges, who is in doubt, and how it fits an attribute.

import { el } from "../core/view.js";
import { groupColour } from "../graph/colours.js";
import { scrollToPicture } from "../graph/viewer.js";
import { button, field, menu } from "../ui/controls.js";
import { card, figures, swatch, whenReady } from "../ui/elements.js";
import { counted, percent, shortened } from "../ui/format.js";
import { firstOf, paged } from "../ui/paging.js";
import { table, words } from "../ui/table.js";

/**
 * @import { Page } from "../core/page.js"
 * @import { Arguments, Child, Schemas, SummaryOf } from "../core/types.js"
 * @import { Host } from "./sidebar.js"
 * @typedef {Schemas["ListedNode"]} Node
 *
 * @typedef {object} NodeTable
 * @property {Partial<Arguments<"/jobs/{id}/nodes">>} query
 * @property {(node: Node) => boolean} belongs The list ends at the first node that does not.
 * @property {Record<string, (node: Node) => Child | number>} columns by their heads
 * @property {string} empty
 */

const PAGE = 8;
const FIRST_COMMUNITIES = 12;
/** The rarer values of an attribute share one column. */
const MOST_VALUES = 8;

/** @param {unknown} number */
const community = (number) =>
  typeof number === "number"
    ? el("span", "key", swatch(groupColour(number)), String(number))
    : "none";

/** @param {Page} page @param {Host} host @param {NodeTable} list */
function nodeTable(
  page,
  { selection: { id, view }, chooseNode },
  { query, belongs, columns, empty },
) {
  const values = { ...query, ...view, id, limit: PAGE };
  const { items, more } = paged(page, "/jobs/{id}/nodes", values, { label: "Show more nodes" });
  /** @param {Node} node */
  function row(node) {
    function show() {
      chooseNode(node);
      scrollToPicture();
    }
    const name = button(shortened(node.label, 60), show, { className: "link" });
    return [words(name), ...Object.values(columns).map((cell) => cell(node))];
  }
  const listed = items.filter(belongs);
  if (listed.length === 0) return el("p", "muted", empty);
  return [
    table(["Node", ...Object.keys(columns)], listed.map(row)),
    listed.length === items.length && more,
  ];
}

/** @type {NodeTable} */
const MOVERS = {
  query: { moved: true },
  belongs: () => true,
  columns: { From: (node) => community(node.previous), To: (node) => community(node.value) },
  empty: "Nobody changed community.",
};

/** @type {NodeTable} */
const BRIDGES = {
  query: { sort: "inside_share" },
  belongs: (node) => (node.inside_share ?? 1) < 1,
  columns: {
    Community: (node) => community(node.value),
    Inside: (node) => percent(node.inside_share ?? 0),
    "Next closest": (node) => community(node.second),
    Degree: (node) => node.degree,
  },
  empty: "No edge leaves a community.",
};

/** @type {NodeTable} */
const LEAST_SURE = {
  query: { sort: "confidence" },
  belongs: (node) => (node.confidence ?? 1) < 1,
  columns: {
    Community: (node) => community(node.value),
    Confidence: (node) => node.confidence,
    "Next closest": (node) => community(node.second),
  },
  empty: "All the searches agree on every node.",
};

/** The keys of `flows`, those with the most nodes first. @template T @param {Schemas["AttributeFlow"][]} flows @param {(flow: Schemas["AttributeFlow"]) => T} keyOf */
function bySize(flows, keyOf) {
  /** @type {Map<T, number>} */
  const sizes = new Map();
  for (const flow of flows) sizes.set(keyOf(flow), (sizes.get(keyOf(flow)) ?? 0) + flow.nodes);
  return [...sizes].sort((a, b) => b[1] - a[1]).map(([key]) => key);
}

/** @param {Page} page @param {Host} host @param {string} attribute */
function crossTable(page, { selection: { id, view } }, attribute) {
  const { flows, shared, nmi, ami, ari } = page
    .get("/jobs/{id}/compare", { ...view, id, attribute })
    .need();
  const allValues = bySize(flows, (flow) => flow.to);
  const values = allValues.slice(0, MOST_VALUES);
  const others = allValues.length - values.length;
  const { shown, more } = firstOf(
    page,
    "cross table",
    bySize(flows, (flow) => flow.from),
    FIRST_COMMUNITIES,
  );

  /** @param {number | null} number */
  function row(number) {
    const own = flows.filter((flow) => flow.from === number);
    const counts = values.map((value) => own.find((flow) => flow.to === value)?.nodes ?? 0);
    const rest = own.reduce((sum, flow) => sum + (values.includes(flow.to) ? 0 : flow.nodes), 0);
    return [community(number), ...counts, ...(others ? [rest] : [])];
  }
  const heads = values.map((value) => shortened(value, 24));
  if (others) heads.push(counted(others, "other"));
  return [
    figures(Object.entries({ NMI: nmi, AMI: ami, ARI: ari, "nodes compared": shared })),
    table(["Community", ...heads], shown.map(row), { isGrid: true }),
    more,
  ];
}

/** @param {Page} page @param {Host} host @param {string[]} attributes */
function againstAttribute(page, host, attributes) {
  const chosen = page.param("attribute") ?? "";
  const choose = (/** @type {string} */ name) => page.set({ attribute: name || undefined });
  return card(
    "Against an attribute",
    field(
      "Attribute",
      menu([["", "choose one"], ...attributes], chosen, choose, { name: "attribute" }),
    ),
    chosen !== "" && whenReady(() => crossTable(page, host, chosen)),
  );
}

/** @param {Page} page @param {Host} host @param {SummaryOf<"communities">} summary the job's own @param {string[]} attributes */
export function questions(page, host, summary, attributes) {
  const { level, period } = host.selection.view;
  /** @type {(title: string, meaning: string, list: NodeTable) => Child} */
  const listCard = (title, meaning, list) =>
    card(
      title,
      el("small", {}, meaning),
      whenReady(() => nodeTable(page, host, list)),
    );
  const lists = [
    (period ?? 0) > 0 && listCard("Who moved", "Against the period before.", MOVERS),
    listCard(
      "Bridges",
      "The nodes that keep the least of their weight inside their own community.",
      BRIDGES,
    ),
    (level ?? period) === undefined &&
      typeof summary.stability === "number" &&
      listCard("Least sure", "The nodes on whose community the searches agree least.", LEAST_SURE),
  ].filter(Boolean);
  return [
    lists.length > 1 ? el("div", "halves", lists) : lists,
    attributes.length > 0 && againstAttribute(page, host, attributes),
  ];
}

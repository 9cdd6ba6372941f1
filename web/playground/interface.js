// What a script can use, at a glance.

import { el } from "../core/view.js";
import { folded } from "../ui/elements.js";

const ENTRIES = {
  'local Ping = message("ping", { hops = "count" })':
    'Declares a kind of message, outside run. A width is 1 to 64 bits, "id", "count", "bool" or "real".',
  '{ ids = { list = "id" }, edges = { list = { to = "id", w = 16 } } }':
    "Widths for lists, which cost their items and their length.",
  "network.n, .m, .id_bits, .max_degree": "The network's constants, also outside run.",
  "function run(node) … return value end": "What every node runs. The value is its answer.",
  "node.id, node.neighbours":
    "Its id, and the list of its neighbours' ids. Anonymous nodes have ports from 1 instead.",
  "node.forward": "With oriented: the next node on a ring or a path, or the parent in a tree.",
  "node:decide(value)":
    "Sets its value and goes on. The run ends when all wait for mail, and have decided.",
  "node.n, node.m, node.round": "The numbers of nodes and edges, and the round, from 1.",
  "node.input, args": "Its own input, and the arguments that all nodes read.",
  "node:weight(id)": "The weight of the edge to a neighbour.",
  "node:send(id, Ping { hops = 1 })":
    "One message an edge and round. It arrives in the next round.",
  "node:broadcast(Ping { hops = 1 })": "The same to every neighbour.",
  "for _, m in node:next_round() do … end":
    "Waits a round, and gives the inbox. A message has m.kind, m.from and its fields.",
  "node:next_message(round)":
    "Waits for mail, or until that round if one is given. Under delays, this without a round is the only wait.",
  "node:sleep_until(round)": "Misses all mail that arrives earlier.",
  "node:random(k), node:random()": "A whole number from 0 to k − 1; a fraction.",
  "local tree = node:elect()":
    "All nodes at once. Gives root, parent, children, depth, height and size.",
  "tree:sum(x), :min(x), :max(x), :any(b)": "All nodes at once. Gives each the total.",
  "node:show { state = 1 }": "Colours the node in the replay.",
  "print(…)": "A line under the replay. Tables are printed with their contents.",
  'node:phase("name")': "Books what follows to a phase.",
  'node:measure("size", 1)': "Adds to a figure of your own, which a sweep can plot. It is free.",
  "function check(graph, values, stats) … end":
    "In the checker. Returns true, or false, a reason and a list of ids to ring.",
  "function inputs(graph, random) … end": "In the checker. Returns each node's input, by id.",
  "graph.n, .m, .ids, :neighbours(id), :weight(a, b), :distances(id), :input(id), :has_crashed(id)":
    "What a checker sees of the graph.",
  'measure("size", 1)': "In the checker. Adds to a figure that no node can write.",
};

export function interfaceAtAGlance() {
  const entries = Object.entries(ENTRIES).map(([code, meaning]) => [
    el("dt", {}, el("code", {}, code)),
    el("dd", {}, meaning),
  ]);
  return folded("The interface at a glance", el("dl", "interface", entries));
}

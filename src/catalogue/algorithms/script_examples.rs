//! The scripts in `examples/scripts`, each with a request that shows it at work.

use serde_json::{Value, json};

use super::SCRIPT;

pub(crate) struct ScriptExample {
    pub name: &'static str,
    pub purpose: &'static str,
    source: &'static str,
    /// Its request, but for the algorithm, the source and the seed.
    rest: &'static str,
}

impl ScriptExample {
    pub fn request(&self) -> Value {
        let request = format!(r#"{{"algorithm": "{SCRIPT}", {}, "seed": 1}}"#, self.rest);
        let mut request: Value = serde_json::from_str(&request).expect("a test runs every example");
        request["params"]["source"] = json!(self.source);
        request
    }
}

macro_rules! example {
    ($name:literal, $purpose:literal, $rest:literal) => {
        ScriptExample {
            name: $name,
            purpose: $purpose,
            source: include_str!(concat!("../../../examples/scripts/", $name, ".luau")),
            rest: $rest,
        }
    };
}

pub(crate) static SCRIPT_EXAMPLES: &[ScriptExample] = &[
    example!(
        "flooding",
        "News spreads from node 0, and each node learns its distance in hops.",
        r#""params": {"check": "distances", "weights": false},
        "graph": {"generator": {"model": "grid", "rows": 6, "columns": 8}}"#
    ),
    example!(
        "leader-election",
        "The largest id floods the network, and every node learns it.",
        r#""params": {"check": "leader"}, "graph": {"generator": {"model": "cycle", "n": 24}}"#
    ),
    example!(
        "bellman-ford",
        "Shortest paths from node 0 in a weighted graph.",
        r#""params": {"check": "distances"}, "graph": {"edges": [
            ["a", "b", 7], ["a", "c", 2], ["c", "b", 1.5], ["b", "d", 3], ["c", "e", 9], ["d", "e", 1],
            ["d", "f", 6], ["e", "f", 2], ["c", "g", 4], ["g", "h", 12], ["f", "h", 0.5]]}"#
    ),
    example!(
        "luby",
        "Luby's maximal independent set, in O(log n) rounds.",
        r#""params": {"check": "independent-set"},
        "graph": {"generator": {"model": "regular", "n": 40, "degree": 4}}"#
    ),
    example!(
        "colouring",
        "A colouring with Δ + 1 colours by random trials, in O(log n) rounds.",
        r#""params": {"check": "colouring"},
        "graph": {"generator": {"model": "regular", "n": 40, "degree": 4}}"#
    ),
    example!(
        "matching",
        "A maximal matching by random proposals, after Israeli and Itai.",
        r#""params": {"check": "matching"},
        "graph": {"generator": {"model": "regular", "n": 40, "degree": 4}}"#
    ),
    example!(
        "boruvka",
        "A minimum spanning tree: in each phase, every fragment merges over its lightest edge.",
        r#""params": {"check": "minimum-spanning-tree"}, "graph": {"edges": [
            ["a", "b", 7], ["a", "c", 2], ["c", "b", 1.5], ["b", "d", 3], ["c", "e", 9], ["d", "e", 1],
            ["d", "f", 6], ["e", "f", 2], ["c", "g", 4], ["g", "h", 12], ["f", "h", 0.5]]}"#
    ),
    example!(
        "label-propagation",
        "Communities: each node takes the label that weighs most among its neighbours.",
        r#""params": {"check": "communities", "args": {"steps": 30}},
        "graph": {"generator": {"model": "planted-partition", "n": 60, "blocks": 3, "p": 0.5, "q": 0.02}}"#
    ),
    example!(
        "lossy-flooding",
        "A flood that finds the right distances although messages are lost.",
        r#""params": {"check": "distances", "weights": false, "args": {"repeats": 20}},
        "network": {"loss": 0.2}, "graph": {"generator": {"model": "grid", "rows": 6, "columns": 8}}"#
    ),
    example!(
        "cole-vishkin",
        "Three colours for an oriented ring with sparse ids, in O(log* n) rounds.",
        r#""params": {"check": "colouring", "max_colours": 3, "oriented": true, "without": ["random"]},
        "network": {"ids": "sparse"}, "graph": {"generator": {"model": "cycle", "n": 25}}"#
    ),
    example!(
        "chang-roberts",
        "An election on an asynchronous ring of unknown size, in about n ln n messages.",
        r#""params": {"check": "leader", "oriented": true, "without": ["n", "m"]},
        "network": {"ids": "shuffled", "delay": {"max": 3}}, "graph": {"generator": {"model": "cycle", "n": 16}}"#
    ),
    example!(
        "flood-set",
        "Consensus in f + 1 rounds, although f nodes crash in the middle of sending.",
        r#""params": {"check": "consensus", "args": {"f": 2}, "inputs": {"0": 7, "1": 3, "2": 9, "3": 5, "4": 8}},
        "network": {"model": "local", "random_crashes": {"count": 2}},
        "graph": {"generator": {"model": "complete", "n": 5}}"#
    ),
    example!(
        "asynchronous-bfs",
        "Distances under delays: nodes correct themselves, and never halt.",
        r#""params": {"check": "distances", "weights": false, "inputs": {"0": true}},
        "network": {"delay": {"max": 5}}, "graph": {"generator": {"model": "regular", "n": 30, "degree": 4}}"#
    ),
    example!(
        "alpha-synchroniser",
        "Awerbuch's synchroniser gives a plain flood its rounds back under delays.",
        r#""params": {"check": "distances", "weights": false, "inputs": {"0": true}},
        "network": {"delay": {"max": 5, "fifo": false}}, "graph": {"generator": {"model": "regular", "n": 12, "degree": 3}}"#
    ),
    example!(
        "local-gather",
        "In the LOCAL model, every node gathers the graph and colours it greedily.",
        r#""params": {"check": "colouring", "max_colours": "max_degree + 1"},
        "network": {"model": "local", "ids": "sparse"}, "graph": {"generator": {"model": "regular", "n": 30, "degree": 3}}"#
    ),
    example!(
        "clique-boruvka",
        "A minimum spanning tree in the congested clique, in O(log n) rounds.",
        r#""params": {"check": "minimum-spanning-tree"}, "network": {"model": "clique"}, "graph": {"edges": [
            ["a", "b", 7], ["a", "c", 2], ["c", "b", 1.5], ["b", "d", 3], ["c", "e", 9], ["d", "e", 1],
            ["d", "f", 6], ["e", "f", 2], ["c", "g", 4], ["g", "h", 12], ["f", "h", 0.5]]}"#
    ),
    example!(
        "dynamic-flooding",
        "A token reaches every node of a graph whose edges change in every round.",
        r#""params": {"check": "consensus", "inputs": {"0": 42}},
        "graph": {"generator": {"model": "edge-markovian", "n": 30, "blocks": 2, "p": 0.05, "q": 0.01, "death": 0.5}}"#
    ),
];

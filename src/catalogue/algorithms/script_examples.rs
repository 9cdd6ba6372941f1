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
];

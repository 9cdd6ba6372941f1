//! The scripts in `examples/scripts`, each with a request that shows it at work, and the checkers in
//! `examples/checkers`.

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::SCRIPT;

pub(crate) struct ScriptExample {
    pub name: &'static str,
    pub purpose: &'static str,
    source: &'static str,
    /// The name of its checker, if it has one.
    checker: Option<&'static str>,
    /// Its request, but for the algorithm, the two sources and the seed.
    rest: &'static str,
}

impl ScriptExample {
    pub fn request(&self) -> Value {
        let request = format!(r#"{{"algorithm": "{SCRIPT}", {}, "seed": 1}}"#, self.rest);
        let mut request: Value = serde_json::from_str(&request).expect("a test runs every example");
        request["params"]["source"] = json!(self.source);
        if let Some(checker) = CHECKER_EXAMPLES.iter().find(|each| Some(each.name) == self.checker)
        {
            request["params"]["checker"] = json!(checker.source);
        }
        request
    }

    const fn checked_by(self, checker: &'static str) -> Self {
        Self { checker: Some(checker), ..self }
    }
}

/// A checker in Luau.
#[derive(Clone, Serialize, ToSchema)]
pub(crate) struct CheckerExample {
    name: &'static str,
    purpose: &'static str,
    /// What a script's job takes as `params.checker`.
    source: &'static str,
}

macro_rules! checker {
    ($name:literal, $purpose:literal) => {
        CheckerExample {
            name: $name,
            purpose: $purpose,
            source: include_str!(concat!("../../../examples/checkers/", $name, ".luau")),
        }
    };
}

pub(crate) static CHECKER_EXAMPLES: &[CheckerExample] = &[
    checker!("vertex-cover", "Every edge has an end in the cover. It measures the cover's size."),
    checker!(
        "dominating-set",
        "Every node is in the set or next to it. It measures the set's size."
    ),
    checker!(
        "spanner-stretch",
        "The kept edges stretch no distance by more than `args.stretch`. It measures their number and the stretch."
    ),
    checker!("random-inputs", "Gives each node a random number as its input, and judges nothing."),
];

macro_rules! example {
    ($name:literal, $purpose:literal, $rest:literal) => {
        ScriptExample {
            name: $name,
            purpose: $purpose,
            source: include_str!(concat!("../../../examples/scripts/", $name, ".luau")),
            checker: None,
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
        r#""params": {"check": "distances", "weights": true}, "graph": {"edges": [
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
        r#""params": {"check": "consensus", "args": {"f": 2}},
        "network": {"model": "local", "random_crashes": {"count": 2}},
        "graph": {"generator": {"model": "complete", "n": 5}}"#
    )
    .checked_by("random-inputs"),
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
    example!(
        "dominating-set",
        "A dominating set in two rounds, with a measure and a checker of its own.",
        r#""params": {}, "graph": {"generator": {"model": "geometric", "n": 50, "radius": 0.25}}"#
    )
    .checked_by("dominating-set"),
];

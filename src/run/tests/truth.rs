//! An algorithm that is told anything of the truth says so in its notes.

use serde_json::{Value, json};

use super::{Case, cases};
use crate::catalogue::{Context, Timeline, find};
use crate::graph::Truth;
use crate::sim::Scale;
use crate::testing::random_graph;

/// The case's notes at submission, and again with the graph and its truth loaded.
fn notes((name, params): &Case) -> [Vec<String>; 2] {
    let graph = random_graph(20, 60, 1);
    let truth = Truth::new((0..20).map(|node| Some(node / 10)).collect());
    let scale = Scale::of(&graph.topology());
    let submitted = || Context::new(scale, Timeline::Static, true, graph.labels(), 5);
    [submitted(), submitted().with_graph(&graph, Some(&truth))]
        .map(|context| find(name).unwrap().prepare(params, context).unwrap().notes)
}

fn is_on_truth(note: &str) -> bool {
    note.contains("from the truth")
}

#[test]
fn asking_for_the_truth_leaves_one_note_at_the_end() {
    let asking: [(&str, Value); 2] = [
        ("cdrw", json!({"delta_from_conductance": true})),
        ("dynamic-lpa", json!({"schedule": "two-sources"})),
    ];
    for case in &asking {
        let [submitted, loaded] = notes(case);
        assert_eq!(submitted, loaded);
        assert_eq!(loaded.iter().position(|note| is_on_truth(note)), Some(loaded.len() - 1));
    }
}

#[test]
fn no_algorithm_asks_for_the_truth_unless_its_parameters_say_so() {
    for case in &cases() {
        assert!(!notes(case).iter().flatten().any(|note| is_on_truth(note)), "{case:?}");
    }
}

//! Each algorithm's prepared run holds its answer to what the catalogue promises.

use serde_json::{Value, json};

use super::{Case, Trial, cases};
use crate::catalogue::find;
use crate::graph::Graph;
use crate::interrupt::Interrupt;
use crate::protocols::cliques::Finding;
use crate::report::answer::{Answer, NearCliques, Partition};
use crate::report::{self, Rejection};
use crate::testing::random_graph;

/// The triangle 0–1–2 with the tail 2–3–4–5.
fn graph() -> Graph {
    Graph::from_edges(6, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5)])
}

/// As if the case's nodes had given this answer, in 100 rounds.
fn verdict(case: Case, answer: Answer) -> Result<(), Rejection> {
    let promises = Trial::new(&case, &graph()).prepared().promises;
    report::check(&graph(), answer, 100, &promises, &Interrupt::default()).map(drop)
}

#[test]
fn what_is_listed_for_an_algorithm_is_what_its_runs_are_checked_for() {
    for case in &cases() {
        let listed = find(case.0).unwrap().guarantees.sentences();
        // The densities make `hamiltonian-cycle` pick each of its algorithms.
        for edges in [300, 2400, 8000] {
            let checked =
                Trial::new(case, &random_graph(200, edges, 1)).prepared().promises.guarantees;
            // An entry that picks an algorithm also lists what only its other choices give.
            let is_checked = |sentence: &String| {
                sentence.contains("This holds when it runs")
                    || checked.iter().any(|each| sentence == each.sentence())
            };
            assert!(!checked.is_empty() && listed.iter().all(is_checked), "{case:?}");
            for guarantee in checked {
                assert!(listed.iter().any(|sentence| sentence.starts_with(guarantee.sentence())));
            }
        }
    }
}

#[test]
fn a_disconnected_community_is_refused_only_where_none_is_promised() {
    let in_two_pieces = || Answer::communities([0, 0, 0, 1, 0, 0].map(Some));
    assert_eq!(
        verdict(("partition-fit", Value::Null), in_two_pieces()),
        Err(Rejection::Wrong("a community is not connected"))
    );
    assert_eq!(verdict(("cdrw", Value::Null), in_two_pieces()), Ok(()));
}

#[test]
fn a_community_must_hold_the_source_that_was_given() {
    let triangle =
        || Answer::Partition(Partition::of_seeds(&[Some(0), Some(0), Some(0), None, None, None]));
    assert_eq!(verdict(("cdrw", json!({"source": 2})), triangle()), Ok(()));
    assert!(verdict(("cdrw", json!({"source": 3})), triangle()).is_err());
}

#[test]
fn every_search_for_sets_is_held_to_its_min_size() {
    let labels = [Some(0), Some(0), Some(0), None, None, None];
    for name in ["near-clique", "core-clique", "peel-grow", "dist-near-clique", "shingles"] {
        let triangle = || {
            Answer::NearCliques(match name {
                "near-clique" | "core-clique" => NearCliques::of_findings(
                    &labels.map(|set| Finding { set, upper_bound: 3 }),
                    0.2,
                ),
                _ => NearCliques::of_labels(labels, 0.2),
            })
        };
        assert_eq!(verdict((name, json!({"min_size": 3})), triangle()), Ok(()), "{name}");
        assert_eq!(
            verdict((name, json!({"min_size": 4})), triangle()),
            Err(Rejection::Wrong("a set has fewer than `min_size` nodes")),
            "{name}"
        );
    }
}

#[test]
fn a_run_is_held_to_its_time_bound() {
    let within = |bound: u64| {
        let nothing = Answer::NearCliques(NearCliques::of_labels([None; 6], 0.2));
        verdict(("dist-near-clique", json!({"time_bound": bound})), nothing)
    };
    assert!(within(100).is_ok() && within(99).is_err());
}

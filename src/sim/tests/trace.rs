//! The recorded messages and states.

use super::path;
use crate::sim::*;
use crate::testing::program;

#[test]
fn a_full_trace_says_so() {
    let speak = program(async |node| node.broadcast(&Message::of(0x2b, 7)));
    let outcome = Builder::new(&path(3), speak).trace(3).threads(2).run();
    let sent: Vec<_> = outcome.trace.iter().map(|m| (m.from, m.to, m.payload())).collect();
    assert_eq!(sent, [(0, 1, "2b".into()), (1, 0, "2b".into()), (1, 2, "2b".into())]);
    assert!(outcome.statistics.trace_truncated);
}

/// Counts down from its id, and in its first round changes its mind.
fn countdown() -> impl Program<Output = ()> {
    program(async |node| {
        node.show("left", 99u32);
        for left in (0..=node.id()).rev() {
            node.show("left", left);
            node.show_node("friend", node.neighbours()[0]);
            node.next_round().await;
        }
    })
}

#[test]
fn only_what_differs_at_the_end_of_a_round_is_recorded() {
    let states = Builder::new(&path(2), countdown()).trace(99).run().states;
    let recorded = states.iter().map(|state| (state.round, state.node, &*state.name, &state.value));
    let expected = [
        (1, 0, "left", &Shown::Number(0)),
        (1, 0, "friend", &Shown::Node(1)),
        (1, 1, "left", &Shown::Number(1)),
        (1, 1, "friend", &Shown::Node(0)),
        (2, 1, "left", &Shown::Number(0)),
    ];
    assert_eq!(Vec::from_iter(recorded), expected);
    assert_eq!(Builder::new(&path(2), countdown()).run().states, []);
}

#[test]
fn the_states_are_cut_between_nodes_and_the_same_on_any_threads() {
    let run =
        |limit, threads| Builder::new(&path(9), countdown()).trace(limit).threads(threads).run();
    let all = run(999, 1).states;
    for (limit, kept) in [(5, 4), (18, 18), (30, 30), (all.len(), all.len())] {
        for threads in [1, 3] {
            let outcome = run(limit, threads);
            assert_eq!(outcome.states, all[..kept]);
            assert_eq!(outcome.statistics.states_truncated, kept < all.len());
        }
    }
}

use super::judge;
use crate::graph::Graph;
use crate::report::answer::{Check, Claim, NodeValues};

/// The square 0–1–2–3 with the diagonal 0–2, and the lone node 4. An `x` has crashed.
fn reason(check: Check, values: &str) -> String {
    let edges = [(0, 1, 1.0), (1, 2, 1.5), (2, 3, 1.0), (3, 0, 4.0), (0, 2, 3.0)];
    reason_on(&Graph::from_weighted_edges(5, edges), check, values, Vec::new())
}

fn reason_on(graph: &Graph, check: Check, values: &str, sources: Vec<u32>) -> String {
    let returned = (0..).zip(values.split(' ')).filter(|(_, value)| *value != "x");
    let claim = Claim { check, uses_weights: true, sources };
    let values = NodeValues::new(graph.nodes(), returned, Some(claim));
    judge(graph, &values).err().map_or("valid".into(), |counterexample| counterexample.reason)
}

#[track_caller]
fn assert_verdicts(check: Check, cases: &[(&str, &str)]) {
    for (values, expected) in cases {
        let reason = reason(check, values);
        assert!(reason.contains(expected), "{values}: {reason}");
    }
}

#[test]
fn an_independent_set_must_be_maximal() {
    assert_verdicts(
        Check::IndependentSet,
        &[
            ("false true false true true", "valid"),
            ("x true x true true", "valid"),
            ("true true false false true", "`0` and `1` are neighbours"),
            ("false true false true false", "neither `4`"),
            ("x false false true true", "neither `1`"),
            ("1 0 0 0 1", "`0` returned 1, where"),
        ],
    );
}

#[test]
fn a_colouring_must_be_proper() {
    assert_verdicts(
        Check::Colouring,
        &[
            (r#"0 "red" 2 "red" 0"#, "valid"),
            ("0 1 x 1 0", "valid"),
            ("0 1 0 1 0", "`0` and `2` are neighbours, and both have the colour 0"),
            ("0 1 2 1 null", "`4` returned nil"),
        ],
    );
}

#[test]
fn a_matching_must_be_mutual_and_maximal() {
    assert_verdicts(
        Check::Matching,
        &[
            ("1 0 3 2 null", "valid"),
            ("2 false 0 3 4", "valid"),
            ("1 0 3 x null", "valid"),
            ("1 2 1 null null", "`0` has the partner `1`, but"),
            ("1 0 null null null", "`2` and `3` are neighbours, and both are free"),
            ("null 3 null 1 null", "`1` names `3`, which is not its neighbour"),
            ("[1,2] 0 0 null null", "one partner at most"),
            ("9 0 0 null null", "`0` returned 9, which is no node's id"),
            ("0.5 0 0 null null", "a neighbour's id"),
        ],
    );
}

#[test]
fn each_piece_must_have_one_leader() {
    assert_verdicts(
        Check::Leader,
        &[
            ("3 3 3 3 4", "valid"),
            ("false true false false true", "valid"),
            ("x 1 x 3 4", "valid"),
            ("3 3 3 3 3", "`4` follows `3`"),
            ("3 3 3 x 4", "`0` follows `3`"),
            ("true false true false true", "have the leaders `0` and `2`"),
            ("false false false false true", "no node that `0` can reach"),
            ("1 false 1 1 4", "others follow `1`"),
        ],
    );
}

#[test]
fn distances_must_be_the_shortest() {
    assert_verdicts(
        Check::Distances,
        &[
            ("0 1 2.5 3.5 null", "valid"),
            ("0 x 3 4 0", "valid"),
            ("0 1 3 4 null", "`2` returned 3, but its distance is 2.5"),
            ("0 1 1 1 null", "right as hops"),
            ("0 1 2.5 3.5 7", "no path leads to it"),
            ("0 1 2.5 null null", "`3` returned nil"),
            ("0 0 0 0 0", "both at distance 0"),
            ("null null null null null", "no surviving node"),
        ],
    );
    let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
    assert_eq!(reason_on(&path, Check::Distances, "0 1 0", vec![0, 2]), "valid");
    assert!(reason_on(&path, Check::Distances, "0 1 2", vec![2]).starts_with("`2` returned 2"));
}

#[test]
fn whole_distances_are_exact_and_others_may_differ_only_by_rounding() {
    let on_path = |weights: [f64; 3], values| {
        let edges = (0..).zip(weights).map(|(node, weight)| (node, node + 1, weight));
        reason_on(&Graph::from_weighted_edges(4, edges), Check::Distances, values, vec![0])
    };
    assert_eq!(on_path([1e10, 1.0, 1.0], "0 1e10 10000000001 10000000002"), "valid");
    assert_eq!(
        on_path([1e10, 1.0, 1.0], "0 1e10 10000000005 10000000002"),
        "`2` returned 10000000005, but its distance is 10000000001"
    );
    assert_ne!(on_path([9e15, 1.0, 1.0], "0 9e15 9000000000000001 9000000000000003"), "valid");
    assert_ne!(on_path([1e10, 1.0, 0.5], "0 1e10 10000000001 10000000001.501"), "valid");
    // From the source it is 0.6000000000000001, and from the other end 0.6.
    assert_eq!(on_path([0.1, 0.2, 0.3], "0 0.1 0.3 0.6"), "valid");
}

#[test]
fn a_node_that_lists_its_edges_in_a_tree_must_know_them_all() {
    for check in [Check::SpanningTree, Check::MinimumSpanningTree] {
        assert_verdicts(
            check,
            &[
                ("[1] [0,2] [1,3] [2] []", "valid"),
                ("[1] [0,2] [1,3] 2 null", "valid"),
                (
                    "[1] [] [1,3] [2] []",
                    "`0` has an edge of the tree to `1`, but `1` does not know",
                ),
                ("[1] [0] [1,3] [2] []", "`1` does not know of it: it returned [0]"),
                ("[1] [0,2] [1,3] null []", "`3` does not know of it: it returned nil"),
                ("[] [0] [1] [2] []", "`0` does not know"),
            ],
        );
    }
}

#[test]
fn a_tree_must_span_and_a_minimum_one_be_lightest() {
    assert_verdicts(
        Check::SpanningTree,
        &[
            ("null 0 0 0 null", "valid"),
            ("[1] [0,2] [1,3] [2] []", "valid"),
            ("1 2 0 0 null", "closes a cycle"),
            ("1 0 1 2 null", "each other's parent"),
            ("null 0 null 2 null", "does not connect them"),
            ("x 0 0 0 null", "does not connect them"),
        ],
    );
    assert_verdicts(
        Check::MinimumSpanningTree,
        &[
            ("null 0 1 2 null", "valid"),
            ("null x 0 2 null", "valid"),
            ("null 0 0 2 null", "between `1` and `2` weighs 1.5"),
        ],
    );
}

#[test]
fn a_cycle_must_pass_through_every_survivor() {
    assert_verdicts(
        Check::Cycle,
        &[
            ("1 2 3 0 x", "valid"),
            ("[1,3] [0,2] [1,3] [0,2] x", "valid"),
            ("1 [0,2] 3 [0,2] x", "valid"),
            ("1 [0,2] 1 [0,2] x", "`0` and `2` go round the cycle in opposite directions"),
            ("1 2 0 x x", "valid"),
            ("1 2 3 0 null", "`4` returned nil"),
            ("1 2 0 0 x", "`0` has more than two"),
            ("1 0 3 2 x", "only one edge"),
            ("1 0 x x x", "three nodes"),
        ],
    );
    let triangles = Graph::from_edges(6, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]);
    assert!(
        reason_on(&triangles, Check::Cycle, "1 2 0 4 5 3", Vec::new())
            .ends_with("after 3 of 6 nodes")
    );
}

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::sim::{Builder, NodeId, Outcome};
use crate::testing::{random_graph, seeded_cases};

fn around(graph: &Graph, source: NodeId) -> Outcome<Standing> {
    Builder::new(graph, WalkCut::default()).input(source, true).run()
}

fn members(standings: &[Standing]) -> Vec<NodeId> {
    (0..).zip(standings).filter(|(_, each)| each.is_member).map(|(node, _)| node).collect()
}

/// Cliques of 8 in a ring, each with one edge to the next.
fn ring_of_cliques(cliques: u32) -> Graph {
    let inside = (0..8 * cliques).flat_map(|a| (a / 8 * 8..a).map(move |b| (a, b)));
    let between = (0..cliques).map(|clique| (8 * clique + 7, (8 * clique + 8) % (8 * cliques)));
    Graph::from_edges(8 * cliques, inside.chain(between))
}

#[test]
fn the_cost_is_the_same_however_large_the_graph() {
    let [small, large] =
        [100, 4000].map(|cliques| around(&ring_of_cliques(cliques), 403).statistics);
    assert_eq!((small.rounds_to_halt, small.messages), (large.rounds_to_halt, large.messages));
    assert_eq!(members(&around(&ring_of_cliques(6), 11).outputs.unwrap()), Vec::from_iter(8..16));
}

#[test]
fn weights_of_any_size_decide_where_the_edges_do_not() {
    for unit in [1e-200, 1.0, 1e200] {
        let pairs = (0..24).flat_map(|a| (0..a).map(move |b| (a, b)));
        let weighted = pairs.map(|(a, b)| (a, b, unit * if a % 3 == b % 3 { 20.0 } else { 1.0 }));
        let standings = around(&Graph::from_weighted_edges(24, weighted), 4).outputs.unwrap();
        assert_eq!(members(&standings), Vec::from_iter((1..24).step_by(3)), "{unit}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(60))]
    #[test]
    fn the_source_knows_the_true_share_that_stays_inside(nodes in 1..80u32, density in 0..5u32, seed in 0..99u64) {
        let graph = random_graph(nodes, nodes * density, seed);
        let standings = around(&graph, 0).outputs.unwrap();
        let members = members(&standings);
        let ends = || members.iter().flat_map(|&member| graph.neighbours(member));
        let inside = ends().filter(|end| members.contains(end)).count();
        let chosen = standings[0].at_source.as_ref().unwrap();
        prop_assert_eq!(chosen.inside_share, inside as f64 / ends().count().max(1) as f64);
        prop_assert_eq!(usize::from(standings[0].sets), chosen.resolutions.len());
    }
}

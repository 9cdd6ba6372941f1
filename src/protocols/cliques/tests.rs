use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::sim::{Builder, NodeId, Program};
use crate::testing::{clique_number, random_graph, seeded_cases};

/// The sets, largest first, and the rounds to halt.
fn find(
    graph: &Graph,
    program: impl Program<Output = Option<u64>>,
    seed: u64,
) -> (Vec<Vec<NodeId>>, u64) {
    let outcome = Builder::new(graph, program).seed(seed).run();
    (sets_of(outcome.outputs.unwrap()), outcome.statistics.rounds_to_halt.unwrap())
}

fn sets_of(labels: impl IntoIterator<Item = Option<u64>>) -> Vec<Vec<NodeId>> {
    let mut sets = BTreeMap::<u64, Vec<NodeId>>::new();
    for (node, label) in (0..).zip(labels) {
        label.inspect(|&label| sets.entry(label).or_default().push(node));
    }
    let mut sets = Vec::from_iter(sets.into_values());
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    sets
}

fn density_of(graph: &Graph, set: &[NodeId]) -> f64 {
    let inside =
        |&member: &NodeId| set.iter().filter(|&&other| graph.has_edge(member, other)).count();
    set.iter().map(inside).sum::<usize>() as f64 / (set.len() * (set.len() - 1)) as f64
}

struct Sizes {
    largest: u32,
    upper_bound: u32,
}

/// Runs `CoreClique`, and checks that its sets are dense.
fn core_clique(graph: &Graph, epsilon: f64, effort: f64) -> Sizes {
    let program = CoreClique { wanted: Wanted { epsilon, min_size: 2 }, effort };
    let findings = Builder::new(graph, program).seed(1).run().outputs.unwrap();
    let sets = sets_of(findings.iter().map(|finding| finding.set));
    assert!(sets.iter().all(|set| density_of(graph, set) >= 1.0 - epsilon));
    Sizes {
        largest: sets.first().map_or(1, |set| set.len() as u32),
        upper_bound: findings.iter().map(|finding| finding.upper_bound).max().unwrap(),
    }
}

proptest! {
    #![proptest_config(seeded_cases(150))]
    #[test]
    fn every_set_is_dense_and_large_enough(
        nodes in 1..40u32,
        density in 0..14u32,
        epsilon in prop::sample::select(vec![0.0, 0.1, 0.3, 0.9]),
        component_cap in 1..9u32,
        time_bound in prop::option::of(0..900u64),
        extra in any::<bool>(),
        seed in 0..999u64,
    ) {
        let (graph, wanted) = (random_graph(nodes, nodes * density, seed), Wanted { epsilon, min_size: 3 });
        let sampling = DistNearClique { wanted, component_cap, time_bound, repetitions: 3, refine: extra, sample_size: 12.0 };
        let (sampled, rounds) = find(&graph, sampling, seed);
        prop_assert!(rounds <= time_bound.unwrap_or(u64::MAX));
        let peeled = find(&graph, PeelGrow { wanted, repetitions: 3, fill: extra, swaps: 20 }, seed).0;
        for set in sampled.into_iter().chain(peeled).chain(find(&graph, Shingles { wanted }, seed).0) {
            prop_assert!(set.len() >= 3 && density_of(&graph, &set) >= 1.0 - epsilon);
        }
    }

    #[test]
    fn core_clique_agrees_with_brute_force(nodes in 1..90u32, density in 0..22u32, seed in 0..999u64) {
        let graph = random_graph(nodes, nodes * density.min(nodes), seed);
        let maximum = clique_number(&graph);
        let exact = core_clique(&graph, 0.0, 1.0);
        prop_assert_eq!([exact.largest, exact.upper_bound], [maximum; 2]);
        let starved = core_clique(&graph, 0.0, 1e-9);
        prop_assert!(starved.largest <= maximum && maximum <= starved.upper_bound);
        for epsilon in [0.05, 0.3, 0.9] {
            let loose = core_clique(&graph, epsilon, 1.0);
            prop_assert!(loose.largest >= maximum && loose.upper_bound >= maximum);
        }
    }
}

#[test]
fn a_clique_that_no_node_can_hold_is_completed_and_proved() {
    let clique = (0..560).flat_map(|a| (0..a).map(move |b| (a, b)));
    let graph = Graph::from_edges(600, clique.chain((560..600).map(|leaf| (leaf, leaf - 560))));
    let Sizes { largest, upper_bound } = core_clique(&graph, 0.0, 1.0);
    assert_eq!([largest, upper_bound], [560; 2]);
}

#[test]
fn a_set_fills_up_for_as_long_as_it_is_dense_as_a_whole() {
    let dense = Graph::generate(r#"{"model": "gnp", "n": 200, "p": 0.81}"#, 1).unwrap();
    let tail = (199..300).map(|node| (node, node + 1));
    let with_tail = Graph::from_edges(301, dense.edge_list().map(Into::into).chain(tail));
    for graph in [dense, with_tail] {
        let filling = PeelGrow { fill: true, ..PeelGrow::default() };
        assert!(find(&graph, filling, 1).0[0].len() >= 200);
        assert!(core_clique(&graph, 0.2, 1e-3).largest >= 200);
    }
}

/// The paper's Claim 1.
#[test]
fn only_shingles_falls_into_the_trap() {
    let graph =
        Graph::generate(r#"{"model": "shingles-trap", "n": 200, "fraction": 0.5}"#, 1).unwrap();
    let wanted = Wanted { epsilon: 0.1, min_size: 90 };
    for seed in 0..3 {
        assert_eq!(find(&graph, Shingles { wanted }, seed).0.len(), 0);
        assert_eq!(find(&graph, DistNearClique { wanted, ..<_>::default() }, seed).0.len(), 1);
        assert_eq!(find(&graph, PeelGrow { wanted, ..<_>::default() }, seed).0.len(), 1);
    }
}

#[test]
fn a_five_clique_is_found_by_all() {
    let graph = Graph::from_edges(5, (0..5).flat_map(|a| (0..a).map(move |b| (a, b))));
    let whole = [vec![0, 1, 2, 3, 4]];
    assert_eq!(find(&graph, Shingles::default(), 1), (whole.to_vec(), 4));
    assert_eq!(find(&graph, DistNearClique::default(), 1).0, whole);
    assert_eq!(find(&graph, PeelGrow::default(), 1).0, whole);
}

#[test]
fn swaps_find_larger_cliques() {
    let graph = Graph::generate(r#"{"model": "gnp", "n": 100, "p": 0.8}"#, 1).unwrap();
    let wanted = Wanted { epsilon: 0.0, min_size: 3 };
    let largest = |swaps| {
        (0..4)
            .map(|seed| {
                find(&graph, PeelGrow { wanted, swaps, repetitions: 1, fill: false }, seed).0[0]
                    .len()
            })
            .sum::<usize>()
    };
    assert!(largest(200) > largest(0));
}

/// The set that `EgoClique` finds around node 0, and that node's bound.
fn around_the_first(graph: &Graph, epsilon: f64) -> (Vec<NodeId>, u32) {
    let program = EgoClique { wanted: Wanted { epsilon, min_size: 2 }, effort: 1.0 };
    let findings = Builder::new(graph, program).input(0, true).run().outputs.unwrap();
    let members =
        (0..).zip(&findings).filter(|(_, finding)| finding.is_member).map(|(node, _)| node);
    (members.collect(), findings[0].upper_bound.unwrap())
}

proptest! {
    #![proptest_config(seeded_cases(200))]
    #[test]
    fn the_clique_around_a_node_is_that_of_brute_force(nodes in 2..14u32, density in 0..12u32, seed in 0..999u64) {
        let graph = random_graph(nodes, nodes * density, seed);
        let with_the_first = (1..1u32 << nodes).step_by(2);
        let subsets = with_the_first.map(|mask| Vec::from_iter((0..nodes).filter(|node| mask >> node & 1 == 1)));
        let cliques = subsets.filter(|set| set.len() == 1 || density_of(&graph, set) == 1.0);
        let largest = cliques.map(|clique| clique.len()).max().unwrap();

        let (clique, bound) = around_the_first(&graph, 0.0);
        let (near_clique, _) = around_the_first(&graph, 0.25);
        prop_assert_eq!(bound as usize, largest);
        if largest == 1 {
            prop_assert!(clique.is_empty() && near_clique.is_empty());
        } else {
            prop_assert_eq!((clique.len(), clique[0], density_of(&graph, &clique)), (largest, 0, 1.0));
            prop_assert!(near_clique[0] == 0 && near_clique.len() >= largest);
            prop_assert!(density_of(&graph, &near_clique) >= 0.75);
        }
    }
}

#[test]
fn a_hub_with_too_many_neighbours_for_one_search_finds_its_clique() {
    let noise = random_graph(3000, 20_000, 1);
    let planted = (1..13).flat_map(|a| (1..a).map(move |b| (200 * a, 200 * b)));
    let spokes = (1..3000).map(|leaf| (0, leaf));
    let graph =
        Graph::from_edges(3000, noise.edge_list().map(Into::into).chain(planted).chain(spokes));
    assert_eq!(around_the_first(&graph, 0.0), ((0..13).map(|member| 200 * member).collect(), 13));
}

#[test]
fn a_near_clique_takes_in_nodes_that_do_not_adjoin_its_source() {
    let all_but_one =
        (0..8).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&edge| edge != (7, 0));
    let graph = Graph::from_edges(12, all_but_one.chain((8..12).map(|node| (node - 1, node))));
    assert_eq!(around_the_first(&graph, 0.1), (Vec::from_iter(0..8), 7));
}

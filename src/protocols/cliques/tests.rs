use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::sim::{Builder, NodeId, Program};
use crate::testing::{random_graph, seeded_cases};

/// The sets, largest first, and the rounds.
fn find(
    graph: &Graph,
    program: impl Program<Output = Option<u64>>,
    seed: u64,
) -> (Vec<Vec<NodeId>>, u64) {
    let outcome = Builder::new(graph, program).seed(seed).run();
    let mut sets = BTreeMap::<u64, Vec<NodeId>>::new();
    for (node, label) in (0..).zip(outcome.outputs.unwrap()) {
        label.inspect(|&label| sets.entry(label).or_default().push(node));
    }
    let mut sets = Vec::from_iter(sets.into_values());
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    (sets, outcome.statistics.rounds)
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
        prop_assert!(extra && rounds < 200 || rounds <= time_bound.unwrap_or(u64::MAX));
        let peeled = find(&graph, PeelGrow { wanted, repetitions: 3, fill: extra, swaps: 20 }, seed).0;
        for set in sampled.into_iter().chain(peeled).chain(find(&graph, Shingles { wanted }, seed).0) {
            let ends = set.iter().flat_map(|&a| set.iter().filter(move |&&b| a != b).map(move |&b| (a, b)));
            let present = ends.filter(|&(a, b)| graph.has_edge(a, b)).count();
            prop_assert!(set.len() >= 3 && present as f64 / (set.len() * (set.len() - 1)) as f64 >= 1.0 - epsilon);
        }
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

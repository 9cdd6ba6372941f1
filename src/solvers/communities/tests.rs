use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::sim::Interrupt;
use crate::testing::{random_graph, seeded_cases};

fn network_of(graph: &Graph, weight: impl Fn([u32; 2]) -> f64) -> Network {
    let edges =
        Vec::from_iter(graph.edge_list().map(|ends| Edge { ends, weight: weight(ends) as f32 }));
    Network::new(graph.nodes(), || edges.iter().copied())
}

fn fitted(network: &Network, threads: usize) -> Fit {
    let workers = Workers { threads, interrupt: &Interrupt::default() };
    fit(network, None, network.edge_count(), &Random::for_search(1, 0), workers).unwrap()
}

fn planted(nodes: u32, blocks: u32, p: f64, q: f64) -> Graph {
    let spec = format!(
        r#"{{"model": "planted-partition", "n": {nodes}, "blocks": {blocks}, "p": {p}, "q": {q}}}"#
    );
    Graph::generate(&spec, 1).unwrap()
}

/// `nodes` that are all joined.
fn complete(nodes: u32) -> Graph {
    Graph::from_edges(nodes, (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))))
}

fn log_normal(sigma: f64, random: &Random) -> f64 {
    let normal = (0..12).map(|_| random.fraction()).sum::<f64>() - 6.0;
    (sigma * normal).exp()
}

#[test]
fn heavy_weights_do_not_hide_planted_groups() {
    let random = Random::for_search(2, 0);
    for sigma in [0.5, 1.0, 2.0, 3.0] {
        let network = network_of(&planted(120, 4, 0.4, 0.03), |_| log_normal(sigma, &random));
        let Fit { shown, grounds, .. } = fitted(&network, 1);
        assert!(shown.count() >= 4 && grounds == Grounds::Usual, "{sigma}: {grounds:?}");
    }
}

#[test]
fn a_random_graph_has_no_structure_and_with_random_weights_a_weak_one() {
    let (graph, random) = (random_graph(300, 2400, 1), Random::for_search(3, 0));
    for weight in [1.0, 7.5] {
        let Fit { shown, grounds, .. } = fitted(&network_of(&graph, |_| weight), 1);
        assert_eq!((shown.count(), grounds), (1, Grounds::NoStructure));
    }
    for sigma in [0.1, 0.5, 3.0] {
        let network = network_of(&graph, |_| log_normal(sigma, &random));
        assert_eq!(fitted(&network, 1).grounds, Grounds::Weak, "{sigma}");
    }
}

#[test]
fn groups_are_found_above_a_high_floor() {
    let random = Random::for_search(4, 0);
    for (nodes, size, inside, outside) in
        [(24, 8, 0.9, 0.7), (24, 8, 1002.0, 1000.0), (9, 3, 0.9, 0.85), (150, 5, 0.9, 0.7)]
    {
        let noise = || (inside - outside) / 3.0 * random.fraction();
        let weight =
            |[a, b]: [u32; 2]| noise() + if a / size == b / size { inside } else { outside };
        let Fit { shown, grounds, .. } = fitted(&network_of(&complete(nodes), weight), 1);
        assert_eq!(shown.labels(), Vec::from_iter((0..nodes).map(|node| node / size)));
        assert_eq!(grounds, Grounds::AboveFloor);
    }
}

#[test]
fn a_high_floor_with_only_noise_above_it_is_one_community() {
    let random = Random::for_search(5, 0);
    let network = network_of(&complete(30), |_| 0.9 + 0.02 * random.fraction());
    assert_eq!(fitted(&network, 1).shown.count(), 1);
}

/// Each weight is the product of how busy its two ends are, with some noise.
#[test]
fn busy_nodes_are_no_groups() {
    let random = Random::for_search(6, 0);
    let busyness = Vec::from_iter((0..200).map(|_| log_normal(0.5, &random)));
    let product = |[a, b]: [u32; 2]| busyness[a as usize] * busyness[b as usize];

    let counts = |ends| (0.5 * product(ends) + random.fraction()).floor().max(1.0);
    assert_eq!(fitted(&network_of(&random_graph(200, 5000, 1), counts), 1).grounds, Grounds::Weak);

    let correlation = |ends| 0.8 * product(ends).powf(0.05) + 0.005 * random.fraction();
    assert_eq!(fitted(&network_of(&complete(60), correlation), 1).shown.count(), 1);
}

#[test]
fn outsiders_do_not_hide_a_high_floor() {
    let weight = |[a, b]: [u32; 2]| match (a.max(b) < 20, a / 5 == b / 5) {
        (false, _) => 0.3,
        (true, false) => 0.85,
        (true, true) => 0.9,
    };
    let Fit { shown, .. } = fitted(&network_of(&complete(22), weight), 1);
    assert_eq!(shown.labels()[..20], Vec::from_iter((0..20).map(|node| node / 5)));
}

/// The graph is large enough for every step that is shared among threads.
#[test]
fn threads_change_no_level() {
    let spec = r#"{"model": "lfr", "n": 33000, "mu": 0.3}"#;
    let network =
        network_of(&Graph::generate(spec, 1).unwrap(), |[a, b]| f64::from(4 + (a + b) % 3));
    let [alone, shared] = [1, 3].map(|threads| fitted(&network, threads));
    assert_eq!(alone.grounds, Grounds::Finer);
    assert!(alone.shown == shared.shown && alone.standard == shared.standard);
}

proptest! {
    #![proptest_config(seeded_cases(100))]
    #[test]
    fn no_step_lowers_modularity(
        nodes in 2..60u32, density in 1..5u32, seed in 0..99u64, resolution in 0.2..5.0f64,
    ) {
        let graph = random_graph(nodes, nodes * density, seed);
        prop_assume!(graph.edges() > 0);
        let network = &network_of(&graph, |[a, b]| f64::from(1 + a * b % 5));
        let workers = Workers { threads: 1, interrupt: &Interrupt::default() };
        let random = &Random::for_search(seed, 0);
        let search = ResolutionSearch { network, whole_edges: graph.edges(), random, workers };

        let finer = search.afresh(2.0 * resolution).unwrap();
        let joined = search.joined(&finer, resolution).unwrap();
        let iterated = search.iterated(joined.partition.clone(), resolution).unwrap();
        let pieces = connected_pieces(network, &iterated.partition);
        let steps = [finer, joined, iterated, search.level(resolution, pieces).unwrap()];
        let scores = steps.map(|level| level.totals.modularity(resolution));
        prop_assert!(scores.is_sorted_by(|a, b| *a <= b + 1e-6), "{:?}", scores);
    }
}

/// Blocks of `size` consecutive nodes.
fn in_order(nodes: u32, size: u32, p: f64, q: f64) -> Graph {
    let random = Random::for_search(6, 0);
    let is_kept = |&[a, b]: &[u32; 2]| random.chance(if a / size == b / size { p } else { q });
    Graph::from_edges(nodes, complete(nodes).edge_list().filter(is_kept).map(Into::into))
}

fn with_goal(graph: &Graph, goal: Goal) -> Fit {
    let workers = Workers { threads: 1, interrupt: &Interrupt::default() };
    goal.search(&network_of(graph, |_| 1.0), graph.edges(), &Random::for_search(1, 0), workers)
        .unwrap()
}

fn with_count(graph: &Graph, count: u32) -> Partition {
    with_goal(graph, Goal { count: Some(count), ..Goal::default() }).shown
}

#[test]
fn a_low_count_keeps_the_large_groups_apart_and_not_the_tight_small_one() {
    // Two leaky blocks of 100, and a clique of 8 that hangs by one edge.
    let blocks = in_order(200, 100, 0.2, 0.03);
    let clique = complete(8);
    let small = clique.edge_list().map(|[a, b]| (200 + a, 200 + b));
    let graph =
        Graph::from_edges(208, blocks.edge_list().map(Into::into).chain(small).chain([(0, 200)]));
    assert_eq!(with_count(&graph, 2).labels(), Vec::from_iter((0..208).map(|node| node / 100 % 2)));
}

#[test]
fn a_high_count_finds_groups_that_the_resolution_hides() {
    let graph = in_order(600, 20, 0.6, 0.01);
    let coarse = Goal { resolution: Some(0.1), ..Goal::default() };
    assert!(with_goal(&graph, coarse).shown.count() < 10);
    let Fit { shown, .. } = with_goal(&graph, Goal { count: Some(30), ..coarse });
    assert_eq!(shown.labels(), Vec::from_iter((0..600).map(|node| node / 20)));
}

#[test]
fn confidence_is_lowest_between_two_groups() {
    // Each of the last three nodes has six edges into each of the first two blocks.
    let blocks = in_order(120, 30, 0.5, 0.01);
    let between = (120..123)
        .flat_map(|node| (0..6).flat_map(move |step| [(node, step + node % 9), (node, 40 + step)]));
    let graph = Graph::from_edges(123, blocks.edge_list().map(Into::into).chain(between));
    let Agreement { stability, confidences } =
        with_goal(&graph, Goal { repeats: Some(30), ..Goal::default() }).agreement.unwrap();
    assert!(confidences[..120].iter().all(|&confidence| confidence > 0.9), "{confidences:?}");
    assert!(confidences[120..].iter().all(|&confidence| confidence < 0.8), "{confidences:?}");
    assert!((0.9..1.0).contains(&stability));
}

proptest! {
    #![proptest_config(seeded_cases(80))]
    #[test]
    fn any_count_is_met_with_connected_communities(
        nodes in 2..40u32, density in 0..4u32, seed in 0..99u64, count in 1..45u32, repeats in prop::option::of(2..4u32),
    ) {
        let extra = random_graph(nodes, nodes * density, seed);
        let graph = Graph::from_edges(nodes, extra.edge_list().map(Into::into).chain((1..nodes).map(|node| (node / 2, node))));
        let Fit { shown, .. } = with_goal(&graph, Goal { count: Some(count), repeats, resolution: None });
        prop_assert_eq!(shown.count(), count.min(nodes));
        prop_assert_eq!(connected_pieces(&network_of(&graph, |_| 1.0), &shown), shown);
    }
}

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::sim::Builder;
use crate::testing::{pieces, random_graph, seeded_cases};

/// The cycle from node 0, having checked that it is one and that each node knows both its edges.
fn find(graph: &Graph, program: FindCycle, seed: u64) -> Result<Vec<NodeId>, NoCycle> {
    let outputs = Builder::new(graph, program).seed(seed).run().outputs.unwrap();
    assert!(outputs.iter().all(|output| output.err() == outputs[0].err()));
    let edges: Vec<[NodeId; 2]> = outputs.into_iter().collect::<Result<_, _>>()?;
    let cycle = std::iter::successors(Some(0), |&node| {
        Some(edges[node as usize][1]).filter(|&next| next != 0)
    });
    let cycle: Vec<NodeId> = cycle.take(edges.len() + 1).collect();
    assert_eq!(cycle.len(), edges.len());
    for (node, &[_, successor]) in (0..).zip(&edges) {
        assert!(graph.has_edge(node, successor) && edges[successor as usize][0] == node);
    }
    Ok(cycle)
}

#[test]
fn every_method_finds_a_cycle_in_a_dense_graph() {
    let methods =
        [Method::Dra, Method::Dhc1(8), Method::Dhc2(5), Method::Upcast(25), Method::Insertion];
    for (method, variant) in
        methods.into_iter().flat_map(|m| [(m, Variant::Paper), (m, Variant::Improved)])
    {
        let program = FindCycle { variant, ..FindCycle::by(method) };
        let found =
            (0..5).filter(|&seed| find(&random_graph(320, 120_000, seed), program, seed).is_ok());
        assert!(found.count() >= 4, "{program:?}");
    }
}

#[test]
fn the_improved_methods_mend_bad_classes_and_leftovers() {
    for method in [Method::Dra, Method::Dhc2(40), Method::Upcast(2), Method::Insertion] {
        assert!(find(&random_graph(200, 1800, 1), FindCycle::by(method), 1).is_ok(), "{method:?}");
    }
}

fn is_hamiltonian(graph: &Graph, path: &mut Vec<NodeId>) -> bool {
    let head = path[path.len() - 1];
    if path.len() == graph.nodes() as usize {
        return path.len() > 2 && graph.has_edge(head, 0);
    }
    graph.neighbours(head).iter().any(|&next| {
        let is_new = !path.contains(&next);
        path.push(next);
        let found = is_new && is_hamiltonian(graph, path);
        path.pop();
        found
    })
}

proptest! {
    #![proptest_config(seeded_cases(300))]
    #[test]
    fn with_its_fallback_any_method_agrees_with_brute_force(
        nodes in 3..13u32,
        extra in 0..30u32,
        seed in 0..999u64,
        method in prop::sample::select(vec![Method::Dra, Method::Dhc1(2), Method::Dhc2(3), Method::Upcast(1), Method::Insertion]),
        variant in prop::sample::select(vec![Variant::Paper, Variant::Improved]),
    ) {
        let graph = random_graph(nodes, 2 * nodes + extra, seed);
        let found = find(&graph, FindCycle { method, variant, fallback: true, effort: 1.0 }, seed);
        prop_assert_ne!(found.as_ref().err(), Some(&NoCycle::NotFound));
        prop_assert_eq!(found.is_ok(), is_hamiltonian(&graph, &mut vec![0]));
    }

    /// Two pieces that share a node, or hang together by few edges, and may be bipartite.
    #[test]
    fn no_proof_is_false_and_no_plain_one_is_missed(
        sizes in [3..7u32, 3..7u32],
        shares_a_node in any::<bool>(),
        is_bipartite in any::<bool>(),
        across in 0..4u32,
        seed in 0..999u64,
    ) {
        let second = sizes[0] - u32::from(shares_a_node);
        let nodes = second + sizes[1];
        let mut edges = Vec::from_iter(random_graph(sizes[0], 25, seed).edge_list());
        edges.extend(random_graph(sizes[1], 25, seed).edge_list().map(|ends| ends.map(|end| second + end)));
        edges.extend(random_graph(nodes, 2 * across, seed).edge_list());
        edges.retain(|[a, b]| !is_bipartite || a % 2 != b % 2);
        let graph = Graph::from_edges(nodes, edges.into_iter().map(Into::into));

        let found = find(&graph, FindCycle::by(Method::Upcast(2)), seed);
        prop_assert_eq!(found.is_ok(), is_hamiltonian(&graph, &mut vec![0]));
        let is_cut = |cut: u32| {
            let lowest = pieces(&graph, |a, b| a != cut && b != cut);
            (0..).zip(lowest).filter(|(node, lowest)| node == lowest).count() > 2
        };
        match found {
            Err(NoCycle::Bridge | NoCycle::CutVertex) => prop_assert!((0..nodes).any(is_cut)),
            Err(NoCycle::Exhausted) => prop_assert!(!((0..nodes).any(is_cut) || is_bipartite && nodes % 2 == 1)),
            other => prop_assert_ne!(other, Err(NoCycle::NotFound)),
        }
    }

    #[test]
    fn verification_counts_the_cycles(lengths in prop::collection::vec(3..60u32, 1..4), seed in 0..99u64) {
        let nodes: u32 = lengths.iter().sum();
        let starts = lengths.iter().scan(0, |start, length| Some((std::mem::replace(start, *start + length), *length)));
        let claimed: Vec<_> = starts.flat_map(|(s, length)| (0..length).map(move |i| (s + i, s + (i + 1) % length))).collect();
        let others = random_graph(nodes, nodes, seed).edge_list().map(Into::into).collect::<Vec<_>>();
        let graph = Graph::from_edges(nodes, claimed.iter().copied().chain(others));
        let expected = if lengths.len() == 1 { Ok(()) } else { Err(Flaw::SeveralCycles) };
        prop_assert_eq!(verdicts(&graph, &claimed), vec![expected; nodes as usize]);
    }
}

fn verdicts(graph: &Graph, claimed: &[(NodeId, NodeId)]) -> Vec<Result<(), Flaw>> {
    let claims = |node| {
        claimed
            .iter()
            .filter_map(move |&(a, b)| (a == node).then_some(b).or((b == node).then_some(a)))
    };
    let builder = Builder::new(graph, VerifyCycle);
    (0..graph.nodes())
        .fold(builder, |builder, node| builder.input(node, claims(node).collect()))
        .run()
        .outputs
        .unwrap()
}

#[test]
fn verification_rejects_a_missing_node_and_a_non_edge() {
    let graph = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]);
    assert_eq!(verdicts(&graph, &[(0, 1), (1, 2), (2, 0)]), [Err(Flaw::WrongDegree); 4]);
    assert_eq!(verdicts(&graph, &[(0, 1), (1, 3), (3, 2), (2, 0)]), [Err(Flaw::NotAnEdge); 4]);
}

#[test]
fn the_petersen_graph_has_no_cycle() {
    let petersen = Graph::from_edges(
        10,
        (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]),
    );
    assert_eq!(find(&petersen, FindCycle::by(Method::Upcast(5)), 1), Err(NoCycle::Exhausted));
    assert_eq!(find(&petersen, FindCycle::by(Method::Dra), 1), Err(NoCycle::NotFound));
}

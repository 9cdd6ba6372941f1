use std::collections::BTreeSet;

use proptest::prelude::*;

use super::entry::{EntryWidths, OwnEdges};
use super::weights::WeightCode;
use super::*;
use crate::graph::Graph;
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Builder, Scale};
use crate::testing::{pieces, random_graph, seeded_cases};

proptest! {
    #![proptest_config(seeded_cases(60))]
    #[test]
    fn every_level_is_connected_at_any_bandwidth_that_suffices(
        nodes in 1..80u32, density in 0..4u32, seed in 0..99u64, extra_bits in 0..200u32,
    ) {
        let graph = random_graph(nodes, nodes * density, seed);
        let bits = ExtendedFit::plain(GatherFit::Fitted).bits_needed(Scale { nodes, edges: graph.edges() }) + extra_bits;
        let run = Builder::new(&graph, GatherFit::Fitted).seed(seed).bandwidth_bits(bits).run();
        let members = run.outputs.unwrap();
        for level in 0..LEVELS {
            let label = |node: NodeId| (members[node as usize].root, members[node as usize].levels[level]);
            let labels = BTreeSet::from_iter((0..nodes).map(label));
            let lowest = pieces(&graph, |a, b| label(a) == label(b));
            prop_assert_eq!(labels.len(), BTreeSet::from_iter(lowest).len());
        }
    }

    #[test]
    fn the_root_receives_each_edge_once_with_its_weight(nodes in 2..60u32, density in 1..5u32, seed in 0..99u64) {
        let weight = |a: NodeId, b: NodeId| f64::from((a * b + a + b) % 7 + 1);
        let plain = random_graph(nodes, nodes * density, seed);
        let pairs = (0..nodes).flat_map(|a| plain.neighbours(a).iter().map(move |&b| (a, b)));
        let edges = Vec::from_iter(pairs.filter(|(a, b)| a < b).map(|(a, b)| (a, b, weight(a, b))));
        let graph = Graph::from_weighted_edges(nodes, edges.clone());

        let gather = crate::testing::program(async move |node| {
            let component = Tree::elect(node, &Links::all()).await;
            let code = WeightCode::agree(node, &component, &[]).await;
            let widths = EntryWidths { weight: code.bits(), tick: 0 };
            let own_edges = OwnEdges { code, widths, meetings: Vec::new() };
            let (tree, own) = wave::flood(node, component.root(), own_edges).await;
            let entries = upcast::upcast(node, &tree, own, widths).await.entries;
            (Vec::from_iter(entries.iter().map(|entry| entry.unpack(node.id_bits(), widths))), code)
        });
        let mut received = Vec::new();
        for (entries, code) in Builder::new(&graph, gather).seed(seed).run().outputs.unwrap() {
            for list in entries.chunk_by(|_, next| !next.opens_list) {
                for entry in &list[1..] {
                    let (a, b) = (entry.node.min(list[0].node), entry.node.max(list[0].node));
                    prop_assert_eq!(entry.weight, code.encode(weight(a, b)));
                    received.push((a, b, weight(a, b)));
                }
            }
        }
        received.sort_by_key(|&(a, b, _)| (a, b));
        prop_assert_eq!(received, edges);
    }
}

#[test]
fn weights_are_paid_for() {
    let upcast_bits = |weight: fn(u32) -> f64| {
        let star = Graph::from_weighted_edges(9, (1..9).map(|leaf| (0, leaf, weight(leaf))));
        let statistics = Builder::new(&star, GatherFit::Fitted).run().statistics;
        statistics.phases.iter().find(|phase| phase.name == "upcast").unwrap().bits
    };
    // Each leaf sends one entry: a flag, an id of 4 bits and the weight; and then the trailer.
    assert_eq!(upcast_bits(|_| 1.0), 8 * 6);
    assert_eq!(upcast_bits(|leaf| f64::from(leaf % 4 + 1)), 8 * (6 + 3));
}

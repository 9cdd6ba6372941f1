//! Communities without gathering: local moves and merges, as in Louvain, with a planted-partition
//! model to judge the result.

mod louvain;
mod member;
mod merge;
mod neighbours;
mod real;
mod regroup;
mod repair;
mod strategy;
mod survey;
mod sweep;

use serde::{Deserialize, Serialize};

use self::member::Member;
use crate::protocols::toolkit::longest;
use crate::sim::{Node, NodeId, Program, Scale};

/// Finds connected communities; each node returns the id of its community's leader.
///
/// It works in epochs: communities merge, nodes move to the best community nearby, and then each
/// community mends its tree and measures itself. An epoch takes O(D + h + a) rounds, for community
/// trees of height h with a neighbouring communities each. No node holds more than its neighbourhood
/// and its community's rivals. It uses the weights of a weighted graph. `docs/communities.md` has the
/// method and its sources.
///
/// ```
/// use roundwise::{graph::Graph, protocols::communities::PartitionFit, sim::Builder};
/// let cliques = (0..10).flat_map(|a| (a / 5 * 5..a).map(move |b| (a, b)));
/// let graph = Graph::from_edges(10, cliques.chain([(4, 5)]));
/// let leaders = Builder::new(&graph, PartitionFit::Fitted).run().outputs?;
/// assert!(leaders[0] == leaders[4] && leaders[4] != leaders[5]);
/// # Ok::<(), roundwise::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PartitionFit {
    /// Chooses its own resolution, and returns one community where there is no structure.
    Fitted,
    /// Maximises modularity at this resolution; 1 is the usual one.
    Modularity(f64),
}

impl PartitionFit {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            member::bits_needed(scale),
            merge::bits_needed(scale),
            regroup::bits_needed(scale),
            survey::bits_needed(scale),
        ])
    }
}

impl Program for PartitionFit {
    type Input = ();
    type Output = NodeId;

    async fn run(&self, node: &mut Node, _: ()) -> NodeId {
        if node.degree() == 0 {
            node.show_node("label", node.id());
            return node.id();
        }
        let mut member = Member::start(node).await;
        let leader = match *self {
            Self::Fitted => member.best_fit(node).await,
            Self::Modularity(resolution) => member.best_modularity(node, resolution).await,
        };
        node.show_node("label", leader);
        leader
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::graph::Graph;
    use crate::sim::Builder;
    use crate::testing::{pieces, random_graph, seeded_cases};

    fn leaders(graph: &Graph, program: PartitionFit, seed: u64) -> Vec<NodeId> {
        Builder::new(graph, program).seed(seed).run().outputs.unwrap()
    }

    proptest! {
        #![proptest_config(seeded_cases(60))]
        #[test]
        fn every_community_is_connected(nodes in 1..80u32, density in 0..4u32, seed in 0..99u64) {
            let graph = random_graph(nodes, nodes * density, seed);
            for program in [PartitionFit::Fitted, PartitionFit::Modularity(1.0)] {
                let leaders = leaders(&graph, program, seed);
                let lowest = pieces(&graph, |a, b| leaders[a as usize] == leaders[b as usize]);
                prop_assert!((0..leaders.len()).all(|node| lowest[node] == lowest[leaders[node] as usize]));
            }
        }
    }

    /// Modularity's resolution limit joins the cliques of a long ring in pairs.
    #[test]
    fn the_fitted_resolution_sees_small_cliques() {
        let cliques = (0..200).flat_map(|a| (a / 5 * 5..a).map(move |b| (a, b)));
        let ring =
            Graph::from_edges(200, cliques.chain((0..40).map(|i| (5 * i, (5 * i + 6) % 200))));
        let count = |program| BTreeSet::from_iter(leaders(&ring, program, 1)).len();
        assert_eq!(count(PartitionFit::Fitted), 40);
        assert!(count(PartitionFit::Modularity(1.0)) < 30);
    }

    /// With over 6,000 edges there is one pass, whose merges decide whether to look closer.
    #[test]
    fn a_large_graph_is_searched_again_only_if_it_may_hide_more() {
        let cliques = (0..6000).flat_map(|a| (a / 5 * 5..a).map(move |b| (a, b)));
        let ring =
            Graph::from_edges(6000, cliques.chain((0..1200).map(|i| (5 * i, (5 * i + 6) % 6000))));
        assert_eq!(BTreeSet::from_iter(leaders(&ring, PartitionFit::Fitted, 1)).len(), 1200);

        let spec =
            r#"{"model": "planted-partition", "n": 2000, "blocks": 8, "p": 0.06, "q": 0.001}"#;
        let blocks = Graph::generate(spec, 1).unwrap();
        let [fitted, one_pass] = [PartitionFit::Fitted, PartitionFit::Modularity(1.0)]
            .map(|program| Builder::new(&blocks, program).run());
        assert_eq!(BTreeSet::from_iter(fitted.outputs.unwrap()).len(), 8);
        assert!(fitted.statistics.messages < one_pass.statistics.messages * 11 / 10);
    }

    #[test]
    fn a_random_graph_is_one_community() {
        let leaders = leaders(&random_graph(400, 3200, 1), PartitionFit::Fitted, 1);
        assert!(leaders.iter().all(|&leader| leader == leaders[0]));
    }
}

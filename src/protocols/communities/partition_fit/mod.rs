//! Communities without gathering: local moves and merges, as in Louvain, with a planted-partition
//! model to judge the result.
//!
//! ```text
//! elect a tree over the component, and count its edges and volume
//! pass at resolution r:
//!     dissolve every community; move at resolution 4r within the old ones; regroup
//!     repeat epochs, until they add next to no modularity:
//!         merge:   each community proposes to a larger neighbour, which may accept
//!         move:    each node may move to the best community among its neighbours'
//!         regroup: each connected piece of a label gets a tree and counts its volume,
//!                  and the component adds up the modularity
//!     survey: the component counts the communities, and the cost of naming them
//! run one pass, or two at a given resolution, and more if the graph is small or the
//!     result is weak; keep the best
//! if fitted: try a finer or a coarser resolution, and test the result against chance
//! ```
//!
//! A community's *volume* is the weight of its members' edge ends, and its *label* is its leader's
//! id.
//!
//! Invariants:
//!
//! - All nodes of a component begin each step of an epoch in the same round.
//! - After a regrouping each community is connected and has a tree whose root is its leader. Each
//!   node knows its neighbours' labels, and their communities' volumes to within about 2%.
//! - All nodes of a component know the same totals, so they take the same decisions without a
//!   message.
//!
//! What a node knows:
//!
//! - `component.rs`: the component's tree and totals.
//! - `member.rs`: the node's own community, and how it announces a change.
//! - `neighbours.rs`: what its neighbours have announced.
//! - `real.rs`: sums of weights, as they are sent.
//!
//! What it does, from the top down:
//!
//! - `strategy.rs`: which passes run, and which partition is kept.
//! - `louvain.rs`: the search at one resolution. It owns the node's state, and lends it to the
//!   steps.
//! - `merge.rs`, `moves.rs`, `regroup.rs`: the steps of an epoch.
//! - `repair.rs`: the part of regrouping that mends the trees.
//! - `survey.rs`: the totals and tests that only a finished partition needs.
//!
//! What makes a partition weak, or better than chance, is shared with `gather_fit`, in
//! `solvers/communities`.

mod component;
mod louvain;
mod member;
mod merge;
mod moves;
mod neighbours;
mod real;
mod regroup;
mod repair;
mod strategy;
mod survey;

use serde::{Deserialize, Serialize};

use self::louvain::Louvain;
pub(crate) use self::strategy::Placement;
use self::strategy::Strategy;
use crate::protocols::toolkit::longest;
use crate::sim::{Node, NodeId, Program, Scale};

/// Finds connected communities; each node returns the id of its community's leader.
///
/// It works in epochs: communities merge, nodes move to the best community nearby, and then each
/// community mends its tree and measures itself. No node holds more than its neighbourhood and a
/// list of the communities next to its own.
///
/// # What nodes know
/// The weights of their own edges in a weighted graph, and a random word that all share, for elections.
///
/// # Rounds
/// O(D + h + a) an epoch, for community trees of height h with a neighbouring communities each.
///
/// # Messages
/// Õ(m) an epoch for moves, proposals and trees, beside the lists of neighbouring communities that go
/// up each community's tree.
///
/// # Reference
/// It follows Louvain (Blondel et al., 2008) and Leiden (Traag, Waltman and van Eck, 2019).
/// `docs/communities.md` has the method.
///
/// # Example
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
            component::bits_needed(scale),
            scale.bits_of::<neighbours::Community>(),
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
        WithChoice(*self).run(node, ()).await.leader
    }
}

/// [`PartitionFit`], in which each component's root also tells which resolution was chosen, and why.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct WithChoice(pub PartitionFit);

impl Program for WithChoice {
    type Input = ();
    type Output = Placement;

    async fn run(&self, node: &mut Node, _: ()) -> Placement {
        if node.degree() == 0 {
            node.show_node("label", node.id());
            return Placement { leader: node.id(), choice: None };
        }
        let mut strategy = Strategy { search: Louvain::start(node).await };
        let placement = match self.0 {
            PartitionFit::Fitted => strategy.best_fit(node).await,
            PartitionFit::Modularity(resolution) => {
                Placement { leader: strategy.best_modularity(node, resolution).await, choice: None }
            }
        };
        node.show_node("label", placement.leader);
        placement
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
        let [fitted, two_passes] = [PartitionFit::Fitted, PartitionFit::Modularity(1.0)]
            .map(|program| Builder::new(&blocks, program).run());
        assert_eq!(BTreeSet::from_iter(fitted.outputs.unwrap()).len(), 8);
        assert!(fitted.statistics.messages < two_passes.statistics.messages * 6 / 10);
    }

    #[test]
    fn a_random_graph_is_one_community() {
        let leaders = leaders(&random_graph(400, 3200, 1), PartitionFit::Fitted, 1);
        assert!(leaders.iter().all(|&leader| leader == leaders[0]));
    }
}

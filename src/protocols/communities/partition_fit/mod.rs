//! Communities by fitting a planted-partition model: local moves and merges, as in Louvain, under a
//! resolution that the partition itself sets.

mod member;
mod merge;
mod model;
mod regroup;

use serde::{Deserialize, Serialize};

use self::member::Member;
use self::model::{Model, Survey};
use crate::sim::{Node, NodeId, Program, Scale};

/// Finds connected communities; each node returns the id of its community's leader.
///
/// It works in epochs: nodes move to the best community nearby, communities merge, and then each
/// elects a leader and measures itself. An epoch takes O(D + h + a) rounds, for community trees of
/// height h with a neighbouring communities each, and O(m log n) messages; a community in which
/// nothing changed sends almost none. `docs/communities.md` has the method and its sources.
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
        merge::bits_needed(scale).max(regroup::bits_needed(scale))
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
            Self::Fitted => best_fit(node, &mut member).await,
            Self::Modularity(resolution) => best_modularity(node, &mut member, resolution).await,
        };
        let leader = leader.unwrap_or(member.component.root());
        node.show_node("label", leader);
        leader
    }
}

/// The best partition so far, as one node knows it.
struct Best {
    score: f64,
    leader: Option<NodeId>,
}

impl Best {
    const NONE: Self = Self { score: f64::MIN, leader: None };

    fn consider(&mut self, member: &Member, score: f64) {
        if score > self.score {
            *self = Self { score, leader: Some(member.community.label) };
        }
    }
}

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to repeat.
fn attempts(scale: Scale) -> u64 {
    (40_000 / scale.edges).clamp(1, 4)
}

async fn best_modularity(node: &mut Node, member: &mut Member, resolution: f64) -> Option<NodeId> {
    // Modularity is defined by the whole graph's m, not the component's.
    let model = Model::plain(resolution, 2 * node.scale().edges);
    let mut best = Best::NONE;
    for _ in 0..attempts(node.scale()) {
        member.dissolve(node, true).await;
        member.settle(node, |_| model).await;
        best.consider(member, model.score(&member.survey));
    }
    best.leader
}

/// A likelihood alone favours ever smaller communities in a sparse graph, which can be cut cheaply
/// almost anywhere. So the fitted resolution is trusted only on strong evidence. On weak evidence
/// the choice is among the resolutions from 1 down, by the length of the whole description.
async fn best_fit(node: &mut Node, member: &mut Member) -> Option<NodeId> {
    let volume = member.survey.volume;
    let (mut strong, mut weak) = (Best::NONE, Best::NONE);
    for attempt in 0.. {
        // The first attempt is hasty, so failing to find anything strong earns a careful one.
        if attempt >= attempts(node.scale()).max(1 + u64::from(strong.leader.is_none())) {
            break;
        }
        member.dissolve(node, true).await;
        let start = Model::plain(1.0, volume);
        member.sweep_and_regroup(node, if attempt == 0 { start.gregarious() } else { start }).await;
        if attempt == 0 || strong.leader.is_some() {
            member.settle(node, Survey::fit).await;
            refit_if_strong(node, member, &mut strong).await;
        }
        for resolution in [1.0, 0.5, 0.25] {
            member.settle(node, |_| Model::plain(resolution, volume)).await;
            refit_if_strong(node, member, &mut strong).await;
            if strong.leader.is_some() || member.survey.communities == 1 {
                break;
            }
            member.polish(node, |survey| survey.fit().at_most(1.0)).await;
            if member.survey.is_significant() {
                weak.consider(member, member.survey.evidence() - member.survey.parameter_cost());
            }
        }
    }
    strong.leader.or(weak.leader)
}

/// Moves and merges never split a community, so those that are too loose for the fitted model are
/// dissolved and left to form again, for as long as that helps.
async fn refit_if_strong(node: &mut Node, member: &mut Member, best: &mut Best) {
    const MAX_REFITS: u32 = 4;
    for refit in 0..MAX_REFITS {
        if !member.survey.is_strong() || member.survey.evidence() == best.score {
            return;
        }
        member.settle(node, Survey::fit).await;
        let (evidence, before) = (member.survey.evidence(), best.score);
        if member.survey.is_strong() {
            best.consider(member, evidence);
        }
        let has_helped = evidence > before + 0.002 * evidence;
        if !has_helped || refit + 1 == MAX_REFITS || !member.regrow_loose_communities(node).await {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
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
        let count =
            |program| std::collections::BTreeSet::from_iter(leaders(&ring, program, 1)).len();
        assert_eq!(count(PartitionFit::Fitted), 40);
        assert!(count(PartitionFit::Modularity(1.0)) < 30);
    }

    #[test]
    fn a_random_graph_is_one_community() {
        let leaders = leaders(&random_graph(400, 3200, 1), PartitionFit::Fitted, 1);
        assert!(leaders.iter().all(|&leader| leader == leaders[0]));
    }
}

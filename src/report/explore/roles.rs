//! Where the weight of a node, or of a whole community, goes. The weights are the graph's own, or else 1.

use std::collections::BTreeMap;

use crate::graph::{Graph, NodeId};
use crate::report::answer::Groups;

/// A graph with each node's community.
pub(crate) struct Roles<'a> {
    graph: &'a Graph,
    community_of: Vec<Option<u32>>,
}

impl<'a> Roles<'a> {
    pub fn new(graph: &'a Graph, groups: Groups) -> Self {
        Self { graph, community_of: groups.membership(graph.nodes()) }
    }

    /// The community at the far end of each of the node's edges, and the edge's weight.
    fn ties(&self, node: NodeId) -> impl Iterator<Item = (Option<u32>, f64)> {
        let weights = self.graph.weights(node);
        self.graph.neighbours(node).iter().enumerate().map(move |(port, &other)| {
            (self.community_of[other as usize], weights.map_or(1.0, |weights| weights[port]))
        })
    }

    /// The share of the node's weight that stays in its community. It is `None` if it lacks either.
    pub fn inside_share(&self, node: NodeId) -> Option<f64> {
        let own = self.community_of[node as usize]?;
        let (mut inside, mut total) = (0.0, 0.0);
        for (community, weight) in self.ties(node) {
            inside += if community == Some(own) { weight } else { 0.0 };
            total += weight;
        }
        (total > 0.0).then(|| inside / total)
    }

    /// The community other than its own that gets most of the node's weight.
    pub fn second(&self, node: NodeId) -> Option<u32> {
        self.closest(&[node]).first().map(|&(community, _)| community)
    }

    /// The other communities that some `members` of one have edges to, with the weight of those. The heaviest
    /// comes first, and ties go by number.
    pub fn closest(&self, members: &[NodeId]) -> Vec<(u32, f64)> {
        let mut weights = BTreeMap::<u32, f64>::new();
        for &member in members {
            let own = self.community_of[member as usize];
            for (community, weight) in self.ties(member) {
                if let Some(other) = community.filter(|_| community != own) {
                    *weights.entry(other).or_default() += weight;
                }
            }
        }
        let mut ranked = Vec::from_iter(weights);
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        ranked
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_count_and_an_unassigned_neighbour_is_outside() {
        let edges = [(0, 1, 4.0), (0, 2, 1.0), (0, 3, 1.0), (0, 4, 3.0), (0, 5, 7.0), (1, 2, 2.0)];
        let graph = Graph::from_weighted_edges(7, edges);
        let members = [vec![0, 1], vec![2, 3], vec![4], vec![6]];
        let roles = Roles::new(&graph, Groups { members: &members, numbers: None });
        assert_eq!([0, 5, 6].map(|node| roles.inside_share(node)), [Some(0.25), None, None]);
        assert_eq!([0, 5, 6].map(|node| roles.second(node)), [Some(2), Some(0), None]);
        assert_eq!(roles.closest(&[0, 1]), [(1, 4.0), (2, 3.0)]);
    }
}

//! Connected components, by union-find.

use super::{Graph, NodeId};

/// Each node has a parent, and each set's root is its lowest node.
pub(crate) struct DisjointSets(Vec<NodeId>);

impl DisjointSets {
    /// Each node is a set of its own.
    pub fn new(nodes: u32) -> Self {
        Self((0..nodes).collect())
    }

    pub fn root(&mut self, mut node: NodeId) -> NodeId {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    /// Returns whether the nodes were in different sets before.
    pub fn join(&mut self, [a, b]: [NodeId; 2]) -> bool {
        let [a, b] = [self.root(a), self.root(b)];
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// For each node, the lowest node that it reaches over the edges that `keep` accepts.
pub(crate) fn components(graph: &Graph, keep: impl Fn(NodeId, NodeId) -> bool) -> Vec<NodeId> {
    let mut sets = DisjointSets::new(graph.nodes());
    let mut pieces = graph.nodes();
    // Two edges a node connect most graphs, and then the rest need not be read.
    for (skip, take) in [(0, 2), (2, usize::MAX)] {
        for node in 0..graph.nodes() {
            if pieces == 1 {
                break;
            }
            for &other in graph.neighbours(node).iter().skip(skip).take(take) {
                let roots = [sets.root(node), sets.root(other)];
                if roots[0] != roots[1] && keep(node, other) {
                    sets.join(roots);
                    pieces -= 1;
                }
            }
        }
    }
    (0..graph.nodes()).map(|node| sets.root(node)).collect()
}

/// Counts the components in what [`components`] returns.
pub(crate) fn count_components(lowest: &[NodeId]) -> u32 {
    (0..).zip(lowest).filter(|(node, lowest)| node == *lowest).count() as u32
}

//! The parameter `count`, and how the components of a graph share it.

use std::collections::BinaryHeap;

use crate::graph::{Graph, NodeId, components};

pub(super) const TOLD_SHARE: &str = "The graph has several components, which cannot hear from each other. So each \
    node is told its component's share of `count`, at no cost. The shares go by the components' numbers of nodes.";

/// The communities that each component is to have.
pub(super) struct Shares {
    /// Each node's component, by its lowest node.
    component_of: Vec<NodeId>,
    /// By a component's lowest node: its nodes, and its communities.
    sizes: Vec<u32>,
    shares: Vec<u32>,
}

impl Shares {
    /// Each component gets one. Each further one goes to the component whose communities would then be the
    /// largest, as seats do by D'Hondt's method.
    pub fn of(graph: &Graph, count: u32) -> Self {
        let component_of = components(graph, |_, _| true);
        let mut sizes = vec![0u32; component_of.len()];
        component_of.iter().for_each(|&component| sizes[component as usize] += 1);
        let mut shares = Vec::from_iter(sizes.iter().map(|&size| size.min(1)));

        // The bits of a positive number are in its own order.
        let claim = |component: usize, share: u32| {
            ((f64::from(sizes[component]) / f64::from(share + 1)).to_bits(), component)
        };
        let present = (0..sizes.len()).filter(|&component| sizes[component] > 0);
        let mut claims = BinaryHeap::from_iter(present.map(|component| claim(component, 1)));
        for _ in claims.len()..count.min(graph.nodes()) as usize {
            let Some((_, component)) = claims.pop() else { break };
            shares[component] += 1;
            claims.push(claim(component, shares[component]));
        }
        Self { component_of, sizes, shares }
    }

    pub fn at(&self, node: NodeId) -> u32 {
        self.shares[self.component_of[node as usize] as usize]
    }

    /// The nodes of each component.
    pub fn component_sizes(&self) -> Vec<u32> {
        self.sizes.iter().copied().filter(|&size| size > 0).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_component_gets_one_and_the_rest_go_by_size() {
        // Paths of 9 and 4 nodes, and a node alone.
        let graph =
            Graph::from_edges(14, (1..13).filter(|&node| node != 9).map(|node| (node - 1, node)));
        let shares = |count| [0, 9, 13].map(|node| Shares::of(&graph, count).at(node));
        assert_eq!([1, 4, 7, 99].map(shares), [[1, 1, 1], [2, 1, 1], [4, 2, 1], [9, 4, 1]]);
    }
}

//! The figures that describe a graph at a glance.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Graph, NodeId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub edges: u64,
    pub components: u32,
    pub degree: Degrees,
}

/// The smallest, mean and largest number of neighbours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Degrees {
    pub min: u32,
    pub mean: f64,
    pub max: u32,
}

impl Shape {
    pub fn of(graph: &Graph) -> Self {
        let degrees = || (0..graph.nodes()).map(|node| graph.degree(node));
        let leaders = components(graph, |_, _| true);
        Self {
            edges: graph.edges(),
            components: (0..).zip(leaders).filter(|(node, leader)| node == leader).count() as u32,
            degree: Degrees {
                min: degrees().min().unwrap_or(0),
                mean: 2.0 * graph.edges() as f64 / f64::from(graph.nodes().max(1)),
                max: degrees().max().unwrap_or(0),
            },
        }
    }
}

/// For each node, the lowest node that it reaches over the edges that `keep` accepts.
pub(crate) fn components(graph: &Graph, keep: impl Fn(NodeId, NodeId) -> bool) -> Vec<NodeId> {
    fn root(parents: &mut [NodeId], mut node: NodeId) -> NodeId {
        while parents[node as usize] != node {
            parents[node as usize] = parents[parents[node as usize] as usize];
            node = parents[node as usize];
        }
        node
    }
    let mut parents: Vec<NodeId> = (0..graph.nodes()).collect();
    let mut pieces = graph.nodes();
    // Two edges a node connect most graphs, and then the rest need not be read.
    for (skip, take) in [(0, 2), (2, usize::MAX)] {
        for node in 0..graph.nodes() {
            if pieces == 1 {
                break;
            }
            for &other in graph.neighbours(node).iter().skip(skip).take(take) {
                let (a, b) = (root(&mut parents, node), root(&mut parents, other));
                if a != b && keep(node, other) {
                    parents[a.max(b) as usize] = a.min(b);
                    pieces -= 1;
                }
            }
        }
    }
    (0..graph.nodes()).map(|node| root(&mut parents, node)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_isolated_node_is_a_component() {
        let shape = Shape::of(&Graph::from_edges(6, [(0, 1), (1, 2), (4, 3)]));
        let degree = Degrees { min: 0, mean: 1.0, max: 2 };
        assert_eq!(shape, Shape { edges: 3, components: 3, degree });
    }
}

//! The figures that describe a graph at a glance.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Graph, components, count_components};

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
        Self {
            edges: graph.edges(),
            components: count_components(&components(graph, |_, _| true)),
            degree: Degrees {
                min: degrees().min().unwrap_or(0),
                mean: 2.0 * graph.edges() as f64 / f64::from(graph.nodes().max(1)),
                max: degrees().max().unwrap_or(0),
            },
        }
    }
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

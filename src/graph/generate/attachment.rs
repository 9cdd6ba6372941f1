//! Preferential attachment, after Barabási and Albert.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{Built, Forecast, Generated, Model};
use crate::graph::{Adjacency, Graph, MAX_SIZE, NodeId};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::random::Random;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BarabasiAlbert {
    /// The number of nodes.
    #[schema(minimum = 2)]
    n: u64,
    /// The edges that each new node brings. The first m + 1 nodes are a star.
    #[schema(minimum = 1)]
    m: u64,
}

impl Model for BarabasiAlbert {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = Invalid::unless_within("n", self.n, 2..=MAX_SIZE)?;
        let edges = Invalid::unless_within("m", self.m, 1..=nodes - 1)? * (nodes - self.m);
        Ok(Forecast { peak_bytes_per_edge: 20, ..Forecast::in_order(nodes as u32, edges as f64) })
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let each = self.m as NodeId;
        let mut edges = Vec::with_capacity(plan.edges as usize);
        edges.extend((1..=each).map(|leaf| [0, leaf]));
        let mut last_joined_by = vec![0; plan.nodes as usize];
        for node in each + 1..plan.nodes {
            let earlier = edges.len();
            while edges.len() < earlier + each as usize {
                stop.check_sometimes(edges.len())?;
                // A uniform end of an edge is a node drawn in proportion to its degree.
                let target = edges.as_flattened()[random.below(2 * earlier as u64) as usize];
                if last_joined_by[target as usize] != node {
                    last_joined_by[target as usize] = node;
                    edges.push([target, node]);
                }
            }
        }
        let graph = Graph::numbered(Adjacency::from_pairs(plan.nodes, edges, stop)?);
        Ok(Generated { graph, truth: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In the limit, a share of 2 / (m + 2) of the nodes keep the degree m that they came with.
    #[test]
    fn the_degrees_follow_the_model() {
        let spec = r#"{"model": "barabasi-albert", "n": 20000, "m": 3}"#;
        let graph = Graph::generate(spec, 1).unwrap();
        assert_eq!(graph.edges(), 3 * 19_997);
        let unchosen = (0..20_000).filter(|&node| graph.degree(node) == 3).count();
        assert!((7_800..8_200).contains(&unchosen), "{unchosen}");
    }
}

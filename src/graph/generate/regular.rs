//! Random regular graphs: random pairing, with loops and repeats switched away.
//!
//! The result is close to uniform, not exactly so; exact sampling takes time exponential in the degree.

use serde::Deserialize;
use utoipa::ToSchema;

use super::pairing::{Leftovers, pair_up};
use super::sampler::in_order;
use super::{Built, Forecast, Generated, Model, node_count};
use crate::graph::{Adjacency, Graph, NodeId};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::random::Random;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Regular {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// Every node's degree. `n` times `degree` must be even.
    degree: u64,
}

impl Model for Regular {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        let ends = self.n * Invalid::unless_within("degree", self.degree, 0..=self.n - 1)?;
        if ends % 2 == 1 {
            return Err(Invalid::at("degree", "`n` times `degree` must be even"));
        }
        Ok(Forecast { peak_bytes_per_edge: 40, ..Forecast::in_order(nodes, (ends / 2) as f64) })
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        // Switching needs free pairs, so a dense graph is made as the complement of a sparse one.
        let sparse_degree = self.degree.min(self.n - 1 - self.degree);
        let edges = loop {
            // A tiny graph can be left with a bad pair that no switch mends; it then starts again.
            let ends_of = |node: NodeId| std::iter::repeat_n(node, sparse_degree as usize);
            let ends = (0..plan.nodes).flat_map(ends_of).collect();
            if let Some(edges) = pair_up(ends, |a, b| a != b, Leftovers::Refused, random, stop)? {
                break edges;
            }
        };
        let sparse = Adjacency::from_pairs(plan.nodes, edges, stop)?;
        if sparse_degree == self.degree {
            return Ok(Generated { graph: Graph::numbered(sparse), truth: None });
        }
        in_order(plan, stop, |rows| {
            (0..plan.nodes).try_for_each(|low| {
                let mut absent = sparse.above(low).iter().peekable();
                let present =
                    (low + 1..plan.nodes).filter(|high| absent.next_if_eq(&high).is_none());
                present.for_each(|high| rows.push(low, high));
                stop.check()
            })
        })
    }
}

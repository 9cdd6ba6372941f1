//! Random regular graphs: random pairing, with loops and repeats switched away.
//!
//! The result is close to uniform, not exactly so; exact sampling takes time exponential in the degree.

use hashbrown::HashSet;
use serde::Deserialize;
use utoipa::ToSchema;

use super::sampler::{in_order, shuffle};
use super::{Built, Forecast, Generated, Model, node_count};
use crate::graph::{Adjacency, Graph, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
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
            if let Some(edges) = pair_up(plan.nodes, sparse_degree as usize, random, stop)? {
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

/// A tiny graph can be left with a bad pair that no switch mends; it then starts again.
const SWITCH_ATTEMPTS: usize = 1000;

fn pair_up(
    nodes: u32,
    degree: usize,
    random: &Random,
    stop: &Interrupt,
) -> Result<Option<Vec<[NodeId; 2]>>, Interrupted> {
    let mut ends: Vec<NodeId> = (0..nodes).flat_map(|n| std::iter::repeat_n(n, degree)).collect();
    shuffle(&mut ends, random, stop)?;
    let sorted = |a: NodeId, b: NodeId| [a.min(b), a.max(b)];
    let mut present = HashSet::with_capacity(ends.len() / 2);
    let (mut edges, mut bad) = (Vec::with_capacity(ends.len() / 2), Vec::new());
    for (index, &[a, b]) in ends.as_chunks().0.iter().enumerate() {
        stop.check_sometimes(index)?;
        let is_new = a != b && present.insert(sorted(a, b));
        if is_new { &mut edges } else { &mut bad }.push(sorted(a, b));
    }
    for (count, [a, b]) in bad.into_iter().enumerate() {
        stop.check_sometimes(count)?;
        let switch = (0..SWITCH_ATTEMPTS).find_map(|_| {
            let index = random.below(edges.len() as u64) as usize;
            let (edge, side) = (edges.get(index)?, random.bits(1) as usize);
            let new = [sorted(a, edge[side]), sorted(b, edge[1 - side])];
            let is_free = |pair: &[NodeId; 2]| pair[0] != pair[1] && !present.contains(pair);
            (new[0] != new[1] && new.iter().all(is_free)).then_some((index, new))
        });
        let Some((index, new)) = switch else { return Ok(None) };
        present.remove(&std::mem::replace(&mut edges[index], new[0]));
        edges.push(new[1]);
        present.extend(new);
    }
    Ok(Some(edges))
}

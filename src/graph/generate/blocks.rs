//! The models with a planted answer. Each lays its blocks out as ranges of positions, and shuffles
//! the nodes over the positions so that ids give nothing away.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::equal_blocks::EqualBlocks;
use super::sampler::{Sampler, shuffle};
use super::{Built, Forecast, Generated, Model, node_count, pairs_among, probability};
use crate::graph::{Adjacency, Graph, NodeId, Truth};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

fn planted(nodes: u32, edges: f64) -> Forecast {
    Forecast { has_truth: true, ..Forecast::in_order(nodes, edges) }
}

/// The node at each position.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Permutation(Vec<NodeId>);

impl Permutation {
    pub fn draw(nodes: u32, random: &Random, stop: &Interrupt) -> Result<Self, Interrupted> {
        let mut positions: Vec<NodeId> = (0..nodes).collect();
        shuffle(&mut positions, random, stop)?;
        Ok(Self(positions))
    }

    #[inline]
    pub fn pair(&self, a: u64, b: u64) -> [NodeId; 2] {
        [self.0[a as usize], self.0[b as usize]]
    }

    pub fn truth(&self, blocks: impl IntoIterator<Item = Range<u64>>) -> Truth {
        let mut community_of = vec![None; self.0.len()];
        for (block, positions) in (0..).zip(blocks) {
            positions.for_each(|position| {
                community_of[self.0[position as usize] as usize] = Some(block)
            });
        }
        Truth::new(community_of)
    }
}

/// Joins each pair of positions in blocks `a` and `b` with probability `between(a, b)`.
fn join_blocks(
    plan: Forecast,
    sizes: &[u64],
    between: impl Fn(usize, usize) -> f64,
    (random, stop): (&Random, &Interrupt),
) -> Result<(Graph, Permutation, Vec<Range<u64>>), Interrupted> {
    let order = Permutation::draw(plan.nodes, random, stop)?;
    let after = |start: &mut u64, size| Some(std::mem::replace(start, *start + size)..*start);
    let blocks: Vec<Range<u64>> = sizes.iter().scan(0, after).collect();
    let mut pairs = Vec::with_capacity(plan.edge_bound() as usize);
    for (a, rows) in blocks.iter().enumerate() {
        let mut inside = Sampler::new(between(a, a), random, stop);
        for row in rows.clone() {
            inside.sample(row + 1..rows.end, |column| pairs.push(order.pair(row, column)))?;
        }
        for (b, columns) in blocks.iter().enumerate().skip(a + 1) {
            let pair = |i| order.pair(rows.start + i / sizes[b], columns.start + i % sizes[b]);
            let mut across = Sampler::new(between(a, b), random, stop);
            across.sample(0..sizes[a] * sizes[b], |index| pairs.push(pair(index)))?;
        }
    }
    Ok((Graph::numbered(Adjacency::from_pairs(plan.nodes, pairs, stop)?), order, blocks))
}

fn expected_edges(sizes: &[u64], between: impl Fn(usize, usize) -> f64) -> f64 {
    let pairs =
        |a: usize, b: usize| if a == b { pairs_among(sizes[a]) } else { sizes[a] * sizes[b] };
    let block_pairs = (0..sizes.len()).flat_map(|a| (a..sizes.len()).map(move |b| (a, b)));
    block_pairs.map(|(a, b)| pairs(a, b) as f64 * between(a, b)).sum()
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlantedPartition {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The number of blocks. Their sizes differ by at most one.
    #[schema(minimum = 1)]
    blocks: u64,
    /// The probability of an edge inside a block.
    #[schema(minimum = 0, maximum = 1)]
    p: f64,
    /// The probability of an edge between blocks.
    #[schema(minimum = 0, maximum = 1)]
    q: f64,
}

impl Model for PlantedPartition {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let blocks = EqualBlocks::checked(self.n, self.blocks)?;
        let edges = blocks.expected_edges(probability("p", self.p)?, probability("q", self.q)?);
        Ok(planted(self.n as u32, edges))
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let blocks = EqualBlocks { nodes: self.n, count: self.blocks };
        let order = Permutation::draw(plan.nodes, random, stop)?;
        let mut pairs = Vec::with_capacity(plan.edge_bound() as usize);
        blocks.sample([self.p, self.q], (random, stop), |a, b, _| pairs.push(order.pair(a, b)))?;
        let graph = Graph::numbered(Adjacency::from_pairs(plan.nodes, pairs, stop)?);
        Ok(Generated { graph, truth: Some(order.truth(blocks.ranges())) })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BlockModel {
    /// The number of nodes in each block.
    #[schema(min_items = 1)]
    sizes: Vec<u64>,
    /// A symmetric matrix: the probability of an edge between each two blocks.
    probabilities: Vec<Vec<f64>>,
}

impl Model for BlockModel {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let (sizes, matrix) = (&self.sizes, &self.probabilities);
        for (block, &size) in sizes.iter().enumerate() {
            node_count(&format!("sizes/{block}"), size)?;
        }
        let nodes = node_count("sizes", sizes.iter().sum())?;
        if matrix.len() != sizes.len() || matrix.iter().any(|row| row.len() != sizes.len()) {
            let detail =
                format!("`probabilities` must be {0} rows of {0}, like `sizes`", sizes.len());
            return Err(Invalid::at("probabilities", detail));
        }
        for (a, b) in (0..sizes.len()).flat_map(|a| (0..sizes.len()).map(move |b| (a, b))) {
            let field = format!("probabilities/{a}/{b}");
            if probability(&field, matrix[a][b])? != matrix[b][a] {
                return Err(Invalid::at(&field, "`probabilities` must be symmetric"));
            }
        }
        Ok(planted(nodes, expected_edges(sizes, |a, b| matrix[a][b])))
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let between = |a: usize, b: usize| self.probabilities[a][b];
        let (graph, order, blocks) = join_blocks(plan, &self.sizes, between, (random, stop))?;
        Ok(Generated { graph, truth: Some(order.truth(blocks)) })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlantedClique {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The number of nodes in the planted set.
    #[schema(minimum = 1)]
    size: u64,
    /// The probability of an edge inside the planted set.
    #[schema(minimum = 0, maximum = 1)]
    density: f64,
    /// The probability of every other edge.
    #[schema(minimum = 0, maximum = 1)]
    p: f64,
}

impl PlantedClique {
    fn between(&self) -> impl Fn(usize, usize) -> f64 {
        |a, b| if a + b == 0 { self.density } else { self.p }
    }
}

impl Model for PlantedClique {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        let size = Invalid::unless_within("size", self.size, 1..=self.n)?;
        probability("density", self.density)?;
        probability("p", self.p)?;
        Ok(planted(nodes, expected_edges(&[size, self.n - size], self.between())))
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let sizes = [self.size, self.n - self.size];
        let (graph, order, _) = join_blocks(plan, &sizes, self.between(), (random, stop))?;
        Ok(Generated { graph, truth: Some(order.truth(Some(0..self.size))) })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ShinglesTrap {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The share of the nodes that form the clique.
    #[schema(minimum = 0, maximum = 1)]
    fraction: f64,
}

impl ShinglesTrap {
    /// The clique's two halves, then the independent set that hangs on each.
    fn sizes(&self) -> [u64; 4] {
        let clique = (self.fraction * self.n as f64).round() as u64;
        let rest = self.n - clique;
        [clique / 2, clique - clique / 2, rest / 2, rest - rest / 2]
    }

    fn between(a: usize, b: usize) -> f64 {
        f64::from(b < 2 || b == a + 2)
    }
}

impl Model for ShinglesTrap {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        probability("fraction", self.fraction)?;
        Ok(planted(nodes, expected_edges(&self.sizes(), Self::between)))
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let (graph, order, blocks) =
            join_blocks(plan, &self.sizes(), Self::between, (random, stop))?;
        Ok(Generated { graph, truth: Some(order.truth(Some(0..blocks[1].end))) })
    }
}

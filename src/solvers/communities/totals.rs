//! The few totals of a partition from which its scores follow.
//!
//! The model is the degree-corrected planted partition: edges fall at one rate inside communities
//! and at another between them. Its likelihood is modularity, at a resolution that the two rates
//! set (Newman, 2016).

use super::network::Network;
use super::partition::Partition;
use crate::solvers::{Stopped, Workers};

/// All that the choice among partitions needs to know of one. Nodes can add these up over a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PartitionTotals {
    pub communities: u32,
    /// The share of the edges' weight that is inside communities.
    pub inside: f64,
    /// What that share would be in a random graph with the same degrees.
    pub by_chance: f64,
    /// The nats that it takes to name every node's community.
    pub naming_cost: f64,
}

impl PartitionTotals {
    pub(super) fn of(
        network: &Network,
        partition: &Partition,
        workers: Workers,
    ) -> Result<Self, Stopped> {
        let leaving_weight = |node| {
            network.edges_of(node).inside_and_outside(partition.of(node), partition.labels()).1
        };
        let by_block = network.map_blocks(
            workers,
            || (),
            |(), nodes| nodes.map(leaving_weight).sum::<f64>(),
        )?;
        let between: f64 = by_block.iter().sum();

        let total = network.total_volume();
        let shares = partition.totals(network.volumes()).into_iter().map(|volume| volume / total);
        let cost = |size: u32| naming_cost(size.into(), network.nodes().into());
        Ok(Self {
            communities: partition.count(),
            inside: (1.0 - between / total).max(0.0),
            by_chance: shares.map(|share| share * share).sum(),
            naming_cost: partition.sizes().into_iter().map(cost).sum(),
        })
    }

    pub fn modularity(&self, resolution: f64) -> f64 {
        self.inside - resolution * self.by_chance
    }

    /// The model's two rates, unless edges are no likelier inside communities than between them.
    /// Half an edge is added to each count, so that neither rate is 0.
    pub fn rates(&self, edges: f64) -> Option<Rates> {
        let rate = |seen: f64, expected: f64| {
            (seen.max(0.0) * edges + 0.5) / (expected.max(0.0) * edges + 0.5)
        };
        let inside = rate(self.inside, self.by_chance);
        let between = rate(1.0 - self.inside, 1.0 - self.by_chance);
        (inside > 1.0001 * between).then_some(Rates { inside, between })
    }

    /// The nats that knowing the communities saves in describing the edges.
    pub fn saving(&self, edges: f64) -> f64 {
        self.rates(edges).map_or(0.0, |Rates { inside, between }| {
            edges * (self.inside * libm::log(inside) + (1.0 - self.inside) * libm::log(between))
        })
    }

    /// The saving, less what it takes to name the communities.
    pub fn evidence(&self, edges: f64) -> f64 {
        self.saving(edges) - self.naming_cost
    }
}

/// How many times likelier than chance an edge is, inside a community and between two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    pub inside: f64,
    pub between: f64,
}

impl Rates {
    /// The resolution at which modularity is this model's likelihood.
    pub fn resolution(self) -> f64 {
        (self.inside - self.between) / libm::log(self.inside / self.between)
    }
}

/// The nats that it takes to say, of each of `size` nodes among `nodes`, that it is in this community.
pub(crate) fn naming_cost(size: f64, nodes: f64) -> f64 {
    size * libm::log(nodes / size)
}

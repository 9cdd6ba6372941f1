//! Finding and improving the partition of one network at a given resolution.

use super::criteria::is_stable;
use super::leiden::{Leiden, Polished};
use super::network::Network;
use super::partition::Partition;
use super::totals::PartitionTotals;
use crate::sim::Random;
use crate::solvers::{Stopped, Workers};

/// Iterations end when one adds less modularity than this.
const LEAST_GAIN: f64 = 5e-5;
const MAX_ITERATIONS: u32 = 30;

/// Communities are crisp if moving single nodes took less than this share off the weight between them.
/// Leiden then has next to nothing to add, and is run only where it costs little.
const CRISP: f64 = 1e-3;
const MOST_EDGES_ITERATED_IF_CRISP: u64 = 200_000;

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to
/// repeat: there are as many restarts as have this many edges together.
const EDGES_IN_RESTARTS: u64 = 12_000;
const MAX_RESTARTS: u64 = 10;

/// The partition that was found at one resolution.
#[derive(Clone, Debug)]
pub(super) struct Level {
    pub resolution: f64,
    pub partition: Partition,
    pub totals: PartitionTotals,
    /// Whether its communities are known to be [crisp](CRISP).
    is_crisp: bool,
}

/// The search of one network, at any resolution.
#[derive(Clone, Copy)]
pub(super) struct ResolutionSearch<'a> {
    pub network: &'a Network,
    /// The edges of the whole graph, of which the network may be one component.
    pub whole_edges: u64,
    pub random: &'a Random,
    pub workers: Workers<'a>,
}

impl<'a> ResolutionSearch<'a> {
    /// The search of another network as a graph of its own, with this one's threads and stream.
    pub fn of_own<'b>(&'b self, network: &'b Network) -> ResolutionSearch<'b> {
        ResolutionSearch { network, whole_edges: network.edge_count(), ..*self }
    }

    /// Modularity is defined by the whole graph's volume. Other components' weights are unknown here,
    /// and are taken to be like this one's, so the network has this share of it.
    pub fn share_of_whole(&self) -> f64 {
        self.network.edge_count() as f64 / self.whole_edges as f64
    }

    pub fn restarts(&self) -> u64 {
        (EDGES_IN_RESTARTS / self.whole_edges).min(MAX_RESTARTS)
    }

    /// The resolution that the level's own edge rates call for, to one decimal place.
    pub fn fitted_resolution(&self, level: &Level) -> Option<f64> {
        let rates = level.totals.rates(self.network.edge_count() as f64)?;
        Some((10.0 * rates.resolution() / self.share_of_whole()).round().max(1.0) / 10.0)
    }

    pub fn level(&self, resolution: f64, partition: Partition) -> Result<Level, Stopped> {
        let totals = PartitionTotals::of(self.network, &partition, self.workers)?;
        Ok(Level { resolution, totals, partition, is_crisp: false })
    }

    /// A level by Louvain, from single nodes.
    pub fn afresh(&self, resolution: f64) -> Result<Level, Stopped> {
        self.level(resolution, self.at(resolution).louvain(self.network)?)
    }

    /// A level that joins the communities of `finer`, and then lets single nodes move.
    pub fn joined(&self, finer: &Level, resolution: f64) -> Result<Level, Stopped> {
        let communities = self.network.contracted(&finer.partition, self.workers)?;
        Ok(self.joined_over(finer, &communities, resolution)?.0)
    }

    /// The same, where `communities` is the network contracted by `finer`. Unless a node has moved, it
    /// also returns which of them were joined.
    pub fn joined_over(
        &self,
        finer: &Level,
        communities: &Network,
        resolution: f64,
    ) -> Result<(Level, Option<Partition>), Stopped> {
        let leiden = self.at(resolution);
        let joins = leiden.louvain(communities)?;
        let Polished { partition, gain } =
            leiden.polish(self.network, finer.partition.joined_by(&joins))?;
        let level = self.level(resolution, partition)?;
        let is_crisp = gain <= CRISP * (1.0 - level.totals.inside);
        Ok((Level { is_crisp, ..level }, (gain == 0.0).then_some(joins)))
    }

    /// A level that splits each community of `coarser` by a search of its own. Such a search fits in the
    /// cache, and has its own stream, so that it can run on any thread.
    pub fn split(&self, coarser: &Level, resolution: f64) -> Result<Level, Stopped> {
        let Self { network, workers, .. } = *self;
        let resolution_per_volume = self.price_per_volume(resolution);
        let partition = &coarser.partition;
        let members = partition.members();
        let key = self.random.bits(u64::BITS);
        let split_one = |label: usize| {
            let random = &Random::for_search(key, label as u64);
            let leiden = Leiden { resolution_per_volume, random, workers: workers.alone() };
            leiden.louvain(&network.piece(partition, &members, label as u32))
        };
        let splits =
            workers.for_steps(network.edge_count()).map(partition.count() as usize, split_one)?;
        self.level(resolution, partition.split_by(&splits))
    }

    /// `partition` after single nodes have moved at `resolution`.
    pub fn polished(&self, partition: Partition, resolution: f64) -> Result<Partition, Stopped> {
        Ok(self.at(resolution).polish(self.network, partition)?.partition)
    }

    /// What putting volumes a and b in one community costs at `resolution`, over a·b.
    pub fn price_per_volume(&self, resolution: f64) -> f64 {
        resolution / (self.network.total_volume() / self.share_of_whole())
    }

    /// One iteration of Leiden at `resolution`.
    pub fn iterated(&self, from: Partition, resolution: f64) -> Result<Level, Stopped> {
        self.level(resolution, self.at(resolution).iterate(self.network, from)?)
    }

    /// Iterates until an iteration adds next to no modularity.
    pub fn converged(&self, mut level: Level) -> Result<Level, Stopped> {
        if level.is_crisp && self.network.edge_count() > MOST_EDGES_ITERATED_IF_CRISP {
            return Ok(level);
        }
        for _ in 0..MAX_ITERATIONS {
            let before = self.score(&level);
            level = self.iterated(level.partition, level.resolution)?;
            if self.score(&level) < before + LEAST_GAIN {
                break;
            }
        }
        Ok(level)
    }

    /// The best of `level` and of the [restarts](Self::restarts) from single nodes, each run until it
    /// converges.
    pub fn best_of_restarts(&self, level: Level) -> Result<Level, Stopped> {
        let mut best = self.converged(level)?;
        for _ in 0..self.restarts() {
            let alone = Partition::singletons(self.network.nodes());
            let restarted = self.converged(self.iterated(alone, best.resolution)?)?;
            if self.score(&restarted) > self.score(&best) {
                best = restarted;
            }
        }
        Ok(best)
    }

    /// `level`, converged at the resolution that its own edge rates call for, or at its own if that would
    /// change it much. This splits the last few pairs of small communities that are still joined, and
    /// joins what was split by chance.
    pub fn refitted(&self, level: &Level) -> Result<Level, Stopped> {
        let settled = |level: &Level, resolution| self.converged(self.joined(level, resolution)?);
        let fitted = self.fitted_resolution(level).unwrap_or(level.resolution);
        let refitted = if fitted > level.resolution {
            settled(&self.split(level, fitted)?, fitted)?
        } else {
            settled(level, fitted)?
        };
        if is_stable(&level.totals, &refitted.totals) {
            Ok(refitted)
        } else {
            settled(level, level.resolution)
        }
    }

    fn at(&self, resolution: f64) -> Leiden<'a> {
        let Self { random, workers, .. } = *self;
        Leiden { resolution_per_volume: self.price_per_volume(resolution), random, workers }
    }

    /// What the search maximises, per unit of this network's weight.
    fn score(&self, level: &Level) -> f64 {
        level.totals.modularity(level.resolution * self.share_of_whole())
    }
}

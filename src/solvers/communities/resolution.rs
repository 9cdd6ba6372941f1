//! Improving a partition at a given resolution, by iterations of Leiden.

use super::criteria::is_stable;
use super::leiden::{Leiden, connected_pieces};
use super::network::Network;
use super::partition::Partition;
use super::totals::PartitionTotals;
use crate::solvers::{Meter, Stopped};

/// Iterations end when one adds less modularity than this.
const LEAST_GAIN: f64 = 5e-5;
const MAX_ITERATIONS: u32 = 30;

/// The partition that was found at one resolution.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub resolution: f64,
    pub partition: Partition,
    pub(super) totals: PartitionTotals,
}

/// The search of one network, at any resolution.
pub(super) struct ResolutionSearch<'a> {
    pub network: &'a Network,
    /// The volume of the whole graph, which defines modularity. The network may be one component of
    /// it.
    pub whole_volume: f64,
    pub meter: &'a Meter<'a>,
}

impl ResolutionSearch<'_> {
    pub fn level(&self, resolution: f64, partition: Partition) -> Level {
        Level { resolution, totals: PartitionTotals::of(self.network, &partition), partition }
    }

    /// One iteration of Leiden at `resolution`.
    pub fn step(&self, from: &Partition, resolution: f64) -> Result<Level, Stopped> {
        let resolution_per_volume = resolution / self.whole_volume;
        let leiden = Leiden { resolution_per_volume, meter: self.meter };
        Ok(self.level(resolution, leiden.iterate(self.network, from)?))
    }

    /// Iterates until an iteration adds next to no modularity.
    pub fn converged(&self, mut level: Level) -> Result<Level, Stopped> {
        for _ in 0..MAX_ITERATIONS {
            let before = self.score(&level);
            level = self.step(&level.partition, level.resolution)?;
            if self.score(&level) < before + LEAST_GAIN {
                break;
            }
        }
        Ok(level)
    }

    /// The best of `level` and of `restarts` searches from single nodes, each run until it
    /// converges.
    pub fn best_of_restarts(&self, level: Level, restarts: u32) -> Result<Level, Stopped> {
        let mut best = self.converged(level)?;
        for _ in 0..restarts {
            let alone = Partition::singletons(self.network.nodes());
            let restarted = self.converged(self.step(&alone, best.resolution)?)?;
            if self.score(&restarted) > self.score(&best) {
                best = restarted;
            }
        }
        Ok(best)
    }

    /// `level` at the higher resolution that its own edge rates call for, if that changes it only a
    /// little. This splits the last few pairs of small communities that are still joined.
    pub fn refitted(&self, level: Level) -> Result<Level, Stopped> {
        let Some(rates) = level.totals.rates(self.network.edge_count() as f64) else {
            return Ok(level);
        };
        let resolution = rates.resolution() * self.whole_volume / self.network.total_volume();
        let resolution = (resolution * 10.0).round() / 10.0;
        if resolution <= level.resolution {
            return Ok(level);
        }
        let refitted = self.converged(self.step(&level.partition, resolution)?)?;
        Ok(if is_stable(&level.totals, &refitted.totals) { refitted } else { level })
    }

    /// `level`, with each community split into its connected pieces.
    pub fn connected(&self, level: Level) -> Level {
        let pieces = connected_pieces(self.network, &level.partition);
        if pieces == level.partition { level } else { self.level(level.resolution, pieces) }
    }

    /// What the search maximises, per unit of this network's weight.
    fn score(&self, level: &Level) -> f64 {
        level.totals.modularity(level.resolution * self.network.total_volume() / self.whole_volume)
    }
}

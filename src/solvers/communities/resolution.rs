//! Partitions at resolutions that halve from rung to rung, each grown from the one above.

use super::criteria::is_stable;
use super::leiden::{Leiden, connected};
use super::network::Network;
use super::partition::Partition;
use super::search::{Search, Stopped};
use super::totals::Census;

/// Iterations end when one adds less modularity than this.
const LEAST_GAIN: f64 = 5e-5;
const MAX_ITERATIONS: u32 = 30;

/// One partition of a ladder.
#[derive(Clone, Debug)]
pub(crate) struct Rung {
    pub resolution: f64,
    pub partition: Partition,
    pub(super) census: Census,
}

pub(super) struct Climber<'a> {
    pub network: &'a Network,
    /// Of the whole graph, by which modularity is defined; the network may be one component of it.
    pub whole_volume: f64,
    pub search: &'a Search<'a>,
}

impl Climber<'_> {
    pub fn rung(&self, resolution: f64, partition: Partition) -> Rung {
        Rung { resolution, census: Census::of(self.network, &partition), partition }
    }

    /// One iteration at `resolution`.
    pub fn step(&self, from: &Partition, resolution: f64) -> Result<Rung, Stopped> {
        let leiden = Leiden { crowding: resolution / self.whole_volume, search: self.search };
        Ok(self.rung(resolution, leiden.iterate(self.network, from)?))
    }

    /// Iterates until that brings next to nothing.
    pub fn settled(&self, mut rung: Rung) -> Result<Rung, Stopped> {
        for _ in 0..MAX_ITERATIONS {
            let before = self.score(&rung);
            rung = self.step(&rung.partition, rung.resolution)?;
            if self.score(&rung) < before + LEAST_GAIN {
                break;
            }
        }
        Ok(rung)
    }

    /// The best of `rung`, settled, and of `restarts` searches from scratch.
    pub fn perfected(&self, rung: Rung, restarts: u32) -> Result<Rung, Stopped> {
        let mut best = self.settled(rung)?;
        for _ in 0..restarts {
            let alone = Partition::singletons(self.network.nodes());
            let rival = self.settled(self.step(&alone, best.resolution)?)?;
            if self.score(&rival) > self.score(&best) {
                best = rival;
            }
        }
        Ok(best)
    }

    /// `rung` at the higher resolution that its own rates call for, if that changes it only a little.
    /// It parts the last few small communities that the rung has in pairs.
    pub fn fitted(&self, rung: Rung) -> Result<Rung, Stopped> {
        let Some(rates) = rung.census.rates(self.network.edge_count() as f64) else {
            return Ok(rung);
        };
        let resolution = rates.resolution() * self.whole_volume / self.network.total_volume();
        let resolution = (resolution * 10.0).round() / 10.0;
        if resolution <= rung.resolution {
            return Ok(rung);
        }
        let fitted = self.settled(self.step(&rung.partition, resolution)?)?;
        Ok(if is_stable(&rung.census, &fitted.census) { fitted } else { rung })
    }

    /// With every community connected.
    pub fn finished(&self, rung: Rung) -> Rung {
        let pieces = connected(self.network, &rung.partition);
        if pieces == rung.partition { rung } else { self.rung(rung.resolution, pieces) }
    }

    /// What the search maximises, per unit of this network's weight.
    fn score(&self, rung: &Rung) -> f64 {
        rung.census.modularity(rung.resolution * self.network.total_volume() / self.whole_volume)
    }
}

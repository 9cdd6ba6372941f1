//! The partitions of one network at a range of resolutions.
//!
//! The whole network is searched from single nodes only once, at the finest standard resolution. Each
//! coarser level joins the communities of the level before it, and each finer one splits them. Both are
//! far cheaper than a search of their own. Small communities are easy to find and grow into the large
//! ones, so this also finds a better partition at the usual resolution than starting there does.

use super::criteria::{is_stable, is_tight};
use super::resolution::{Level, ResolutionSearch};
use crate::solvers::Stopped;

/// The levels that are always reported, as multiples of the resolution asked for.
pub(crate) const STANDARD_LEVELS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// The place of the resolution asked for, among the standard levels and so in a ladder.
pub(super) const USUAL: usize = 2;

/// The standard levels and perhaps finer ones, coarsest first.
pub(super) struct Ladder {
    pub levels: Vec<Level>,
}

impl Ladder {
    /// The standard levels around `resolution`. With `is_thorough`, the usual one gets the search that an
    /// answer needs, and the coarser ones grow from that.
    pub fn around(
        search: &ResolutionSearch,
        resolution: f64,
        is_thorough: bool,
    ) -> Result<Self, Stopped> {
        let ResolutionSearch { network, workers, .. } = *search;
        let [coarser @ .., finest] = STANDARD_LEVELS;
        let mut levels = vec![search.afresh(finest * resolution)?];
        let mut communities = network.contracted(&levels[0].partition, workers)?;
        for (place, factor) in coarser.into_iter().enumerate().rev() {
            let (mut level, mut joins) =
                search.joined_over(&levels[0], &communities, factor * resolution)?;
            if place == USUAL && is_thorough {
                let best = search.best_of_restarts(level.clone())?;
                joins = joins.filter(|_| best.partition == level.partition);
                level = best;
            }
            let has_coarser = place > 0;
            if has_coarser {
                // Where communities were only joined, the network need not be read again.
                communities = match joins {
                    Some(joins) => communities.contracted(&joins, workers)?,
                    None => network.contracted(&level.partition, workers)?,
                };
            }
            levels.insert(0, level);
        }
        Ok(Self { levels })
    }

    /// Adds finer levels, until their description grows and most edges lie between communities.
    pub fn extend(&mut self, search: &ResolutionSearch) -> Result<(), Stopped> {
        let edges = search.network.edge_count() as f64;
        let limit = finest_of_interest(search);
        while let [.., before, last] = &self.levels[..] {
            // The finest standard level was found another way, and may be the worse for that alone.
            let has_grown = self.levels.len() > STANDARD_LEVELS.len()
                && last.totals.evidence(edges) < before.totals.evidence(edges);
            if last.resolution >= limit || (has_grown && !is_tight(&last.totals)) {
                break;
            }
            // A partition that has stopped changing most often holds up to the resolution that fits it.
            let is_settled = is_stable(&before.totals, &last.totals);
            let fitted = search.fitted_resolution(last).filter(|_| is_settled).unwrap_or(0.0);
            let finer = search.split(last, fitted.max(2.0 * last.resolution))?;
            self.levels.push(finer);
        }
        Ok(())
    }

    pub fn usual(&self) -> &Level {
        &self.levels[USUAL]
    }

    pub fn standard(&self) -> impl Iterator<Item = &Level> {
        self.levels.iter().take(STANDARD_LEVELS.len())
    }
}

/// The resolution at which a clique of nodes with the mean degree is about to fall apart.
fn finest_of_interest(search: &ResolutionSearch) -> f64 {
    let network = search.network;
    let mean_degree = 2.0 * network.edge_count() as f64 / f64::from(network.nodes());
    search.whole_edges as f64 / (mean_degree * mean_degree)
}

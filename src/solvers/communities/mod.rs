//! The communities of a graph that one node holds: partitions at resolutions that double from level to
//! level, and the choice of the level to show. `docs/communities.md` has the rules and their reasons.
//!
//! What is searched:
//!
//! - `network.rs`, `partition.rs`: the weighted graph, and a division of its nodes.
//! - `totals.rs`: the totals of a partition, from which its modularity and likelihood follow.
//!
//! The search, from the inner loop outwards:
//!
//! - `weight_sums.rs`: a node's edge weights by community.
//! - `moves.rs`: moving each node to its best community.
//! - `leiden.rs`: Louvain, and one iteration of Leiden.
//! - `resolution.rs`: a level from a finer or a coarser one, and improving a level.
//! - `ladder.rs`: the levels at all resolutions.
//!
//! The choice:
//!
//! - `choice.rs`: which level is shown, and on what [`Grounds`].
//! - `criteria.rs`: when a finer or coarser partition is preferred to that of resolution 1.
//! - `giant.rs`: keeping one large random block whole beside small ones.
//! - `null_model.rs`: the modularity of a random graph with the same degrees.
//! - `weights.rs`: the same edges with other weights, which heavy or even ones cannot mislead.
//!
//! What may be asked beyond that:
//!
//! - `goal.rs`: the [`Goal`] of a search, which puts the next two together with the choice.
//! - `count.rs`: a partition with a given number of communities.
//! - `repeats.rs`: how far several searches agree.
//! - `periods/`: when the communities of a trace changed.

mod choice;
mod count;
mod criteria;
mod giant;
mod goal;
mod ladder;
mod leiden;
mod moves;
mod network;
mod null_model;
mod partition;
mod periods;
mod repeats;
mod resolution;
#[cfg(test)]
mod tests;
mod totals;
mod weight_sums;
mod weights;

use self::choice::Choice;
pub(crate) use self::choice::Grounds;
pub(crate) use self::criteria::{Criteria, has_giant, is_rigid, is_stable, is_tight};
pub(crate) use self::goal::Goal;
use self::ladder::Ladder;
pub(crate) use self::ladder::STANDARD_LEVELS;
use self::leiden::connected_pieces;
pub(crate) use self::network::{Edge, Network};
pub(crate) use self::null_model::{NullModel, can_be_tested};
use self::partition::Partition;
pub(crate) use self::periods::{History, PairMeeting, PeriodLabels, TICKS_PER_SLICE};
pub(crate) use self::repeats::Agreement;
use self::resolution::{Level, ResolutionSearch};
pub(crate) use self::totals::{PartitionTotals, Rates, naming_cost};
use super::{Stopped, Workers};
use crate::sim::Random;

/// The partitions that a search found. Every community in them is connected.
pub(crate) struct Fit {
    /// One for each of [`STANDARD_LEVELS`].
    pub standard: Vec<Partition>,
    /// The answer.
    pub shown: Partition,
    /// The answer's resolution, which is 0 if the graph has no more structure than a random one.
    pub resolution: f64,
    pub grounds: Grounds,
    /// Only a [`Goal`] with repeats gives it.
    pub agreement: Option<Agreement>,
    /// The answer that there would have been without a [`Goal`]'s count, if that has another.
    pub uncounted: Option<Partition>,
    /// The network that was searched, if that is not the one that was given.
    substitute: Option<Network>,
}

/// Shows the partition at `resolution`, or without one, at a resolution that it chooses. `network`
/// must have an edge, and be a component of a graph with `whole_edges`.
fn fit(
    network: &Network,
    resolution: Option<f64>,
    whole_edges: u64,
    random: &Random,
    workers: Workers,
) -> Result<Fit, Stopped> {
    let search = ResolutionSearch { network, whole_edges, random, workers };
    if let Some(resolution) = resolution {
        return fit_at(&search, resolution, Grounds::Usual);
    }

    // The choice has a stream that no seed changes. On a small graph one search can be far from the
    // best, so there it waits for the restarts.
    let steady = ResolutionSearch { random: &Random::for_search(0, 0), ..search };
    let mut ladder = Ladder::around(&steady, 1.0, steady.restarts() > 0)?;
    match choice::choose(&steady, &mut ladder)? {
        Choice::Other(level, grounds) if level.partition != ladder.usual().partition => {
            finish(&search, &ladder, &level, grounds)
        }
        Choice::Other(..) => finish(&search, &ladder, ladder.usual(), Grounds::Usual),
        Choice::Usual(grounds) => {
            drop(ladder);
            fit_at(&search, 1.0, grounds)
        }
        Choice::AboveFloor(excess) => {
            let steady = ResolutionSearch { network: &excess, ..steady };
            ladder = Ladder::around(&steady, 1.0, true)?;
            let finer = choice::finer(&steady, &mut ladder)?;
            let shown = finer.as_ref().unwrap_or(ladder.usual());
            let fit = finish(&steady, &ladder, shown, Grounds::AboveFloor)?;
            Ok(Fit { substitute: Some(excess), ..fit })
        }
    }
}

fn fit_at(search: &ResolutionSearch, resolution: f64, grounds: Grounds) -> Result<Fit, Stopped> {
    let ladder = Ladder::around(search, resolution, true)?;
    finish(search, &ladder, ladder.usual(), grounds)
}

/// Splits each community of the answer and of the standard levels into its connected pieces.
fn finish(
    search: &ResolutionSearch,
    ladder: &Ladder,
    shown: &Level,
    grounds: Grounds,
) -> Result<Fit, Stopped> {
    let network = search.network;
    let mut partitions = Vec::from_iter(ladder.standard().map(|level| &level.partition));
    let shown_place = partitions.iter().position(|&each| *each == shown.partition);
    let shown_place = shown_place.unwrap_or_else(|| {
        partitions.push(&shown.partition);
        STANDARD_LEVELS.len()
    });
    // The network itself is connected.
    let connect = |place: usize| match partitions[place] {
        whole if whole.count() == 1 => Ok(whole.clone()),
        partition => Ok(connected_pieces(network, partition)),
    };
    let workers = search.workers.for_steps(network.edge_count());
    let mut standard = workers.map(partitions.len(), connect)?;

    let answer = standard[shown_place].clone();
    standard.truncate(STANDARD_LEVELS.len());
    let resolution = shown.resolution;
    Ok(Fit {
        standard,
        shown: answer,
        resolution,
        grounds,
        agreement: None,
        uncounted: None,
        substitute: None,
    })
}

//! The communities of a graph that one node holds: Leiden at resolutions that halve from level to
//! level, and the choice of the level to show. `docs/communities.md` has the rules and their
//! reasons.
//!
//! - `network.rs`, `partition.rs`: the weighted graph, and a division of its nodes.
//! - `leiden.rs`: one iteration of the Leiden algorithm.
//! - `weight_sums.rs`: a node's edge weights by community, which is Leiden's inner loop.
//! - `resolution.rs`: iterations and restarts at a given resolution.
//! - `totals.rs`: the totals of a partition, from which its modularity and likelihood follow.
//! - `criteria.rs`: when a finer or coarser partition is preferred to that of resolution 1.
//! - `null_model.rs`: the modularity of a random graph with the same degrees.
//! - `giant.rs`: keeping one large random block whole beside small ones.

mod criteria;
mod giant;
mod leiden;
mod network;
mod null_model;
mod partition;
mod resolution;
mod totals;
mod weight_sums;

pub(crate) use self::criteria::{Criteria, has_giant, is_rigid, is_stable, is_tight};
pub(crate) use self::network::{Edge, Network};
pub(crate) use self::null_model::{NullModel, can_be_tested};
use self::partition::Partition;
pub(crate) use self::resolution::Level;
use self::resolution::ResolutionSearch;
pub(crate) use self::totals::{PartitionTotals, Rates, naming_cost};
use super::{Meter, Stopped};

/// The levels that are always reported, as multiples of the resolution asked for.
pub(crate) const STANDARD_LEVELS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
const FINEST_STANDARD: f64 = STANDARD_LEVELS[STANDARD_LEVELS.len() - 1];

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to
/// repeat: there are as many restarts as have this many edges together.
const EDGES_IN_RESTARTS: u64 = 12_000;
const MAX_RESTARTS: u64 = 10;

/// The partitions that [`fit`] found.
pub(crate) struct Fit {
    /// One for each of [`STANDARD_LEVELS`].
    pub standard: Vec<Level>,
    /// The answer. Its resolution is 0 if the graph has no more structure than a random one.
    pub shown: Level,
}

/// Shows the partition at `resolution`, or without one, at a resolution that it chooses. `network`
/// must have an edge, and be a component of a graph with `whole_edges`.
pub(crate) fn fit(
    network: &Network,
    resolution: Option<f64>,
    whole_edges: u64,
    meter: &Meter,
) -> Result<Fit, Stopped> {
    // Other components' weights are unknown here, and are taken to be like this one's.
    let share_of_edges = network.edge_count() as f64 / whole_edges as f64;
    let whole_volume = network.total_volume() / share_of_edges;
    let search = ResolutionSearch { network, whole_volume, meter };

    let usual = resolution.unwrap_or(1.0);
    let finest = resolution
        .map_or_else(|| finest_of_interest(network, whole_edges), |given| FINEST_STANDARD * given);
    let restarts = (EDGES_IN_RESTARTS / whole_edges).min(MAX_RESTARTS) as u32;
    let mut levels = descend(&search, finest, usual, restarts)?;

    let usual_place = levels.partition_point(|level| level.resolution > usual);
    let shown = match resolution {
        Some(_) => levels[usual_place].clone(),
        None => choose(&search, &mut levels, usual_place)?,
    };
    let standard = levels.into_iter().rev().take(STANDARD_LEVELS.len());
    let standard = standard.map(|level| search.connected(level)).collect();
    Ok(Fit { standard, shown: search.connected(shown) })
}

/// The power of two at which a clique of nodes with the mean degree is about to fall apart.
fn finest_of_interest(network: &Network, whole_edges: u64) -> f64 {
    let mean_degree = 2.0 * network.edge_count() as f64 / f64::from(network.nodes());
    let resolution = (whole_edges as f64 / (mean_degree * mean_degree)).max(FINEST_STANDARD);
    (resolution.ceil() as u64).next_power_of_two() as f64
}

/// Returns a level for each halving of `finest`, each grown from the one before. Small communities
/// are easy to find and grow into the large ones, so this also finds a better partition at the
/// `usual` resolution than starting there does. Only that level gets `restarts`.
fn descend(
    search: &ResolutionSearch,
    finest: f64,
    usual: f64,
    restarts: u32,
) -> Result<Vec<Level>, Stopped> {
    let alone = Partition::singletons(search.network.nodes());
    let mut levels: Vec<Level> = Vec::new();
    let mut resolution = finest;
    while resolution >= STANDARD_LEVELS[0] * usual {
        let above = levels.last();
        let level = match above.filter(|above| above.partition.count() == 1) {
            Some(whole) => Level { resolution, ..whole.clone() },
            None => search.step(above.map_or(&alone, |above| &above.partition), resolution)?,
        };
        levels.push(if resolution == usual {
            search.best_of_restarts(level, restarts)?
        } else {
            level
        });
        resolution /= 2.0;
    }
    Ok(levels)
}

/// The level to show, where `usual` is the place of resolution 1 among `levels`.
fn choose(search: &ResolutionSearch, levels: &mut [Level], usual: usize) -> Result<Level, Stopped> {
    let network = search.network;
    for coarser in &levels[usual + 1..] {
        if let Some(level) = giant::kept_whole(search, coarser, &levels[usual], strong_split)? {
            return Ok(level);
        }
    }

    let criteria = Criteria::of(network);
    let place = criteria.choose(&Vec::from_iter(levels.iter().map(|level| level.totals)), usual);
    if place != usual {
        levels[place] = search.converged(levels[place].clone())?;
        let chosen = levels[place].clone();
        return if place < usual { search.refitted(chosen) } else { Ok(chosen) };
    }

    let is_noise = levels[usual].partition.count() > 1
        && levels[usual].totals.evidence(effective_edges(network)) <= 0.0
        && can_be_tested(criteria.nodes, criteria.edges)
        && null_model::is_like_rewired_copies(network, search.meter)?;
    if is_noise {
        return Ok(search.level(0.0, Partition::whole(network.nodes())));
    }
    Ok(levels[usual].clone())
}

/// The network's own communities, unless the evidence for them is weak.
fn strong_split(network: &Network, meter: &Meter) -> Result<Option<Partition>, Stopped> {
    let Level { partition, totals, .. } = fit(network, None, network.edge_count(), meter)?.shown;
    Ok((!Criteria::of(network).is_weak(&totals)).then_some(partition))
}

/// Kish's effective sample size: uneven weights say less than as many equal ones.
fn effective_edges(network: &Network) -> f64 {
    let squares: f64 = network.edges().map(|edge| f64::from(edge.weight).powi(2)).sum();
    (network.total_volume() / 2.0).powi(2) / squares
}

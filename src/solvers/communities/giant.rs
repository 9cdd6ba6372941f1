//! One large block among small ones, which no single resolution gets right: any that keeps the
//! small ones apart cuts the large one into pieces that mean nothing.

use super::criteria::Criteria;
use super::network::Network;
use super::null_model::{can_be_tested, is_like_rewired_copies};
use super::partition::Partition;
use super::resolution::{Level, ResolutionSearch};
use crate::solvers::{Meter, Stopped};

/// Finds a community's own communities. It is passed in, since it runs the whole search again.
pub(super) type Split = fn(&Network, &Meter) -> Result<Option<Partition>, Stopped>;

/// If `coarser` has a giant that is like a random graph inside: that giant whole, and each other
/// community split as if it were a graph of its own.
pub(super) fn kept_whole(
    search: &ResolutionSearch,
    coarser: &Level,
    usual: &Level,
    split: Split,
) -> Result<Option<Level>, Stopped> {
    let network = search.network;
    let (_, share) = largest_community(network, &coarser.partition);
    if !Criteria::of(network).may_have_cut_a_giant(&usual.totals, &coarser.totals, share) {
        return Ok(None);
    }

    let coarser = search.connected(search.converged(coarser.clone())?);
    let partition = &coarser.partition;
    let (giant, _) = largest_community(network, partition);
    let mut pieces = network.pieces(partition);
    let Some(inside) = pieces.nth(giant as usize).filter(|_| partition.count() > 1) else {
        return Ok(None);
    };
    let is_noise = can_be_tested(inside.nodes().into(), inside.edge_count() as f64)
        && is_like_rewired_copies(&inside, search.meter)?;
    if !is_noise {
        return Ok(None);
    }
    drop(inside);

    let mut splits = Vec::new();
    for (label, piece) in (0..).zip(network.pieces(partition)) {
        let is_open = label != giant && piece.edge_count() > 0;
        let found = if is_open { split(&piece, search.meter)? } else { None };
        splits.push(found.unwrap_or_else(|| Partition::whole(piece.nodes())));
    }
    Ok(Some(search.level(coarser.resolution, partition.split_by(&splits))))
}

/// The label of the community with the most volume, and its share of the volume.
fn largest_community(network: &Network, partition: &Partition) -> (u32, f64) {
    let volumes = (0..).zip(partition.totals(network.volumes()));
    let (label, volume) = volumes.max_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or_default();
    (label, volume / network.total_volume())
}

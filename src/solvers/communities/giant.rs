//! One large block among small ones, which no single resolution gets right: any that keeps the
//! small ones apart cuts the large one into pieces that mean nothing.

use super::criteria::Criteria;
use super::leiden::connected_pieces;
use super::network::Network;
use super::null_model::is_like_chance;
use super::partition::Partition;
use super::resolution::{Level, ResolutionSearch};
use super::weights;
use crate::solvers::Stopped;

/// Finds a community's own communities. It is passed in, since it runs the whole search again.
pub(super) type Split = fn(&ResolutionSearch) -> Result<Option<Partition>, Stopped>;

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

    let coarser = search.converged(coarser.clone())?;
    let partition = &connected_pieces(network, &coarser.partition);
    let members = partition.members();
    let piece = |label| network.piece(partition, &members, label).with_own_volumes();
    let (giant, _) = largest_community(network, partition);
    if partition.count() == 1 || !has_no_structure(&piece(giant), search)? {
        return Ok(None);
    }

    let mut splits = Vec::new();
    for label in 0..partition.count() {
        let is_open = label != giant && members.of(label).len() > 1;
        let found = if is_open { split(&search.of_own(&piece(label)))? } else { None };
        splits.push(found.unwrap_or_else(|| Partition::whole(members.of(label).len() as u32)));
    }
    search.level(coarser.resolution, partition.split_by(&splits)).map(Some)
}

/// Whether neither the edges of `network` nor its weights are beyond chance.
fn has_no_structure(network: &Network, search: &ResolutionSearch) -> Result<bool, Stopped> {
    if !network.is_weighted() {
        return is_like_chance(network, search);
    }
    Ok(is_like_chance(&weights::ignored(network), search)?
        && is_like_chance(&weights::ranked(network), search)?)
}

/// The label of the community with the most volume, and its share of the volume.
fn largest_community(network: &Network, partition: &Partition) -> (u32, f64) {
    let volumes = (0..).zip(partition.totals(network.volumes()));
    let (label, volume) = volumes.max_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or_default();
    (label, volume / network.total_volume())
}

//! Which partition `fitted` shows, and why.

use serde::{Deserialize, Serialize};

use super::criteria::Criteria;
use super::ladder::{Ladder, USUAL};
use super::network::Network;
use super::null_model::{can_be_tested, is_like_chance};
use super::partition::Partition;
use super::resolution::{Level, ResolutionSearch};
use super::{giant, weights};
use crate::solvers::Stopped;

/// Random weights on a handful of nodes that are all joined seldom give a higher modularity than this.
const PLAIN_MODULARITY: f64 = 0.3;

/// Why a component shows the partition that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Grounds {
    /// It is that of resolution 1, or of the resolution that was asked for.
    Usual,
    /// It is that of resolution 1, but chance would give one as good.
    Weak,
    /// It is one community, since the edges are like those of a random graph.
    NoStructure,
    Finer,
    Coarser,
    /// It keeps whole a giant that resolution 1 cuts up.
    Giant,
    /// It was found for what each edge weighs above a floor that most edges reach.
    AboveFloor,
}

pub(super) enum Choice {
    /// The ladder's usual level.
    Usual(Grounds),
    Other(Level, Grounds),
    /// This network is to be searched instead.
    AboveFloor(Network),
}

/// `ladder` has the standard levels around resolution 1, and gets any finer ones that are needed.
pub(super) fn choose(search: &ResolutionSearch, ladder: &mut Ladder) -> Result<Choice, Stopped> {
    for coarser in ladder.levels[..USUAL].iter().rev() {
        if let Some(level) = giant::kept_whole(search, coarser, ladder.usual(), strong_split)? {
            return Ok(Choice::Other(level, Grounds::Giant));
        }
    }

    if let Some(level) = finer(search, ladder)? {
        return Ok(Choice::Other(level, Grounds::Finer));
    }
    let criteria = Criteria::of(search.network);
    let totals = Vec::from_iter(ladder.standard().map(|level| level.totals));
    if let Some(coarser) = criteria.best_coarser(&totals, USUAL) {
        let level = search.converged(ladder.levels[coarser].clone())?;
        return Ok(Choice::Other(level, Grounds::Coarser));
    }
    // Beside two or three large communities, resolution 1 is higher than the edges call for.
    if let Some(resolution) = search.fitted_resolution(ladder.usual())
        && resolution < 1.0
        && criteria.is_strong(&totals[USUAL])
    {
        let level = search.converged(search.joined(ladder.usual(), resolution)?)?;
        return Ok(Choice::Other(level, Grounds::Coarser));
    }
    if totals[USUAL].evidence(criteria.effective_edges) > 0.0 {
        return Ok(Choice::Usual(Grounds::Usual));
    }
    test_against_chance(search, ladder.usual())
}

/// A level that is finer than the usual one, if there are clear grounds for it. `ladder` gets finer levels.
pub(super) fn finer(
    search: &ResolutionSearch,
    ladder: &mut Ladder,
) -> Result<Option<Level>, Stopped> {
    ladder.extend(search)?;
    let totals = Vec::from_iter(ladder.levels.iter().map(|level| level.totals));
    let place = Criteria::of(search.network).best_finer(&totals, USUAL, is_main(search));
    place.map(|place| search.refitted(&ladder.levels[place])).transpose()
}

/// The choice for a network whose `usual` partition does not shorten its description.
///
/// The edges and the weights are tested apart. Dealt out afresh, a few heavy weights would give any
/// random graph a high modularity, and weights that are all high would give it none.
fn test_against_chance(search: &ResolutionSearch, usual: &Level) -> Result<Choice, Stopped> {
    let network = search.network;
    let is_split = usual.partition.count() > 1;
    if !network.is_weighted() {
        if is_split && is_like_chance(network, search)? {
            let whole = search.level(0.0, Partition::whole(network.nodes()))?;
            return Ok(Choice::Other(whole, Grounds::NoStructure));
        }
        return Ok(Choice::Usual(Grounds::Usual));
    }

    if is_split && !is_like_chance(&weights::ignored(network), search)? {
        return Ok(Choice::Usual(Grounds::Usual));
    }
    if is_main(search) {
        for share_below in weights::SHARES_BELOW_FLOOR {
            if let Some(excess) = weights::above_floor(network, share_below)
                && has_structure(&search.of_own(&excess))?
            {
                return Ok(Choice::AboveFloor(excess));
            }
        }
    }
    let is_weak = is_split && is_like_chance(&weights::ranked(network), search)?;
    Ok(Choice::Usual(if is_weak { Grounds::Weak } else { Grounds::Usual }))
}

/// Whether the network has most of the graph's edges. To a smaller component, resolution 1 is a low one.
fn is_main(search: &ResolutionSearch) -> bool {
    search.share_of_whole() > 0.5
}

/// Whether the network is beyond chance, or if it is too small to tell, plainly divided.
fn has_structure(search: &ResolutionSearch) -> Result<bool, Stopped> {
    let network = search.network;
    if can_be_tested(network.nodes().into(), network.edge_count() as f64) {
        return Ok(!is_like_chance(network, search)?);
    }
    Ok(search.afresh(1.0)?.totals.modularity(1.0) > PLAIN_MODULARITY)
}

/// The communities of a network on its own, unless the evidence for them is weak.
fn strong_split(search: &ResolutionSearch) -> Result<Option<Partition>, Stopped> {
    let mut ladder = Ladder::around(search, 1.0, true)?;
    let level = match choose(search, &mut ladder)? {
        Choice::Other(level, _) => level,
        Choice::Usual(_) | Choice::AboveFloor(_) => ladder.usual().clone(),
    };
    Ok(Criteria::of(search.network).is_strong(&level.totals).then_some(level.partition))
}

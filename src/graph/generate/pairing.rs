//! Random edges for given degrees: ends are paired at random, and bad pairs are switched away.

use hashbrown::HashSet;

use super::sampler::shuffle;
use crate::graph::NodeId;
use crate::interrupt::{Interrupt, Interrupted};
use crate::random::Random;

/// What becomes of a bad pair that no switch mends.
#[derive(Clone, Copy)]
pub(super) enum Leftovers {
    /// There is no result.
    Refused,
    Dropped,
}

/// `ends` lists each node once for each edge that it is to have. No pair is joined twice.
pub(super) fn pair_up(
    mut ends: Vec<NodeId>,
    may_join: impl Fn(NodeId, NodeId) -> bool,
    leftovers: Leftovers,
    random: &Random,
    stop: &Interrupt,
) -> Result<Option<Vec<[NodeId; 2]>>, Interrupted> {
    shuffle(&mut ends, random, stop)?;
    let sorted = |a: NodeId, b: NodeId| [a.min(b), a.max(b)];
    let mut present = HashSet::with_capacity(ends.len() / 2);
    let (mut edges, mut bad) = (Vec::with_capacity(ends.len() / 2), Vec::new());
    for (index, &[a, b]) in ends.as_chunks().0.iter().enumerate() {
        stop.check_sometimes(index)?;
        let is_new = may_join(a, b) && present.insert(sorted(a, b));
        if is_new { &mut edges } else { &mut bad }.push(sorted(a, b));
    }

    let attempts = match leftovers {
        Leftovers::Refused => 1000,
        Leftovers::Dropped => 200,
    };
    for (count, [a, b]) in bad.into_iter().enumerate() {
        stop.check_sometimes(count)?;
        let switch = (0..attempts).find_map(|_| {
            let index = random.below(edges.len() as u64) as usize;
            let (edge, side) = (edges.get(index)?, random.bits(1) as usize);
            let new = [sorted(a, edge[side]), sorted(b, edge[1 - side])];
            let is_free =
                |pair: &[NodeId; 2]| may_join(pair[0], pair[1]) && !present.contains(pair);
            (new[0] != new[1] && new.iter().all(is_free)).then_some((index, new))
        });
        match (switch, leftovers) {
            (Some((index, new)), _) => {
                present.remove(&std::mem::replace(&mut edges[index], new[0]));
                edges.push(new[1]);
                present.extend(new);
            }
            (None, Leftovers::Refused) => return Ok(None),
            (None, Leftovers::Dropped) => {}
        }
    }
    Ok(Some(edges))
}

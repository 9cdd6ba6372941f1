//! When the communities of a trace changed, and each period's partition. `docs/periods.md` has the method.
//!
//! A trace's time comes cut into *slices*, and each slice into *ticks*. Whether the communities changed is
//! judged by slices, in which a long talk counts once. Ticks then date the change more closely.
//!
//! - `history.rs`: which pairs met in which tick, and the network of any stretch of time.
//! - `model.rs`: a partition of some slices, and how well it describes any meetings.
//! - `changes.rs`: the search for the slices at which the communities change.
//! - `dating.rs`: the tick at which each change happened.

mod changes;
mod dating;
mod history;
mod model;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;

pub(crate) use self::history::{History, PairMeeting, TICKS_PER_SLICE};
use super::choice::Grounds;
use super::goal::Goal;
use super::leiden::connected_pieces;
use super::partition::Partition;
use crate::sim::{Pooling, Random};
use crate::solvers::{Stopped, Workers};

/// One period's partition.
pub(crate) struct PeriodLabels {
    /// Its first tick that has a meeting.
    pub start: u16,
    /// Each node's community, counted from 1; or 0 if it met nobody.
    pub labels: Vec<u32>,
}

impl History {
    /// The periods between changes of the communities. There are none if there is no change. The history is
    /// that of a component of a graph with `whole_edges`, which is taken to have the same share of them at all times.
    pub fn find_periods(
        &self,
        goal: Goal,
        pooling: Pooling,
        whole_edges: u64,
        random: &Random,
        workers: Workers,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let share = self.pairs.len() as f64 / whole_edges as f64;
        let key = random.bits(u64::BITS);
        let mut starts = changes::starts_of_periods(self, key, workers)?;
        while starts.len() > 1 {
            let whole_edges = |_, own_edges: u64| (own_edges as f64 / share) as u64;
            let periods = self.search_each(&starts, pooling, goal, whole_edges, key, workers)?;
            // A change that does not show at the resolution of the answer is none.
            let changes = periods.windows(2).filter(|pair| differ(&pair[0], &pair[1]));
            starts = [starts[0]].into_iter().chain(changes.map(|pair| pair[1].start)).collect();
            if starts.len() == periods.len() {
                return Ok(periods);
            }
        }
        Ok(Vec::new())
    }

    /// A period for each tick that has a meeting. In each, the whole graph has the `edges` at that place.
    pub fn each_tick(
        &self,
        goal: Goal,
        edges: &[u64],
        random: &Random,
        workers: Workers,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let starts = Vec::from_iter(self.busy_ticks(0..self.ticks.len()).map(|tick| tick as u16));
        let whole_edges = |start: u16, _| edges[usize::from(start)];
        self.search_each(&starts, Pooling::Sum, goal, whole_edges, random.bits(u64::BITS), workers)
    }

    /// Searches the period from each of `starts` to the next. Each has a stream of its own, made from `key`.
    fn search_each(
        &self,
        starts: &[u16],
        pooling: Pooling,
        goal: Goal,
        whole_edges: impl Fn(u16, u64) -> u64 + Sync,
        key: u64,
        workers: Workers,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let search = |place: usize| {
            let start = starts[place];
            let end = starts.get(place + 1).map_or(self.ticks.len(), |&next| next.into());
            let active = self.network_of(&self.pooled(start.into()..end, pooling));
            let whole_edges = whole_edges(start, active.network.edge_count());
            let random = &Random::for_search(key, start.into());
            let fit = goal.search(&active.network, whole_edges, random, workers.alone())?;
            // A period has no `reason` to warn of a partition that is mere chance, and its nodes would seem to move.
            let is_chance = fit.grounds == Grounds::Weak && goal.count.is_none();
            let shown =
                if is_chance { Partition::whole(active.network.nodes()) } else { fit.shown };
            // Unlike a component, a period's network may be in pieces.
            let labels = active.labels_of_all(&connected_pieces(&active.network, &shown));
            Ok(PeriodLabels { start, labels })
        };
        workers.for_steps(self.meeting_count()).map(starts.len(), search)
    }

    fn busy_ticks(&self, ticks: Range<usize>) -> impl Iterator<Item = usize> {
        ticks.filter(|&tick| self.ticks.get(tick).is_some_and(|meetings| !meetings.is_empty()))
    }
}

/// Whether the nodes that are in both periods are divided differently.
fn differ(first: &PeriodLabels, second: &PeriodLabels) -> bool {
    let (mut forward, mut backward) = (HashMap::new(), HashMap::new());
    let mut in_both = first.labels.iter().zip(&second.labels).filter(|&(&a, &b)| a > 0 && b > 0);
    in_both
        .any(|(a, b)| *forward.entry(a).or_insert(b) != b || *backward.entry(b).or_insert(a) != a)
}

//! When the communities of a trace changed, and each period's partition. `docs/periods.md` has the method.
//!
//! A trace's time comes cut into *slices*, and each slice into *ticks*. Whether the communities changed is
//! judged by slices, in which a long talk counts once. Ticks then date the change more closely.
//!
//! - `history.rs`: which pairs met in which tick, and the network of any stretch of time.
//! - `model.rs`: a partition of some slices, and how well it describes any meetings.
//! - `transition.rs`: how two periods' partitions differ.
//! - `movers.rs`: whether single nodes have really changed whom they meet.
//! - `changes.rs`: the search for the slices at which the communities change.
//! - `dating.rs`: the tick at which each change happened.

mod changes;
mod dating;
mod history;
mod model;
mod movers;
#[cfg(test)]
mod tests;
mod transition;

pub(crate) use self::history::{History, PairMeeting, TICKS_PER_SLICE};
use self::transition::Transition;
use super::choice::Grounds;
use super::leiden::connected_pieces;
use super::partition::Partition;
use super::{Fit, fit};
use crate::sim::{Pooling, Random};
use crate::solvers::{Stopped, Workers};

/// One period's partition.
pub(crate) struct PeriodLabels {
    /// Its first tick.
    pub start: u16,
    /// Each node's community, counted from 1; or 0 if it met nobody.
    pub labels: Vec<u32>,
}

impl PeriodLabels {
    /// The one period of a history in which all nodes met, and that has this `partition`.
    pub fn throughout(partition: &Partition) -> Self {
        Self { start: 0, labels: partition.labels().iter().map(|label| label + 1).collect() }
    }
}

impl History {
    /// The periods between changes of the communities. There are none if there is no change.
    ///
    /// The changes are found in this history alone, and so the periods are searched as if it were the whole graph.
    /// At the resolution of a larger one, a small component would be one community before and after.
    pub fn find_periods(
        &self,
        resolution: Option<f64>,
        pooling: Pooling,
        random: &Random,
        workers: Workers,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let telling = self.telling_pooling();
        let pooling = if pooling == Pooling::BySlices { telling } else { pooling };
        let key = random.bits(u64::BITS);
        let search =
            PeriodFit { history: self, resolution, pooling, whole_edges: None, key, workers };
        let mut starts = changes::starts_of_periods(self, telling, key, workers)?;
        while starts.len() > 1 {
            let periods = search.each(&starts)?;
            // A change that does not show at the resolution of the answer is none.
            let changes = periods
                .windows(2)
                .filter(|pair| Transition::between(&pair[0].labels, &pair[1].labels).is_change());
            starts = [0].into_iter().chain(changes.map(|pair| pair[1].start)).collect();
            if starts.len() == periods.len() {
                return Ok(periods);
            }
        }
        Ok(Vec::new())
    }

    /// A period for each tick that has a meeting. In each, the whole graph has the `edges` at that place.
    pub fn each_tick(
        &self,
        resolution: Option<f64>,
        edges: &[u64],
        random: &Random,
        workers: Workers,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let starts =
            Vec::from_iter(self.ticks_with_meetings(0..self.ticks.len()).map(|tick| tick as u16));
        let (pooling, whole_edges, key) = (Pooling::Sum, Some(edges), random.bits(u64::BITS));
        PeriodFit { history: self, resolution, pooling, whole_edges, key, workers }.each(&starts)
    }
}

/// How each period's partition is searched.
struct PeriodFit<'a> {
    history: &'a History,
    resolution: Option<f64>,
    pooling: Pooling,
    /// By a period's first tick: the edges of the graph that its network is a part of.
    whole_edges: Option<&'a [u64]>,
    /// Each period has a stream of its own, made from this.
    key: u64,
    workers: Workers<'a>,
}

impl PeriodFit<'_> {
    /// The period from each of `starts` to the next.
    fn each(&self, starts: &[u16]) -> Result<Vec<PeriodLabels>, Stopped> {
        let end_of = |place: usize| {
            starts.get(place + 1).map_or(self.history.ticks.len(), |&next| next.into())
        };
        let workers = self.workers.for_steps(self.history.meeting_count());
        workers.map(starts.len(), |place| self.one(starts[place], end_of(place)))
    }

    fn one(&self, start: u16, end: usize) -> Result<PeriodLabels, Stopped> {
        let active = self.history.network_of(&self.history.pooled(start.into()..end, self.pooling));
        let network = &active.network;
        let whole_edges =
            self.whole_edges.map_or(network.edge_count(), |edges| edges[usize::from(start)]);
        let random = &Random::for_search(self.key, start.into());
        let Fit { shown, grounds, .. } =
            fit(network, self.resolution, whole_edges, random, self.workers.alone())?;
        // A period has no `reason` to warn of a partition that is mere chance, and its nodes would seem to move.
        let shown =
            if grounds == Grounds::Weak { Partition::whole(network.nodes()) } else { shown };
        // Unlike a component, a period's network may be in pieces.
        Ok(PeriodLabels { start, labels: active.labels_of_all(&connected_pieces(network, &shown)) })
    }
}

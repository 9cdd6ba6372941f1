//! Which pairs met in which tick, and the network of any stretch of time.

use std::ops::Range;

use crate::sim::Pooling;
use crate::solvers::communities::network::{Edge, Network};
use crate::solvers::communities::partition::Partition;

/// Slice s has the ticks from s times this.
pub(crate) const TICKS_PER_SLICE: usize = 16;

/// A history is busy if its mean pair meets in over this share of its slices.
const BUSY_SHARE: f64 = 0.25;

/// The contacts of one pair in some stretch of time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PairMeeting {
    /// A place in [`History::pairs`].
    pub pair: u32,
    pub weight: f32,
}

/// A trace, with its nodes numbered from 0.
pub(crate) struct History {
    pub nodes: u32,
    pub pairs: Vec<[u32; 2]>,
    /// Each tick's meetings, in the order of their pairs.
    pub ticks: Vec<Vec<PairMeeting>>,
}

/// A network of only those nodes that have met someone.
pub(super) struct ActiveNetwork {
    pub network: Network,
    /// For each node of the history, its number in the network.
    places: Vec<Option<u32>>,
}

impl History {
    pub(super) fn meeting_count(&self) -> u64 {
        self.ticks.iter().map(|meetings| meetings.len() as u64).sum()
    }

    pub(super) fn ticks_with_meetings(&self, ticks: Range<usize>) -> impl Iterator<Item = usize> {
        ticks.filter(|&tick| self.ticks.get(tick).is_some_and(|meetings| !meetings.is_empty()))
    }

    /// Pooling by slices, so that a long talk counts once. But in a busy history most pairs meet in a slice,
    /// whatever their groups, and only the number of ticks tells them apart.
    pub(super) fn telling_pooling(&self) -> Pooling {
        let sizes =
            self.ticks.chunks(TICKS_PER_SLICE).map(|slice| merged(slice, |sum, _| sum).len());
        let (slices, meetings) = sizes
            .filter(|&size| size > 0)
            .fold((0, 0), |(slices, sum), size| (slices + 1, sum + size));
        let is_busy = meetings as f64 > BUSY_SHARE * (slices * self.pairs.len()) as f64;
        if is_busy { Pooling::Sum } else { Pooling::BySlices }
    }

    /// One meeting for each pair that met in these ticks.
    pub(super) fn pooled(&self, ticks: Range<usize>, pooling: Pooling) -> Vec<PairMeeting> {
        let ticks = ticks.start..ticks.end.min(self.ticks.len());
        match pooling {
            Pooling::Once => merged(&self.ticks[ticks], |_, _| 1.0),
            Pooling::Sum => merged(&self.ticks[ticks], |sum, _| sum),
            Pooling::BySlices => {
                let slices = ticks.start / TICKS_PER_SLICE..ticks.end.div_ceil(TICKS_PER_SLICE);
                let means = slices.map(|slice| {
                    let start = (slice * TICKS_PER_SLICE).max(ticks.start);
                    let end = ((slice + 1) * TICKS_PER_SLICE).min(ticks.end);
                    merged(&self.ticks[start..end], |sum, count| sum / count as f32)
                });
                merged(&Vec::from_iter(means), |sum, _| sum)
            }
        }
    }

    /// `meetings` has no pair twice.
    pub(super) fn network_of(&self, meetings: &[PairMeeting]) -> ActiveNetwork {
        let mut places = vec![None; self.nodes as usize];
        let mut count = 0;
        let mut place_of = |node: u32| {
            *places[node as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let edges = Vec::from_iter(meetings.iter().map(|&PairMeeting { pair, weight }| Edge {
            ends: self.pairs[pair as usize].map(&mut place_of),
            weight,
        }));
        ActiveNetwork { network: Network::new(count, || edges.iter().copied()), places }
    }
}

impl ActiveNetwork {
    /// For each node of the history, its community counted from 1; or 0 if it is not in the network.
    pub fn labels_of_all(&self, partition: &Partition) -> Vec<u32> {
        self.places.iter().map(|place| place.map_or(0, |place| partition.of(place) + 1)).collect()
    }
}

/// One meeting for each pair in any of `lists`. `weigh` gets the sum of its weights, and their number.
pub(super) fn merged(
    lists: &[Vec<PairMeeting>],
    weigh: impl Fn(f32, usize) -> f32,
) -> Vec<PairMeeting> {
    let mut all = lists.concat();
    all.sort_by_key(|meeting| meeting.pair);
    let one = |of_pair: &[PairMeeting]| PairMeeting {
        pair: of_pair[0].pair,
        weight: weigh(of_pair.iter().map(|meeting| meeting.weight).sum(), of_pair.len()),
    };
    all.chunk_by(|a, b| a.pair == b.pair).map(one).collect()
}

//! A trace as its nodes are told it when they look for periods: its time cut into *ticks*, and for each edge the
//! ticks in which its ends met.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::calendar::Calendar;
use super::contacts::Contact;
use super::slices::{SliceSums, slices};
use super::{Graph, NodeId};

/// The contacts of one pair in one tick, as one of the two knows them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Meeting {
    pub neighbour: NodeId,
    pub tick: u16,
    pub weight: f64,
}

/// What a pair weighs in a stretch of time in which it met.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pooling {
    /// Each slice in which it met adds the mean weight of its contacts there.
    BySlices,
    /// The weights of all its contacts add up.
    Sum,
    /// It weighs 1.
    Once,
}

/// Where a tick lies among a trace's contacts, which are in the order of their times.
#[derive(Clone, Copy, Debug)]
struct Tick {
    number: u16,
    first_contact: usize,
    contacts: usize,
}

/// The ticks that have contacts.
#[derive(Clone, Debug)]
pub(crate) struct Timetable {
    ticks: Vec<Tick>,
    /// A tick is cut into at most this many slices, by which its pairs are weighed.
    slices_per_tick: usize,
}

impl Timetable {
    /// Cuts the trace into slices, and each of those into ticks. Slice s starts with tick s·`ticks_per_slice`.
    pub fn of_slices(graph: &Graph, most_slices: usize, ticks_per_slice: usize) -> Self {
        let of_slice =
            |(slice, contacts)| (slice * ticks_per_slice..).zip(slices(contacts, ticks_per_slice));
        let ticks = slices(graph.contact_list(), most_slices).into_iter().enumerate();
        Self::of(ticks.flat_map(of_slice), 1)
    }

    /// Has a tick for each of the calendar's periods, which is then weighed as if it were a trace of its own.
    pub fn of_calendar(graph: &Graph, calendar: &Calendar, slices_per_period: usize) -> Self {
        let origin = graph.contacts().map_or(0.0, |contacts| contacts.scale.origin);
        let contacts = graph.contact_list();
        let period_of = |contact: &Contact| calendar.period_of(origin + contact.time);
        let mut current = contacts.first().map_or(0.0, period_of);
        // A number that is no date, such as 20240231, stays in the period of the time before it.
        let periods = contacts.chunk_by(move |before, next| {
            let previous = current;
            if next.time != before.time {
                current = current.max(period_of(next));
            }
            current == previous
        });
        Self::of(periods.enumerate(), slices_per_period)
    }

    fn of<'a>(ticks: impl Iterator<Item = (usize, &'a [Contact])>, slices_per_tick: usize) -> Self {
        let mut end = 0;
        let tick = |(number, contacts): (usize, &[Contact])| {
            let first_contact = end;
            end += contacts.len();
            Tick { number: number as u16, first_contact, contacts: contacts.len() }
        };
        Self { ticks: ticks.map(tick).collect(), slices_per_tick }
    }

    /// Each node's meetings, by neighbour and then by tick.
    pub fn meetings(&self, graph: &Graph, pooling: Pooling) -> Vec<Vec<Meeting>> {
        let mut by_node = vec![Vec::new(); graph.nodes() as usize];
        let mut weighted = graph.weighted_contacts();
        for &Tick { number: tick, first_contact, contacts } in &self.ticks {
            let contacts = &graph.contact_list()[first_contact..][..contacts];
            let mut rows = Vec::with_capacity(contacts.len());
            for (slice, contacts) in (0..).zip(slices(contacts, self.slices_per_tick.max(1))) {
                let in_slice = weighted.by_ref().take(contacts.len());
                rows.extend(in_slice.map(|(contact, weight)| (contact.pair, slice, weight)));
            }
            rows.sort_by_key(|&(pair, ..)| pair);

            for of_pair in rows.chunk_by(|a, b| a.0 == b.0) {
                let weight = match pooling {
                    Pooling::BySlices => {
                        let mut sums = SliceSums::default();
                        of_pair.iter().for_each(|&(_, slice, weight)| sums.add(slice, weight));
                        sums.total()
                    }
                    Pooling::Sum => of_pair.iter().map(|&(.., weight)| weight).sum(),
                    Pooling::Once => 1.0,
                };
                let ([low, high], ..) = of_pair[0];
                by_node[low as usize].push(Meeting { neighbour: high, tick, weight });
                by_node[high as usize].push(Meeting { neighbour: low, tick, weight });
            }
        }
        by_node.iter_mut().for_each(|meetings| meetings.sort_by_key(|meeting| meeting.neighbour));
        by_node
    }

    /// The places among the trace's contacts of those from each of the ticks `starts` to the next.
    pub fn contacts_from_each(&self, starts: &[u16]) -> impl Iterator<Item = Range<usize>> {
        let count = self.ticks.last().map_or(0, |last| last.first_contact + last.contacts);
        let first_contact = move |&start: &u16| {
            let place = self.ticks.partition_point(|tick| tick.number < start);
            self.ticks.get(place).map_or(count, |tick| tick.first_contact)
        };
        let ends = starts.iter().skip(1).map(first_contact).chain([count]);
        starts.iter().map(first_contact).zip(ends).map(|(first, end)| first..end)
    }

    /// The number of ticks.
    pub fn len(&self) -> usize {
        self.ticks.len()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::graph::Length;

    #[test]
    fn a_period_is_weighed_as_a_trace_of_its_own() {
        let file = "time,source,target,weight\n1,a,b,2\n2,a,b,4\n3,a,b,9\n4,b,c,1\n31,a,b,5\n";
        let (graph, _) = Graph::read(Cursor::new(file)).unwrap();
        let calendar =
            Calendar::new(Length::Units(10.0), 0, graph.contacts().unwrap().span()).unwrap();
        let timetable = Timetable::of_calendar(&graph, &calendar, 2);
        let of_a = |pooling| {
            let meetings = timetable.meetings(&graph, pooling).remove(0);
            Vec::from_iter(meetings.into_iter().map(|meeting| (meeting.tick, meeting.weight)))
        };
        assert_eq!(of_a(Pooling::BySlices), [(0, 3.0 + 9.0), (1, 5.0)]);
        assert_eq!(of_a(Pooling::Sum), [(0, 15.0), (1, 5.0)]);
        assert_eq!(of_a(Pooling::Once), [(0, 1.0), (1, 1.0)]);
        assert_eq!(Vec::from_iter(timetable.contacts_from_each(&[0, 1])), [0..4, 4..5]);
    }
}

//! Contact traces: who met whom and when, and cutting that into steps.

use std::ops::{Range, RangeInclusive};

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::times::{Span, TimeScale};
use super::{Adjacency, Graph, NodeId, UNINTERRUPTED, Weights};
use crate::interrupt::Interrupt;

/// Stored graphs hold this shape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contact {
    /// From the [origin](TimeScale::origin).
    pub time: f64,
    /// The lower id first.
    pub pair: [NodeId; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contacts {
    /// Sorted by time and then by pair, without repeats.
    pub(super) list: Vec<Contact>,
    /// One for each contact. An unweighted trace has none, and nor has one that release 0.2.0 stored.
    pub(super) weights: Vec<f64>,
    pub scale: TimeScale,
}

/// Where one step ends and the next begins.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Window {
    /// After this much time. Windows without a contact are left out.
    Time(f64),
    /// At the first change of time after it holds this many distinct pairs.
    Pairs(u64),
}

impl Window {
    /// A mean degree of 5: enough to hear something in most steps, and little enough to stay local.
    pub fn default_pairs(nodes: u32) -> u64 {
        (5 * u64::from(nodes)).div_ceil(2)
    }
}

impl Contacts {
    /// The lists have an entry for each of `pairs`, but `weights` may be empty. Those of a repeated
    /// contact add up.
    pub(super) fn new(
        pairs: &[[NodeId; 2]],
        times: Vec<f64>,
        weights: &[f64],
        scale: TimeScale,
    ) -> Self {
        // Adding 0 makes −0 and 0 one time.
        let contact = |(time, &[a, b]): (f64, &[NodeId; 2])| Contact {
            time: time + 0.0,
            pair: [a.min(b), a.max(b)],
        };
        let contacts = times.into_iter().zip(pairs).map(contact);
        let is_loop = |Contact { pair: [a, b], .. }: &Contact| a == b;
        let order = |a: &Contact, b: &Contact| a.time.total_cmp(&b.time).then(a.pair.cmp(&b.pair));
        if weights.is_empty() {
            let mut list = Vec::from_iter(contacts.filter(|contact| !is_loop(contact)));
            list.sort_unstable_by(order);
            list.dedup();
            return Self { list, weights: Vec::new(), scale };
        }

        let weighted = contacts.zip(weights.iter().copied());
        let mut rows = Vec::from_iter(weighted.filter(|(contact, _)| !is_loop(contact)));
        // Weights are added from the smallest up, so that the order of the rows cannot show.
        rows.sort_unstable_by(|(a, first), (b, second)| order(a, b).then(first.total_cmp(second)));
        let repeats = rows.chunk_by(|(a, _), (b, _)| a == b);
        let summed =
            repeats.map(|run| (run[0].0, run.iter().map(|(_, weight)| weight).sum::<f64>()));
        let (list, weights) = summed.unzip();
        Self { list, weights, scale }
    }

    pub fn span(&self) -> Span {
        let time_of = |contact: Option<&Contact>| contact.map_or(0.0, |contact| contact.time);
        Span {
            count: self.list.len() as u64,
            first_time: self.scale.origin + time_of(self.list.first()),
            last_time: self.scale.origin + time_of(self.list.last()),
            time_kind: self.scale.kind,
        }
    }

    /// Each window's distinct pairs, where a window without a contact is a window too. It is `None` if
    /// there would be more than `most`.
    pub fn windows_with_gaps(&self, length: f64, most: u64) -> Option<Vec<Vec<[NodeId; 2]>>> {
        /// Lets 0.3 start the third window of 0.1 from 0.1, though the quotient is just under 2.
        const ROUNDING: f64 = 1e-9;
        let start = self.list.first().map_or(0.0, |first| first.time);
        let mut windows = Vec::<Vec<_>>::new();
        for &Contact { time, pair } in &self.list {
            let place = ((time - start) / length + ROUNDING) as u64;
            if place >= most {
                return None;
            }
            windows.resize_with(place as usize + 1, Vec::new);
            windows[place as usize].push(pair);
        }
        for pairs in &mut windows {
            pairs.sort_unstable();
            pairs.dedup();
        }
        Some(windows)
    }

    /// Each window's distinct pairs.
    pub fn windows(&self, window: Window) -> Vec<Vec<[NodeId; 2]>> {
        let (mut windows, mut seen) = (Vec::<Vec<_>>::new(), HashSet::new());
        let start = self.list.first().map_or(0.0, |first| first.time);
        let mut previous = f64::NAN;
        for &Contact { time, pair } in &self.list {
            let is_new = match window {
                Window::Time(length) => {
                    ((time - start) / length).floor() != ((previous - start) / length).floor()
                }
                Window::Pairs(enough) => {
                    windows.is_empty() || (time != previous && seen.len() as u64 >= enough)
                }
            };
            if is_new {
                windows.push(Vec::new());
                seen = HashSet::new();
            }
            if let Some(open) = windows.last_mut().filter(|_| seen.insert(pair)) {
                open.push(pair);
            }
            previous = time;
        }
        windows
    }
}

impl Graph {
    /// A trace's contacts by time. Any other graph has none.
    pub(crate) fn contact_list(&self) -> &[Contact] {
        self.contacts().map_or(&[], |contacts| &contacts.list)
    }

    /// The same nodes, with an edge for each pair that met at these times. In a weighted trace it has the
    /// weight of those contacts.
    pub(crate) fn during(&self, times: RangeInclusive<f64>) -> Self {
        let list = self.contact_list();
        let first = list.partition_point(|contact| contact.time < *times.start());
        let end = list.partition_point(|contact| contact.time <= *times.end());
        let pairs = Vec::from_iter(list[first..end].iter().map(|contact| contact.pair));
        let never = &Interrupt::default();
        let adjacency = Adjacency::from_pairs(self.nodes(), pairs, never).expect(UNINTERRUPTED);
        let weights = self.is_weighted().then(|| {
            let weighted = self.weighted_contacts_in(first..end);
            let weighted = weighted.map(|(contact, weight)| (contact.pair, weight));
            Weights::of_pairs(&adjacency, weighted, never).expect(UNINTERRUPTED).into()
        });
        Self { weights, ..Self::new(self.labels.clone(), adjacency) }
    }

    /// A trace's contacts by time, each with its weight; 1 in an unweighted trace.
    pub(super) fn weighted_contacts(&self) -> impl Iterator<Item = (Contact, f64)> + '_ {
        self.weighted_contacts_in(0..self.contact_list().len())
    }

    fn weighted_contacts_in(&self, places: Range<usize>) -> impl Iterator<Item = (Contact, f64)> {
        let list = self.contact_list();
        let own = self.contacts().map_or(&[][..], |contacts| &contacts.weights);
        // Where only the pairs' weights were stored, a pair's contacts share its weight equally.
        let mut counts = HashMap::<[NodeId; 2], u32>::new();
        if self.is_weighted() && own.is_empty() {
            list.iter().for_each(|contact| *counts.entry(contact.pair).or_default() += 1);
        }
        let share = move |pair @ [low, high]: [NodeId; 2]| {
            let total = self.weights(low)?[self.adjacency.rank_in_list(low, high)];
            Some(total / f64::from(counts[&pair]))
        };
        places.map(move |place| {
            let contact = list[place];
            let weight = own.get(place).copied().or_else(|| share(contact.pair));
            (contact, weight.unwrap_or(1.0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contacts_that_were_stored_without_weights_share_their_pairs() {
        let stored =
            crate::graph::packed::pack(&vec![(1.0, [0u32, 1]), (2.0, [1, 2]), (3.0, [0, 1])]);
        let graph = Graph::from_weighted_edges(3, [(0, 1, 5.0), (1, 2, 4.0)]);
        let graph = graph.with_contacts(Some(Contacts::unpack(&stored).unwrap()));
        let contacts = graph.weighted_contacts().map(|(contact, weight)| (contact.time, weight));
        assert_eq!(Vec::from_iter(contacts), [(1.0, 2.5), (2.0, 4.0), (3.0, 2.5)]);
    }

    #[test]
    fn windows_close_by_time_or_by_pairs() {
        let contacts = Contacts::new(
            &[[0, 1], [1, 0], [0, 1], [2, 1], [0, 2], [2, 2]],
            vec![95.0, 0.0, 5.0, 5.0, 12.0, 0.0],
            &[],
            TimeScale::default(),
        );
        assert_eq!(
            contacts.windows(Window::Time(10.0)),
            [vec![[0, 1], [1, 2]], vec![[0, 2]], vec![[0, 1]]]
        );
        assert_eq!(
            contacts.windows(Window::Pairs(2)),
            [vec![[0, 1], [1, 2]], vec![[0, 2], [0, 1]]]
        );
    }
}

//! Contact traces: who met whom and when, and cutting that into steps.

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::{Graph, NodeId};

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

/// What a trace's times mean. Stored graphs hold this shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TimeScale {
    /// The whole number from which they count. It is 0 unless they have more digits than a float
    /// holds, as nanoseconds since 1970 do.
    pub origin: f64,
    /// Whether the file had dates, which count as seconds since 1970.
    pub are_dates: bool,
}

impl TimeScale {
    /// A contact's time as a number, with all its digits.
    pub fn spell(self, time: f64) -> String {
        if self.origin == 0.0 {
            return time.to_string();
        }
        let nanos = self.origin as i128 * 1_000_000_000
            + time.trunc() as i128 * 1_000_000_000
            + (time.fract() * 1e9).round() as i128;
        let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
        let text = format!("{sign}{}.{:09}", size / 1_000_000_000, size % 1_000_000_000);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// The extent of a contact trace. ISO dates count as seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub(crate) struct Span {
    /// Distinct contacts.
    pub count: u64,
    pub first_time: f64,
    pub last_time: f64,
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
        }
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
    /// A trace's contacts by time, each with its weight; 1 in an unweighted trace.
    pub(super) fn weighted_contacts(&self) -> impl Iterator<Item = (Contact, f64)> + '_ {
        let (list, own) = match self.contacts() {
            Some(contacts) => (&contacts.list[..], &contacts.weights[..]),
            None => (&[][..], &[][..]),
        };
        // Where only the pairs' weights were stored, a pair's contacts share its weight equally.
        let mut counts = HashMap::<[NodeId; 2], u32>::new();
        if self.is_weighted() && own.is_empty() {
            list.iter().for_each(|contact| *counts.entry(contact.pair).or_default() += 1);
        }
        let share = move |pair @ [low, high]: [NodeId; 2]| {
            let total = self.weights(low)?[self.adjacency.rank_in_list(low, high)];
            Some(total / f64::from(counts[&pair]))
        };
        list.iter().enumerate().map(move |(place, &contact)| {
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

//! A contact trace as one weighted graph, in which a pair counts once for each slice of time in which it met.
//!
//! Counting contacts would let a few long talks decide the communities, and no weights would let the
//! passing ones.

use super::contacts::Contact;
use super::{Graph, Topology, Weights};

/// What a trace says of one pair.
#[derive(Clone, Copy, Default)]
pub(super) struct SliceSums {
    /// The sum over the earlier slices of its contacts' mean weight in each.
    earlier: f64,
    /// The last slice with a contact, and the number and the weight of those in it.
    slice: u16,
    contacts: u32,
    weight: f64,
}

impl SliceSums {
    pub fn add(&mut self, slice: u16, weight: f64) {
        if slice != self.slice {
            *self = Self { earlier: self.total(), slice, ..Self::default() };
        }
        self.contacts += 1;
        self.weight += weight;
    }

    pub fn total(&self) -> f64 {
        self.earlier + self.weight / f64::from(self.contacts.max(1))
    }
}

impl Graph {
    /// The union of a trace's contacts, cut into at most `most_slices`. Each slice in which a pair met
    /// adds the mean weight of its contacts there, which is 1 in an unweighted trace.
    pub(crate) fn union_by_slices(&self, most_slices: u16) -> Topology {
        let Some(contacts) = self.contacts() else { return self.union() };
        let edges = &self.adjacency;
        // Edges are numbered as `Adjacency::edges` lists them: by their lower end, and then their higher.
        let mut first_edges = vec![0];
        for node in 0..self.nodes() {
            first_edges.push(first_edges[node as usize] + edges.above(node).len());
        }
        let mut by_edge = vec![SliceSums::default(); self.edges() as usize];
        let mut weighted = self.weighted_contacts();
        for (slice, contacts) in (0..).zip(slices(&contacts.list, most_slices.into())) {
            for (Contact { pair: [low, high], .. }, weight) in
                weighted.by_ref().take(contacts.len())
            {
                let rank = edges.above(low).partition_point(|&other| other < high);
                by_edge[first_edges[low as usize] + rank].add(slice, weight);
            }
        }

        let weights = Weights::of_edges(edges, by_edge.iter().map(SliceSums::total));
        Topology::Static { edges: edges.clone(), weights: Some(weights.into()) }
    }
}

/// Cuts contacts that are in order into at most `most` slices with about as many each, and never inside
/// one timestamp. If there are no more timestamps than that, each is a slice.
pub(super) fn slices(contacts: &[Contact], most: usize) -> Vec<&[Contact]> {
    let timestamps = || contacts.chunk_by(|a, b| a.time == b.time);
    if timestamps().nth(most).is_none() {
        return timestamps().collect();
    }

    let share_of = |place: usize| place as u64 * most as u64 / contacts.len() as u64;
    let mut slices = Vec::new();
    let (mut start, mut end) = (0, 0);
    for timestamp in timestamps() {
        end += timestamp.len();
        if share_of(end) > share_of(start) {
            slices.push(&contacts[start..end]);
            start = end;
        }
    }
    slices
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::prelude::*;

    use super::*;

    fn weights_by_slices(file: &str, most_slices: u16) -> Vec<f64> {
        let (graph, _) = Graph::read(Cursor::new(file)).unwrap();
        let weights = graph.union_by_slices(most_slices).weights().unwrap();
        weights.by_edge(&graph.adjacency).collect()
    }

    #[test]
    fn a_long_talk_counts_once_and_a_lone_contact_keeps_its_weight() {
        let plain = "time,source,target\n1,a,b\n2,a,b\n3,a,c\n4,a,c\n5,a,c\n6,b,c\n";
        assert_eq!(weights_by_slices(plain, 2), [1.0, 2.0, 1.0]);
        assert_eq!(weights_by_slices(plain, 48), [2.0, 3.0, 1.0]);

        let weighted = "time,source,target,weight\n1,a,b,2\n2,a,b,4\n3,a,c,7\n4,b,c,0.5\n";
        assert_eq!(weights_by_slices(weighted, 2), [3.0, 7.0, 0.5]);
        let uneven = "time,source,target,weight\n1,a,b,2\n2,a,b,4\n3,a,b,9\n4,b,c,1\n";
        assert_eq!(weights_by_slices(uneven, 2), [3.0 + 9.0, 1.0]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(200))]
        #[test]
        fn slices_hold_every_contact_and_part_no_timestamp(
            mut times in prop::collection::vec(0..60u8, 1..300), most in 1..49usize,
        ) {
            times.sort_unstable();
            let contacts = Vec::from_iter(times.iter().map(|&time| Contact { time: time.into(), pair: [0, 1] }));
            let slices = slices(&contacts, most);
            prop_assert_eq!(slices.concat(), &contacts[..]);
            prop_assert!(slices.len() <= most);
            prop_assert!(slices.windows(2).all(|pair| pair[0].last().unwrap().time < pair[1][0].time));

            let fullest = times.chunk_by(|a, b| a == b).map(<[u8]>::len).max().unwrap();
            prop_assert!(slices.iter().all(|slice| slice.len() <= times.len() / most + fullest));
        }
    }
}

//! A trace's partitions, one for each of its periods.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::grouping::{Groups, groups, overlaps};
use crate::graph::{Graph, NodeId, Timetable};
use crate::protocols::communities::Findings;

/// Stored answers hold this shape, so it must never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Period {
    /// The times of its first contact and of its last.
    pub start: f64,
    pub end: f64,
    /// The largest comes first, and each is in ascending order. They hold the nodes that met someone.
    pub communities: Vec<Vec<NodeId>>,
    /// The number of each, which it keeps from period to period.
    pub numbers: Vec<u32>,
}

impl Period {
    pub fn groups(&self) -> Groups<'_> {
        Groups { members: &self.communities, numbers: Some(&self.numbers) }
    }

    /// Collects what each node learned of its component's periods. A period of the trace starts wherever one
    /// of any component does.
    pub fn all_of(graph: &Graph, timetable: &Timetable, findings: &[Findings]) -> Vec<Self> {
        let starts_at = |root: NodeId| {
            findings[root as usize].at_root.as_ref().map_or(&[][..], |found| &found.period_starts)
        };
        let mut ticks = Vec::from_iter((0..graph.nodes()).flat_map(starts_at).copied().chain([0]));
        ticks.sort_unstable();
        ticks.dedup();

        let mut numbering = Numbering { latest: vec![None; findings.len()], count: 0 };
        let period = |(tick, places): (u16, std::ops::Range<usize>)| {
            let contacts = &graph.contact_list()[places];
            let mut labels = vec![None; findings.len()];
            for node in contacts.iter().flat_map(|contact| contact.pair) {
                let Findings { membership, by_period, .. } = &findings[node as usize];
                labels[node as usize].get_or_insert_with(|| {
                    let begun = starts_at(membership.root).partition_point(|&start| start <= tick);
                    let own =
                        begun.checked_sub(1).map_or(membership.community, |place| by_period[place]);
                    (membership.root, own)
                });
            }
            let communities = groups(labels);
            let (start, end) = (contacts.first()?.time, contacts.last()?.time);
            Some(Self { start, end, numbers: numbering.next(&communities), communities })
        };
        ticks.iter().copied().zip(timetable.contacts_from_each(&ticks)).filter_map(period).collect()
    }
}

/// Gives each community the number that most of its members last had. A node that sits out a period, as most
/// do on a Sunday, still carries its number into the next.
struct Numbering {
    latest: Vec<Option<u32>>,
    /// The numbers that have been given out.
    count: u32,
}

impl Numbering {
    /// The largest overlaps are matched first, and no number goes to two communities.
    fn next(&mut self, communities: &[Vec<NodeId>]) -> Vec<u32> {
        let mut overlaps = overlaps(communities, &self.latest);
        overlaps.sort_by_key(|overlap| Reverse(overlap.nodes));
        let mut inherited = vec![None; communities.len()];
        let mut taken = HashSet::new();
        for overlap in overlaps {
            if inherited[overlap.place].is_none() && taken.insert(overlap.label) {
                inherited[overlap.place] = Some(overlap.label);
            }
        }

        let mut numbers = Vec::new();
        for (members, inherited) in communities.iter().zip(inherited) {
            let number = inherited.unwrap_or(self.count);
            self.count += u32::from(inherited.is_none());
            members.iter().for_each(|&member| self.latest[member as usize] = Some(number));
            numbers.push(number);
        }
        numbers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_community_keeps_its_number_as_it_shrinks_and_while_it_rests() {
        let mut numbering = Numbering { latest: vec![None; 9], count: 0 };
        assert_eq!(numbering.next(&[vec![0, 1, 2, 3, 4], vec![5, 6, 7, 8]]), [0, 1]);
        assert_eq!(numbering.next(&[vec![3, 4, 5, 6, 7, 8], vec![0, 1, 2]]), [1, 0]);
        assert_eq!(numbering.next(&[vec![3, 4, 5, 6], vec![7, 8]]), [1, 2]);
        assert_eq!(numbering.next(&[vec![0, 1, 2, 8]]), [0]);
    }
}

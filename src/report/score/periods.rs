//! What changed from each period of a trace to the next.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::LISTED_GROUPS;
use super::quality::Cuts;
use crate::graph::Graph;
use crate::report::answer::{Overlap, Period, complete_membership, overlaps};

/// A stretch of a trace with one partition. What changed is told against the period before, and so is empty
/// in the first. Each list has communities by their numbers, and at most 100.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct PeriodSummary {
    /// The time of its first contact: the file's number, a time of day, or a date in ISO's form and UTC.
    pub start: String,
    /// The time of its last.
    pub end: String,
    /// The nodes that have a contact in it, and so a community.
    pub nodes: u32,
    pub community_count: u32,
    /// On the pairs that met in it.
    #[schema(required)]
    pub modularity: Option<f64>,
    /// The nodes that are in both periods, and in communities with different numbers.
    pub moved: u32,
    /// The communities that were not there before, and did not come of a split.
    pub born: Vec<u32>,
    /// The communities that are gone, and did not go into a merge.
    pub ended: Vec<u32>,
    pub merged: Vec<Merge>,
    pub split: Vec<Split>,
}

/// A community that took in most of the members of each of several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Merge {
    pub from: Vec<u32>,
    pub into: u32,
}

/// A community from which most of the members of each of several came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Split {
    pub from: u32,
    pub into: Vec<u32>,
}

impl PeriodSummary {
    pub(super) fn all_of(periods: &[Period], graph: &Graph) -> Vec<Self> {
        let scale = graph.contacts().map(|contacts| contacts.scale).unwrap_or_default();
        let summarise = |(place, period): (usize, &Period)| {
            let labels = complete_membership(graph.nodes(), &period.communities);
            let before = place.checked_sub(1).map(|before| &periods[before]);
            Self {
                start: scale.spell_as_read(period.start),
                end: scale.spell_as_read(period.end),
                nodes: period.communities.iter().map(|members| members.len() as u32).sum(),
                community_count: period.communities.len() as u32,
                modularity: Cuts::of(&graph.during(period.start..=period.end), &labels)
                    .modularity(),
                ..before
                    .map(|before| Self::changes(before, period, graph.nodes()))
                    .unwrap_or_default()
            }
        };
        periods.iter().enumerate().map(summarise).collect()
    }

    fn changes(before: &Period, after: &Period, nodes: u32) -> Self {
        let sources = overlaps(&after.communities, &before.groups().membership(nodes));
        let targets = overlaps(&before.communities, &after.groups().membership(nodes));
        let has_moved = |overlap: &&Overlap| overlap.label != after.numbers[overlap.place];
        let (merges, splits) = (gatherings(before, &targets), gatherings(after, &sources));
        Self {
            moved: sources.iter().filter(has_moved).map(|overlap| overlap.nodes).sum(),
            born: unexplained(after, before, &splits),
            ended: unexplained(before, after, &merges),
            merged: merges
                .into_iter()
                .map(|(into, from)| Merge { from, into })
                .take(LISTED_GROUPS)
                .collect(),
            split: splits
                .into_iter()
                .map(|(from, into)| Split { from, into })
                .take(LISTED_GROUPS)
                .collect(),
            ..Self::default()
        }
    }
}

/// The communities of another period that each hold most of the members of several of `period`, with those.
fn gatherings(period: &Period, overlaps: &[Overlap]) -> BTreeMap<u32, Vec<u32>> {
    let mut held = BTreeMap::<u32, Vec<u32>>::new();
    for overlap in overlaps {
        if 2 * overlap.nodes as usize > period.communities[overlap.place].len() {
            held.entry(overlap.label).or_default().push(period.numbers[overlap.place]);
        }
    }
    held.retain(|_, several| several.len() > 1);
    held.values_mut().for_each(|several| several.sort_unstable());
    held
}

/// The largest communities of `period` that `other` lacks, and that are in none of the `gatherings`.
fn unexplained(period: &Period, other: &Period, gatherings: &BTreeMap<u32, Vec<u32>>) -> Vec<u32> {
    let explained =
        HashSet::<&u32>::from_iter(other.numbers.iter().chain(gatherings.values().flatten()));
    period
        .numbers
        .iter()
        .filter(|number| !explained.contains(number))
        .take(LISTED_GROUPS)
        .copied()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_change_is_told_once() {
        let period = |numbers: &[u32], communities: &[&[u32]]| Period {
            start: 0.0,
            end: 0.0,
            communities: communities.iter().map(|members| members.to_vec()).collect(),
            numbers: numbers.to_vec(),
        };
        let before = period(&[0, 1, 2, 3], &[&[0, 1, 2, 3, 4], &[5, 6, 7], &[8, 9], &[10, 11]]);
        let after = period(&[1, 0, 4, 5], &[&[5, 6, 7, 8, 9], &[0, 1, 2], &[3, 4], &[12, 13]]);
        let expected = PeriodSummary {
            moved: 4,
            born: vec![5],
            ended: vec![3],
            merged: vec![Merge { from: vec![1, 2], into: 1 }],
            split: vec![Split { from: 0, into: vec![0, 4] }],
            ..PeriodSummary::default()
        };
        assert_eq!(PeriodSummary::changes(&before, &after, 14), expected);
    }
}

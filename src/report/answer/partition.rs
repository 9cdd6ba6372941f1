//! A graph's nodes, divided into communities.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::grouping::{Groups, groups, labelled_groups};
use super::levels::{Level, Levels};
use super::names::NodeNames;
use super::periods::Period;
use crate::graph::NodeId;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// The largest comes first, and each is in ascending order.
    pub communities: Vec<Vec<NodeId>>,
    pub unassigned: Vec<NodeId>,
    /// The node that each community grew from; empty if the algorithm has no seeds.
    pub seeds: Vec<NodeId>,
    /// The partitions of which this is one. With a seed, they are nested sets around it.
    pub levels: Option<Levels>,
    /// For a trace, in the order of their times. The rest is about the whole trace.
    pub periods: Vec<Period>,
    /// With repeats, each node's, in thousandths.
    pub confidences: Vec<u16>,
    /// If this is one period of another answer, and no answer of its own.
    pub shown_period: Option<Box<ShownPeriod>>,
    pub names: NodeNames,

    // These are for the summary that is made when the run ends, and are not stored with the answer.
    /// For each seed whose walk mixed, the steps that it took.
    pub mixing_times: BTreeMap<NodeId, u64>,
    /// Why it is one community, or not simply the partition of resolution 1.
    pub reason: Option<String>,
    /// Whether `reason` is all there is to say, even if it is one community.
    pub is_reason_final: bool,
    /// With repeats: the mean adjusted Rand index of two.
    pub stability: Option<f64>,
    /// Whether the check has found every community connected, so that none need be searched again.
    pub is_known_connected: bool,
}

/// What a [`Period`] has beside its communities, and the one before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShownPeriod {
    pub place: u32,
    pub start: f64,
    pub end: f64,
    pub numbers: Vec<u32>,
    pub before: Option<Period>,
}

impl Partition {
    pub fn groups(&self) -> Groups<'_> {
        let numbers = self.shown_period.as_ref().map(|period| &period.numbers[..]);
        Groups { members: &self.communities, numbers }
    }

    /// The partition in which nodes with equal labels are together.
    pub fn of_labels(labels: &[Option<u32>]) -> Self {
        let communities = groups(labels.iter().copied());
        Self { communities, unassigned: unlabelled(labels), ..Self::default() }
    }

    /// The same, where each node's label is the seed that its community grew from.
    pub fn of_seeds(labels: &[Option<NodeId>]) -> Self {
        let (seeds, communities) = labelled_groups(labels.iter().copied()).into_iter().unzip();
        Self { communities, unassigned: unlabelled(labels), seeds, ..Self::default() }
    }

    /// The partition of the level that is shown.
    pub fn of_levels(levels: Levels) -> Self {
        let labels = Vec::from_iter(levels.all[levels.shown as usize].by_node());
        Self { levels: Some(levels), ..Self::of_labels(&labels) }
    }

    /// Its levels, coarsest first; none if the algorithm finds only one partition.
    pub fn all_levels(&self) -> &[Level] {
        self.levels.as_ref().map_or(&[], |levels| &levels.all)
    }

    pub fn shown_level(&self) -> Option<&Level> {
        self.levels.as_ref().and_then(|levels| levels.all.get(levels.shown as usize))
    }
}

pub(super) fn unlabelled(labels: &[Option<u32>]) -> Vec<NodeId> {
    (0..).zip(labels).filter(|(_, label)| label.is_none()).map(|(node, _)| node).collect()
}

//! Partitions of one graph at several resolutions.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::grouping::groups;
use crate::graph::NodeId;
use crate::protocols::communities::Membership;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Levels {
    /// The coarsest comes first.
    pub all: Vec<Level>,
    /// The place in `all` of the level that is the answer.
    pub shown: u32,
}

/// The partition at one resolution. Stored answers hold this shape, so it must never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Level {
    pub resolution: f64,
    /// Each node's community, numbered from 0 without gaps; or [`Level::OUTSIDE`].
    pub labels: Vec<u32>,
}

impl Level {
    /// The label of a node that is not in a level's one set.
    pub const OUTSIDE: u32 = u32::MAX;

    /// The level that has one set of some of the nodes.
    pub fn of_set(resolution: f64, nodes: u32, members: impl IntoIterator<Item = NodeId>) -> Self {
        let mut labels = vec![Self::OUTSIDE; nodes as usize];
        members.into_iter().for_each(|member| labels[member as usize] = 0);
        Self { resolution, labels }
    }

    pub fn by_node(&self) -> impl Iterator<Item = Option<u32>> {
        self.labels.iter().map(|&label| (label != Self::OUTSIDE).then_some(label))
    }

    /// Each component numbers its communities from 0, so this shifts the numbers until none is shared.
    fn of(resolution: f64, members: &[&Membership], label: impl Fn(&Membership) -> u32) -> Self {
        let mut counts = vec![0; members.len()];
        for member in members {
            let count = &mut counts[member.root as usize];
            *count = (label(member) + 1).max(*count);
        }
        let mut total = 0;
        let firsts = Vec::from_iter(counts.into_iter().map(|count| {
            total += count;
            total - count
        }));
        let labels = members.iter().map(|member| firsts[member.root as usize] + label(member));
        Self { resolution, labels: labels.collect() }
    }

    pub fn community_count(&self) -> u32 {
        self.by_node().flatten().max().map_or(0, |last| last + 1)
    }

    /// The largest comes first, and each is in ascending order.
    pub fn communities(&self) -> Vec<Vec<NodeId>> {
        groups(self.by_node())
    }
}

impl Levels {
    /// Collects what each node learned of its communities at the `resolutions`. Each component chooses
    /// its own resolution for the answer, which is listed under that of the largest component.
    pub fn of(members: &[&Membership], resolutions: &[f64]) -> Self {
        let usual = resolutions[resolutions.len() / 2];
        let chosen = largest_root(members).and_then(|root| root.resolution).unwrap_or(usual);
        let answer = Level::of(chosen, members, |member| member.community);

        let level = |(place, &resolution): (usize, &f64)| {
            Level::of(resolution, members, |member| member.levels[place])
        };
        let places = || resolutions.iter().enumerate();
        let coarser = places().rev().filter(|&(_, &resolution)| resolution < chosen).map(level);
        let finer = places().filter(|&(_, &resolution)| resolution > chosen).map(level);
        let mut all = progressing(&answer, coarser, u32::lt);
        all.reverse();
        let finer = progressing(&answer, finer, u32::gt);

        let shown = all.len() as u32;
        all.push(answer);
        all.extend(finer);
        Self { all, shown }
    }
}

/// What the root of the largest component returned.
fn largest_root<'a>(members: &[&'a Membership]) -> Option<&'a Membership> {
    let mut sizes = HashMap::<NodeId, u32>::new();
    for run in members.chunk_by(|a, b| a.root == b.root) {
        *sizes.entry(run[0].root).or_default() += run.len() as u32;
    }
    let (root, _) = sizes.into_iter().max_by_key(|&(root, size)| (size, root))?;
    members.get(root as usize).copied()
}

/// Keeps each of `levels` whose number of communities is beyond that of `start` and of all before it.
fn progressing(
    start: &Level,
    levels: impl Iterator<Item = Level>,
    is_beyond: fn(&u32, &u32) -> bool,
) -> Vec<Level> {
    let mut reached = start.community_count();
    let mut kept = Vec::new();
    for level in levels {
        if is_beyond(&level.community_count(), &reached) {
            reached = level.community_count();
            kept.push(level);
        }
    }
    kept
}

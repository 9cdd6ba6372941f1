//! An answer with communities at several resolutions.

use std::collections::HashMap;

use super::Answer;
use super::answer::{Level, groups, membership};
use crate::graph::NodeId;
use crate::invalid::Invalid;
use crate::protocols::communities::Membership;

impl Level {
    /// Numbers the communities of all components together.
    fn of(resolution: f64, members: &[Membership], label: impl Fn(&Membership) -> u32) -> Self {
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

    pub(super) fn community_count(&self) -> u32 {
        self.labels.iter().max().map_or(0, |last| last + 1)
    }

    /// Largest first, and each in ascending order.
    pub(super) fn communities(&self) -> Vec<Vec<NodeId>> {
        let labels = Vec::from_iter(self.labels.iter().copied().map(Some));
        groups(&labels).into_iter().map(|(_, members)| members).collect()
    }
}

impl Answer {
    /// From what each node learned, and the resolutions of its levels. Each component chooses its
    /// own resolution, and the answer is listed under that of the largest.
    pub fn levels(members: &[Membership], resolutions: &[f64]) -> Self {
        let usual = resolutions[resolutions.len() / 2];
        let chosen = largest_root(members).and_then(|root| root.resolution).unwrap_or(usual);
        let answer = Level::of(chosen, members, |member| member.community);

        let level = |(place, &resolution): (usize, &f64)| {
            Level::of(resolution, members, |member| member.levels[place])
        };
        let places = || resolutions.iter().enumerate();
        let coarser = places().rev().filter(|&(_, &resolution)| resolution < chosen).map(level);
        let finer = places().filter(|&(_, &resolution)| resolution > chosen).map(level);
        let mut levels = progressing(&answer, coarser, u32::lt);
        levels.reverse();
        let finer = progressing(&answer, finer, u32::gt);

        let (communities, shown) = (answer.communities(), levels.len() as u32);
        levels.push(answer);
        levels.extend(finer);
        Self::Levels { communities, levels, shown }
    }

    /// The same answer, showing another of its levels.
    pub fn at_level(self, level: u32) -> Result<Self, Invalid> {
        let Self::Levels { levels, .. } = self else {
            return Err(Invalid::at(
                "level",
                "this result has no `levels`; those of `gather-fit` do",
            ));
        };
        let Some(wanted) = levels.get(level as usize) else {
            let detail =
                format!("`level` must be from 0 to {}, a place in `levels`", levels.len() - 1);
            return Err(Invalid::at("level", detail));
        };
        Ok(Self::Levels { communities: wanted.communities(), levels, shown: level })
    }

    /// For each of its levels, each node's place among that level's communities.
    pub(super) fn memberships(&self) -> impl Iterator<Item = Vec<Option<u32>>> {
        let levels = if let Self::Levels { levels, .. } = self { &levels[..] } else { &[] };
        levels.iter().map(|level| membership(level.labels.len() as u32, &level.communities()))
    }
}

fn largest_root(members: &[Membership]) -> Option<&Membership> {
    let mut sizes = HashMap::<NodeId, u32>::new();
    for run in members.chunk_by(|a, b| a.root == b.root) {
        *sizes.entry(run[0].root).or_default() += run.len() as u32;
    }
    let (root, _) = sizes.into_iter().max_by_key(|&(root, size)| (size, root))?;
    members.get(root as usize)
}

/// Those of `levels` whose number of communities goes beyond that of all before them.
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

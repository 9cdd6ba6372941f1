//! Turning each node's label into groups of nodes, and groups back into labels.

use std::cmp::Reverse;

use crate::graph::NodeId;

/// The communities or sets of an answer, with the numbers by which clients know them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Groups<'a> {
    /// The largest comes first.
    pub members: &'a [Vec<NodeId>],
    /// Only a period's communities have numbers other than their places.
    pub numbers: Option<&'a [u32]>,
}

impl<'a> Groups<'a> {
    /// Each with its number, the largest first.
    pub fn numbered(self) -> impl Iterator<Item = (u32, &'a [NodeId])> + Clone {
        let number =
            move |place: usize| self.numbers.map_or(place as u32, |numbers| numbers[place]);
        self.members.iter().enumerate().map(move |(place, members)| (number(place), &members[..]))
    }

    /// For each node, the number of its group.
    pub fn membership(self, nodes: u32) -> Vec<Option<u32>> {
        let mut group_of = vec![None; nodes as usize];
        for (number, members) in self.numbered() {
            members.iter().for_each(|&node| group_of[node as usize] = Some(number));
        }
        group_of
    }

    /// Each group at the place of its number. A number that none has gets an empty one.
    pub fn by_number(self) -> Vec<&'a [NodeId]> {
        let mut all = vec![
            &[][..];
            self.numbered().map(|(number, _)| number as usize + 1).max().unwrap_or(0)
        ];
        self.numbered().for_each(|(number, members)| all[number as usize] = members);
        all
    }
}

/// The members of the group at `place` that have `label`.
pub(crate) struct Overlap {
    pub place: usize,
    pub label: u32,
    pub nodes: u32,
}

/// All that are not empty, by place and then by label.
pub(crate) fn overlaps(groups: &[Vec<NodeId>], labels: &[Option<u32>]) -> Vec<Overlap> {
    let mut overlaps = Vec::new();
    for (place, members) in groups.iter().enumerate() {
        let mut own = Vec::from_iter(members.iter().filter_map(|&member| labels[member as usize]));
        own.sort_unstable();
        let overlap = |equal: &[u32]| Overlap { place, label: equal[0], nodes: equal.len() as u32 };
        overlaps.extend(own.chunk_by(u32::eq).map(overlap));
    }
    overlaps
}

/// Each label with its nodes in ascending order. The largest group comes first, and ties go by the
/// lowest member. A node without a label is in none.
pub(crate) fn labelled_groups<L: Copy + Ord>(
    labels: impl IntoIterator<Item = Option<L>>,
) -> Vec<(L, Vec<NodeId>)> {
    let labelled = labels.into_iter().zip(0..).filter_map(|(label, node)| Some((label?, node)));
    let mut labelled = Vec::from_iter(labelled);
    labelled.sort_unstable();
    let group = |run: &[(L, NodeId)]| (run[0].0, Vec::from_iter(run.iter().map(|member| member.1)));
    let mut groups = Vec::from_iter(labelled.chunk_by(|a, b| a.0 == b.0).map(group));
    groups.sort_unstable_by_key(|(_, members)| (Reverse(members.len()), members[0]));
    groups
}

/// The [`labelled_groups`] without their labels.
pub(crate) fn groups(
    labels: impl IntoIterator<Item = Option<impl Copy + Ord>>,
) -> Vec<Vec<NodeId>> {
    labelled_groups(labels).into_iter().map(|(_, members)| members).collect()
}

/// For each node, the place of its group in `groups`.
pub(crate) fn membership(nodes: u32, groups: &[Vec<NodeId>]) -> Vec<Option<u32>> {
    Groups { members: groups, numbers: None }.membership(nodes)
}

/// The [`membership`] in which each node that has no group gets a new one to itself.
pub(crate) fn complete_membership(nodes: u32, groups: &[Vec<NodeId>]) -> Vec<u32> {
    with_singletons(&membership(nodes, groups)).collect()
}

/// The same labels, with a new one for each node that has none.
pub(crate) fn with_singletons(labels: &[Option<u32>]) -> impl Iterator<Item = u32> {
    let mut unused = labels.iter().flatten().max().map_or(0, |last| last + 1)..;
    labels.iter().filter_map(move |label| label.or_else(|| unused.next()))
}

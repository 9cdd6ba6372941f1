//! Turning each node's label into groups of nodes, and groups back into labels.

use std::cmp::Reverse;

use crate::graph::NodeId;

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
    let mut group_of = vec![None; nodes as usize];
    for (group, members) in (0..).zip(groups) {
        members.iter().for_each(|&node| group_of[node as usize] = Some(group));
    }
    group_of
}

/// The [`membership`] in which each node that has no group gets a new one to itself.
pub(crate) fn complete_membership(nodes: u32, groups: &[Vec<NodeId>]) -> Vec<u32> {
    let mut unused = groups.len() as u32..;
    let group_of = membership(nodes, groups);
    group_of.into_iter().filter_map(|group| group.or_else(|| unused.next())).collect()
}

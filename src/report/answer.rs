//! An algorithm's answer, by node id.

use serde::{Deserialize, Serialize};

use crate::graph::NodeId;

/// Stored results hold this shape in postcard's encoding: only add variants, and only at the end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Answer {
    Tree {
        source: Option<NodeId>,
        distances: Vec<Option<u32>>,
        parents: Vec<Option<NodeId>>,
    },
    Distribution {
        source: NodeId,
        steps: u64,
        /// Of 2^62 in all.
        masses: Vec<u64>,
    },
    Communities {
        /// Largest first, and each in ascending order.
        communities: Vec<Vec<NodeId>>,
        unassigned: Vec<NodeId>,
        /// The node that each community grew from; empty if the algorithm has no seeds.
        seeds: Vec<NodeId>,
    },
}

/// Groups nodes by label: largest first, ties by lowest member. Each group comes with its label.
pub(crate) fn groups<L: Copy + Ord>(labels: &[Option<L>]) -> Vec<(L, Vec<NodeId>)> {
    let mut labelled: Vec<_> =
        labels.iter().zip(0..).filter_map(|(l, node)| Some(((*l)?, node))).collect();
    labelled.sort_unstable();
    let group = |run: &[(L, NodeId)]| (run[0].0, Vec::from_iter(run.iter().map(|member| member.1)));
    let mut groups: Vec<_> = labelled.chunk_by(|a, b| a.0 == b.0).map(group).collect();
    groups.sort_unstable_by_key(|(_, members)| (std::cmp::Reverse(members.len()), members[0]));
    groups
}

/// Each node's place in `groups`.
pub(super) fn membership(nodes: u32, groups: &[Vec<NodeId>]) -> Vec<Option<u32>> {
    let mut group_of = vec![None; nodes as usize];
    for (group, members) in (0..).zip(groups) {
        members.iter().for_each(|&node| group_of[node as usize] = Some(group));
    }
    group_of
}

impl Answer {
    /// From the label that each node returned. With `are_seeds`, a label is the id of a seed.
    pub fn communities(labels: &[Option<u32>], are_seeds: bool) -> Self {
        let (seeds, communities) = groups(labels).into_iter().unzip();
        let unassigned =
            (0..).zip(labels).filter(|(_, label)| label.is_none()).map(|(node, _)| node);
        let seeds = if are_seeds { seeds } else { Vec::new() };
        Self::Communities { communities, unassigned: unassigned.collect(), seeds }
    }
}

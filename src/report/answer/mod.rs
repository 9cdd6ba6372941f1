//! An algorithm's answer, by node id.

use serde::{Deserialize, Serialize};

use super::values::NodeValues;
use crate::graph::NodeId;
use crate::invalid::Invalid;
use crate::protocols::cliques::Finding;
use crate::protocols::cycles::{Failure, Flaw, NoCycle, Obstacle};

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
    Cycle(Result<Vec<NodeId>, NoCycle>),
    Verdict {
        claimed: Vec<[NodeId; 2]>,
        flaw: Option<Flaw>,
    },
    NearCliques {
        epsilon: f64,
        /// Largest first, and each in ascending order.
        sets: Vec<Vec<NodeId>>,
        /// Counted outside the simulator, when the answer is checked.
        densities: Vec<f64>,
    },
    /// Communities at several resolutions.
    Levels {
        /// Those of the level that is shown, as in `Communities`.
        communities: Vec<Vec<NodeId>>,
        /// Coarsest first.
        levels: Vec<Level>,
        shown: u32,
    },
    /// `NearCliques`, from a search that also limits the size of a true clique.
    BoundedCliques {
        epsilon: f64,
        sets: Vec<Vec<NodeId>>,
        densities: Vec<f64>,
        upper_bound: u32,
        /// Whether the check had the time to rule out a larger clique by itself.
        is_bound_verified: bool,
    },
    /// There is no Hamiltonian cycle, and this shows it.
    Obstructed(Obstacle),
    Values(NodeValues),
}

/// One partition. Stored results hold this shape: never change it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Level {
    pub resolution: f64,
    /// Each node's community, numbered from 0 without gaps.
    pub labels: Vec<u32>,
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

/// The same, where a node in no group is one of its own.
pub(super) fn complete_membership(nodes: u32, groups: &[Vec<NodeId>]) -> Vec<u32> {
    let mut unused = groups.len() as u32..;
    membership(nodes, groups)
        .into_iter()
        .filter_map(|group| group.or_else(|| unused.next()))
        .collect()
}

impl Answer {
    /// From each node's predecessor and successor. Where they do not fit together the list stops
    /// short, and so fails its check.
    pub fn cycle(outputs: Vec<Result<[NodeId; 2], Failure>>) -> Self {
        let walk = |edges: Vec<[NodeId; 2]>| {
            let next = |&node: &NodeId| {
                Some(edges[node as usize][1])
                    .filter(|&next| edges.get(next as usize).is_some_and(|e| e[0] == node))
            };
            let closed = std::iter::successors(next(&0), next).take(edges.len());
            let mut cycle = Vec::from_iter(closed);
            let turn = cycle.len().min(1);
            cycle.rotate_right(turn);
            cycle
        };
        match outputs.into_iter().collect() {
            Ok(edges) => Self::Cycle(Ok(walk(edges))),
            Err(Failure::Plain(reason)) => Self::Cycle(Err(reason)),
            Err(Failure::Witnessed(obstacle)) => Self::Obstructed(obstacle),
        }
    }

    pub fn near_cliques(labels: &[Option<u64>], epsilon: f64) -> Self {
        let sets = groups(labels).into_iter().map(|(_, members)| members).collect();
        Self::NearCliques { epsilon, sets, densities: Vec::new() }
    }

    pub fn bounded_cliques(findings: &[Finding], epsilon: f64) -> Self {
        let labels = Vec::from_iter(findings.iter().map(|finding| finding.set));
        Self::BoundedCliques {
            epsilon,
            sets: groups(&labels).into_iter().map(|(_, members)| members).collect(),
            densities: Vec::new(),
            upper_bound: findings.iter().map(|finding| finding.upper_bound).max().unwrap_or(0),
            is_bound_verified: false,
        }
    }

    /// From the label that each node returned.
    pub fn communities(labels: impl IntoIterator<Item = Option<u32>>) -> Self {
        let labels = Vec::from_iter(labels);
        let communities = groups(&labels).into_iter().map(|(_, members)| members).collect();
        Self::Communities { communities, unassigned: unlabelled(&labels), seeds: Vec::new() }
    }

    pub fn partition(&self) -> Option<&[Vec<NodeId>]> {
        match self {
            Self::Communities { communities, .. } | Self::Levels { communities, .. } => {
                Some(communities)
            }
            _ => None,
        }
    }

    /// Its communities, or its sets.
    pub fn grouping(&self) -> Option<&[Vec<NodeId>]> {
        match self {
            Self::NearCliques { sets, .. } | Self::BoundedCliques { sets, .. } => Some(sets),
            _ => self.partition(),
        }
    }

    /// The members of the community or set at `place`, which a client gave as `community`.
    pub fn group(&self, place: u32) -> Result<&[NodeId], Invalid> {
        let groups = self.grouping().unwrap_or_default();
        let detail = || match groups.len() {
            0 => "this result has no communities or sets".to_owned(),
            count => format!("`community` must be from 0 to {}, a place in the result", count - 1),
        };
        groups
            .get(place as usize)
            .map(Vec::as_slice)
            .ok_or_else(|| Invalid::at("community", detail()))
    }

    /// The nodes that are in no community.
    pub(super) fn unassigned(&self) -> &[NodeId] {
        if let Self::Communities { unassigned, .. } = self { unassigned } else { &[] }
    }

    /// From the seed that each node's community grew from.
    pub fn seeded_communities(labels: &[Option<NodeId>]) -> Self {
        let (seeds, communities) = groups(labels).into_iter().unzip();
        Self::Communities { communities, unassigned: unlabelled(labels), seeds }
    }
}

fn unlabelled(labels: &[Option<u32>]) -> Vec<NodeId> {
    (0..).zip(labels).filter(|(_, label)| label.is_none()).map(|(node, _)| node).collect()
}

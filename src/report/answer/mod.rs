//! An algorithm's answer, by node id. Each kind is collected from what the nodes returned.
//!
//! - Here: [`Answer`], and the two kinds that are plain lists, [`Tree`] and [`Distribution`].
//! - [`partition`]: nodes divided into communities.
//! - [`levels`]: communities at several resolutions.
//! - [`periods`]: communities at each time of a trace.
//! - [`view`]: one of those levels or periods, in place of the answer.
//! - [`grounds`]: why a partition is not that of resolution 1.
//! - [`near_cliques`]: dense sets of nodes.
//! - [`cycles`]: a Hamiltonian cycle or the reason for having none, and the verdict on a claimed one.
//! - [`values`]: whatever a script's nodes returned.
//! - [`names`]: the ids or ports by which those nodes knew each other.
//! - [`grouping`]: turning labels into groups of nodes, and back.
//!
//! `store::answer` has the form in which an answer is stored. These types are serialised only to come
//! back from a child process, so they may change.

mod cycles;
mod grounds;
mod grouping;
mod levels;
mod names;
mod near_cliques;
mod partition;
mod periods;
mod values;
mod view;

use serde::{Deserialize, Serialize};

pub(crate) use self::cycles::{CycleSearch, CycleVerdict};
pub(crate) use self::grounds::{explain_count, explain_resolution};
pub(super) use self::grouping::{
    Groups, Overlap, complete_membership, groups, labelled_groups, membership, overlaps,
    with_singletons,
};
pub(crate) use self::levels::{Level, Levels};
pub(crate) use self::names::NodeNames;
pub(crate) use self::near_cliques::{CliqueBound, NearCliques};
pub(crate) use self::partition::Partition;
pub(crate) use self::periods::Period;
pub(crate) use self::values::{Check, Claim, Counterexample, Evidence, NodeValues, Ruling};
pub(crate) use self::view::View;
use crate::graph::{Labels, NodeId};
use crate::invalid::Invalid;
use crate::protocols::communities::CONFIDENCE_PARTS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Answer {
    Tree(Tree),
    Distribution(Distribution),
    Partition(Partition),
    Cycle(CycleSearch),
    Verdict(CycleVerdict),
    NearCliques(NearCliques),
    Values(NodeValues),
}

/// A breadth-first tree, or without a `source`, one in each component.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub source: Option<NodeId>,
    pub distances: Vec<Option<u32>>,
    pub parents: Vec<Option<NodeId>>,
}

impl Tree {
    pub fn depth(&self) -> u32 {
        self.distances.iter().flatten().copied().max().unwrap_or(0)
    }
}

/// Where a random walk from `source` is after `steps` steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Distribution {
    pub source: NodeId,
    pub steps: u64,
    /// Each node's share of [`TOTAL_MASS`].
    pub masses: Vec<u64>,
}

pub(super) const TOTAL_MASS: u64 = 1 << 62;

pub(super) fn probability(mass: u64) -> f64 {
    mass as f64 / TOTAL_MASS as f64
}

impl Answer {
    /// The partition in which nodes with equal labels are together.
    pub fn communities(labels: impl IntoIterator<Item = Option<u32>>) -> Self {
        Self::Partition(Partition::of_labels(&Vec::from_iter(labels)))
    }

    /// A script's values become a partition if its job claims that they are communities.
    pub fn into_claimed_kind(self) -> Self {
        match self {
            Self::Values(values)
                if values.claim.as_ref().is_some_and(|claim| claim.check == Check::Communities) =>
            {
                Self::communities(values.labels()).with_names(values.names)
            }
            other => other,
        }
    }

    /// Only a script's nodes can have other names than sorted ids, so only its two kinds of answer keep any.
    pub fn with_names(mut self, names: NodeNames) -> Self {
        match &mut self {
            Self::Values(values) => values.names = names,
            Self::Partition(partition) => partition.names = names,
            _ => {}
        }
        self
    }

    pub fn names(&self) -> &NodeNames {
        match self {
            Self::Values(values) => &values.names,
            Self::Partition(partition) => &partition.names,
            _ => &NodeNames::Sorted,
        }
    }

    /// Puts labels in the place of the ids among a script's values. No other answer shows an id.
    pub fn with_labels(mut self, labels: &Labels) -> Self {
        if let Self::Values(values) = &mut self {
            values.put_labels(labels);
        }
        self
    }

    /// The communities, if the answer is a partition.
    pub fn partition(&self) -> Option<Groups<'_>> {
        let Self::Partition(partition) = self else { return None };
        Some(partition.groups())
    }

    /// The communities of a partition, or the sets of a search for near-cliques.
    pub fn grouping(&self) -> Option<Groups<'_>> {
        match self {
            Self::NearCliques(found) => Some(Groups { members: &found.sets, numbers: None }),
            _ => self.partition(),
        }
    }

    /// The members of the community or set with this `number`, which a client gave as `community`.
    pub fn group(&self, number: u32) -> Result<&[NodeId], Invalid> {
        let groups = self.grouping().unwrap_or_default();
        let detail = || match (groups.members.len(), groups.numbers) {
            (0, _) => "this result has no communities or sets".to_owned(),
            (_, Some(_)) => format!("this period has no community {number}"),
            (count, None) => {
                format!("`community` must be from 0 to {}, a place in the result", count - 1)
            }
        };
        let found = groups.numbered().find(|&(other, _)| other == number);
        found.map(|(_, members)| members).ok_or_else(|| Invalid::at("community", detail()))
    }

    /// How sure each node's community is, from 0 to 1, if several searches were compared.
    pub fn confidence_of(&self, node: NodeId) -> Option<f64> {
        let Self::Partition(partition) = self else { return None };
        let parts = partition.confidences.get(node as usize)?;
        Some(f64::from(*parts) / f64::from(CONFIDENCE_PARTS))
    }
}

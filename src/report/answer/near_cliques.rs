//! Disjoint sets of nodes, in each of which nearly every pair is an edge.

use serde::{Deserialize, Serialize};

use super::grouping::groups;
use crate::graph::NodeId;
use crate::protocols::cliques::Finding;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NearCliques {
    /// The share of a set's pairs that may be missing.
    pub epsilon: f64,
    /// The largest comes first, and each is in ascending order.
    pub sets: Vec<Vec<NodeId>>,
    /// The share of each set's pairs that are edges. The check counts them, and until then this is empty.
    pub densities: Vec<f64>,
    pub bound: Option<CliqueBound>,
    /// The node that the one set was to hold. It is for the summary, and is not stored with the answer.
    pub source: Option<NodeId>,
}

/// A search's claim that no true clique has more than `size` nodes. Stored answers hold this shape, so
/// it must never change.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CliqueBound {
    pub size: u32,
    /// Whether the check had the time to rule out a larger clique by itself.
    pub is_verified: bool,
}

impl NearCliques {
    /// The sets in which nodes with equal labels are together.
    pub fn of_labels(labels: impl IntoIterator<Item = Option<u64>>, epsilon: f64) -> Self {
        Self { epsilon, sets: groups(labels), densities: Vec::new(), bound: None, source: None }
    }

    /// The same, where each node also bounds the cliques of its component.
    pub fn of_findings(findings: &[Finding], epsilon: f64) -> Self {
        let size = findings.iter().map(|finding| finding.upper_bound).max().unwrap_or(0);
        let bound = Some(CliqueBound { size, is_verified: false });
        Self { bound, ..Self::of_labels(findings.iter().map(|finding| finding.set), epsilon) }
    }
}

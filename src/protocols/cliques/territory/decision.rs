//! The vote among overlapping candidates.

use crate::protocols::toolkit::Tree;
use crate::sim::{Node, NodeId};

/// The set that one repetition has found in this node's territory.
pub struct CandidateSet {
    /// A tree that spans the members. It keeps the same schedule as the other trees of its
    /// repetition.
    pub tree: Tree,
    /// The set's size, if it is wanted and this node is in it.
    pub size: Option<u64>,
}

/// Each node votes for its largest candidate, and one vote for another drops a whole candidate.
/// Returns the label of this node's set, if that survives.
pub async fn decide(node: &mut Node, candidates: Vec<CandidateSet>) -> Option<u64> {
    node.phase("decide");
    let label = |index: usize| (index as u64) << 32 | u64::from(candidates[index].tree.root());
    let size_and_label = |index: usize| Some((candidates[index].size?, label(index)));
    let choice = (0..candidates.len()).filter_map(size_and_label).max().map(|(_, label)| label);
    let mut survivor = None;
    for (index, candidate) in candidates.iter().enumerate() {
        let is_chosen = choice == Some(label(index));
        let is_dropped = candidate.tree.any(node, candidate.size.is_some() && !is_chosen).await;
        survivor = survivor.or((is_chosen && !is_dropped).then(|| label(index)));
    }
    node.show("is_member", survivor.is_some());
    node.show_node("territory", survivor.map(|label| label as NodeId));
    survivor
}

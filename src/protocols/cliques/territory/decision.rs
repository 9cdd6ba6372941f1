//! The vote among overlapping candidates.

use crate::protocols::toolkit::Tree;
use crate::sim::{Node, NodeId};

/// A set that is wanted.
pub struct Candidate {
    /// It spans the members, and keeps the same schedule as the trees of the set's rivals.
    pub tree: Tree,
    /// Its size, if this node is in it.
    pub size: Option<u64>,
}

/// Each node votes for its largest candidate, and one vote for another drops a whole candidate.
/// Returns the label of this node's set, if that survives.
pub async fn decide(node: &mut Node, candidates: Vec<Candidate>) -> Option<u64> {
    node.phase("decide");
    let label = |index: usize| (index as u64) << 32 | u64::from(candidates[index].tree.root());
    let choice = (0..candidates.len())
        .filter_map(|index| Some((candidates[index].size?, label(index))))
        .max();
    let mut survivor = None;
    for (index, candidate) in candidates.iter().enumerate() {
        let is_chosen = choice.is_some_and(|choice| choice.1 == label(index));
        let is_dropped = candidate.tree.any(node, candidate.size.is_some() && !is_chosen).await;
        survivor = survivor.or((is_chosen && !is_dropped).then(|| label(index)));
    }
    node.show("is_member", survivor.is_some());
    node.show_node("territory", survivor.map(|label| label as NodeId));
    survivor
}

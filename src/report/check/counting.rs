//! The counts that several checks make.

use super::rejection::{Rejection, require};
use crate::graph::{Graph, NodeId};

/// Counts `nodes`, and rejects them if one comes twice or is not in the graph.
pub(super) fn count_once<'a>(
    graph: &Graph,
    mut nodes: impl Iterator<Item = &'a NodeId>,
) -> Result<u32, Rejection> {
    let mut seen = vec![false; graph.nodes() as usize];
    nodes.try_fold(0, |count, &node| {
        let is_new = seen.get_mut(node as usize).is_some_and(|seen| !std::mem::replace(seen, true));
        require(is_new, "a node is listed twice, or does not exist").map(|()| count + 1)
    })
}

/// Counts connected components, given the lowest node of each node's, as `graph::components` finds it.
pub(super) fn count_components(lowest: &[NodeId]) -> u32 {
    (0..).zip(lowest).filter(|(node, lowest)| node == *lowest).count() as u32
}

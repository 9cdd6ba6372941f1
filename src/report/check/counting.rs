//! Counting the nodes of an answer, as several checks do.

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

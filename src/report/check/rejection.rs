//! How a check fails, and the tests that several checks make.

use crate::graph::{Graph, NodeId};
use crate::interrupt::Interrupted;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("the answer failed its check: {0}")]
    Wrong(&'static str),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

pub(super) fn require(holds: bool, otherwise: &'static str) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection::Wrong(otherwise)) }
}

/// The number of `nodes`, none of which may come twice.
pub(super) fn count_once<'a>(
    graph: &Graph,
    nodes: impl Iterator<Item = &'a NodeId>,
) -> Result<u32, Rejection> {
    let mut seen = vec![false; graph.nodes() as usize];
    nodes.into_iter().try_fold(0, |count, &node| {
        let is_new = seen.get_mut(node as usize).is_some_and(|seen| !std::mem::replace(seen, true));
        require(is_new, "a node is listed twice, or does not exist").map(|()| count + 1)
    })
}

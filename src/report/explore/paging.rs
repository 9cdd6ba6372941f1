//! Ranking nodes, and cutting a list into pages.

use std::cmp::Reverse;

use crate::graph::{Graph, NodeId};

/// The first `count` of `nodes` by falling degree, and then by id.
pub(crate) fn best_connected(graph: &Graph, nodes: Vec<NodeId>, count: usize) -> Vec<NodeId> {
    first_by(nodes, count, |&node| (Reverse(graph.degree(node)), node))
}

/// The `count` of `items` with the lowest ranks, in order. No two have one rank.
pub(super) fn first_by<T, R: Ord>(
    mut items: Vec<T>,
    count: usize,
    rank: impl Fn(&T) -> R,
) -> Vec<T> {
    if count < items.len() {
        items.select_nth_unstable_by_key(count, &rank);
        items.truncate(count);
    }
    items.sort_unstable_by_key(rank);
    items
}

/// The part of a list that one page has.
#[derive(Clone, Copy)]
pub(crate) struct PageRange {
    pub start: usize,
    pub length: usize,
}

impl PageRange {
    pub(super) fn end(self) -> usize {
        self.start.saturating_add(self.length)
    }

    /// The cursor of the next page, if a list of `total` items has one.
    pub fn next(self, total: usize) -> Option<String> {
        (self.end() < total).then(|| self.end().to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_in_degree_go_by_id() {
        let graph = Graph::from_edges(5, [(4, 0), (4, 1), (4, 3), (1, 3)]);
        assert_eq!(best_connected(&graph, vec![3, 2, 1, 0, 4], 3), [4, 1, 3]);
    }
}

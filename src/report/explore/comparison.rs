//! Two partitions of one graph: how far they agree, and which nodes moved.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::paging::best_connected;
use crate::graph::{Graph, NodeId, Truth};
use crate::report::answer::{complete_membership, membership};
use crate::report::score::ContingencyTable;

const LISTED_MOVERS: usize = 1000;

/// How two partitions differ. In the scores, an unassigned node is a community of its own.
#[derive(Serialize, ToSchema)]
pub(crate) struct Comparison {
    nmi: f64,
    ami: f64,
    ari: f64,
    /// Every pair of communities that share a node, largest first.
    flows: Vec<Flow>,
    /// The nodes in flows that are not `matched`.
    moved_count: usize,
    /// The 1,000 of those with the highest degree.
    moved: Vec<Mover>,
}

#[derive(Debug, PartialEq, Serialize, ToSchema)]
struct Flow {
    /// A community's place in the first result; null for the unassigned nodes.
    #[schema(required)]
    from: Option<u32>,
    /// The same in the other result.
    #[schema(required)]
    to: Option<u32>,
    nodes: u32,
    /// Whether the two count as one community. Flows are matched in order, and a community only once.
    matched: bool,
}

#[derive(Serialize, ToSchema)]
struct Mover {
    label: String,
    #[schema(required)]
    from: Option<u32>,
    #[schema(required)]
    to: Option<u32>,
}

impl Comparison {
    /// The most memory that a comparison takes, which is when every node is a flow of its own.
    pub const BYTES_PER_NODE: u64 = 256;

    pub fn of(graph: &Graph, first: &[Vec<NodeId>], second: &[Vec<NodeId>]) -> Self {
        let [from, to] = [first, second].map(|groups| membership(graph.nodes(), groups));
        let flows = flows(&from, &to);
        let matched = flows.iter().filter(|flow| flow.matched);
        let stays = HashSet::<_>::from_iter(matched.map(|flow| (flow.from, flow.to)));
        let has_moved = |&node: &NodeId| !stays.contains(&(from[node as usize], to[node as usize]));
        let movers = Vec::from_iter((0..graph.nodes()).filter(has_moved));
        let moved_count = movers.len();
        let mover = |node: NodeId| Mover {
            label: graph.label(node).into(),
            from: from[node as usize],
            to: to[node as usize],
        };
        let moved = best_connected(graph, movers, LISTED_MOVERS).into_iter().map(mover).collect();

        let [ours, theirs] =
            [first, second].map(|groups| complete_membership(graph.nodes(), groups));
        let theirs = Truth::new(theirs.into_iter().map(Some).collect());
        let table = ContingencyTable::new(&ours, &theirs);
        Self { nmi: table.nmi(), ami: table.ami(), ari: table.ari(), flows, moved_count, moved }
    }
}

fn flows(from: &[Option<u32>], to: &[Option<u32>]) -> Vec<Flow> {
    let mut counts = BTreeMap::new();
    for (&from, &to) in from.iter().zip(to) {
        *counts.entry((from, to)).or_default() += 1;
    }
    let flow = |((from, to), nodes)| Flow { from, to, nodes, matched: false };
    let mut flows = Vec::from_iter(counts.into_iter().map(flow));
    flows.sort_by_key(|flow| Reverse(flow.nodes));

    let (mut sources, mut targets) = (HashSet::new(), HashSet::new());
    for flow in &mut flows {
        let are_alike = flow.from.is_some() == flow.to.is_some();
        flow.matched = are_alike && !sources.contains(&flow.from) && !targets.contains(&flow.to);
        if flow.matched {
            sources.insert(flow.from);
            targets.insert(flow.to);
        }
    }
    flows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_community_is_matched_once_and_the_rest_have_moved() {
        let graph = Graph::from_edges(7, [(0, 1), (5, 6), (5, 0)]);
        let first = [vec![0, 1, 2, 3], vec![4, 5, 6]];
        let comparison = Comparison::of(&graph, &first, &[vec![3, 4, 5], vec![0, 1, 2]]);
        let flow = |from, to, nodes, matched| Flow { from: Some(from), to, nodes, matched };
        let expected = [
            flow(0, Some(1), 3, true),
            flow(1, Some(0), 2, true),
            flow(0, Some(0), 1, false),
            flow(1, None, 1, false),
        ];
        assert_eq!(comparison.flows, expected);
        assert_eq!(Vec::from_iter(comparison.moved.iter().map(|mover| &*mover.label)), ["6", "3"]);
        // 4 pairs are together in both, 9 in the first and 6 in the second, of 21.
        assert!((comparison.ari - (4.0 - 54.0 / 21.0) / (7.5 - 54.0 / 21.0)).abs() < 1e-12);
    }
}

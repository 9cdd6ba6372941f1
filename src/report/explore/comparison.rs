//! Two partitions, or a partition and an attribute: how far they agree, and which nodes moved.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::paging::best_connected;
use crate::graph::read::is_missing;
use crate::graph::{Graph, NodeId, TextList, Truth};
use crate::invalid::Invalid;
use crate::report::answer::{Groups, labelled_groups, membership, with_singletons};
use crate::report::score::ContingencyTable;

const LISTED_MOVERS: usize = 1000;

/// How two partitions differ. In the scores, an unassigned node is a community of its own.
#[derive(Serialize, ToSchema)]
pub(crate) struct Comparison {
    /// The nodes that are compared: those whose labels both graphs have, and that have a contact in any period
    /// that is compared.
    shared: usize,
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

/// How a partition differs from the groups that have equal values of an attribute.
#[derive(Serialize, ToSchema)]
pub(crate) struct AttributeComparison {
    /// The nodes that are compared: those that have the attribute, and in a period, a contact.
    shared: usize,
    nmi: f64,
    ami: f64,
    ari: f64,
    /// Every pair of a community and a value that share a node, largest first.
    flows: Vec<AttributeFlow>,
    /// The nodes in flows that are not `matched`.
    moved_count: usize,
    /// The 1,000 of those with the highest degree.
    moved: Vec<AttributeMover>,
}

#[derive(Serialize, ToSchema)]
struct AttributeFlow {
    /// A community's place in the result; null for the unassigned nodes.
    #[schema(required)]
    from: Option<u32>,
    /// A value of the attribute.
    to: String,
    nodes: u32,
    /// Whether the two count as one group. Flows are matched in order, and a community or a value only once.
    matched: bool,
}

#[derive(Serialize, ToSchema)]
struct AttributeMover {
    label: String,
    #[schema(required)]
    from: Option<u32>,
    to: String,
}

/// One of the two partitions that are compared.
pub(crate) struct Side<'a> {
    graph: &'a Graph,
    community_of: Vec<Option<u32>>,
    /// Whether a node without a community is left out, as one is that has no contact in a period.
    omits_unassigned: bool,
}

impl<'a> Side<'a> {
    pub fn new(graph: &'a Graph, groups: Groups) -> Self {
        let community_of = groups.membership(graph.nodes());
        Self { graph, community_of, omits_unassigned: groups.numbers.is_some() }
    }

    fn has(&self, node: NodeId) -> bool {
        !self.omits_unassigned || self.community_of[node as usize].is_some()
    }
}

impl Comparison {
    /// The most memory that a comparison takes, which is when every node is a flow of its own.
    pub const BYTES_PER_NODE: u64 = 256;

    pub fn of(first: &Side, second: &Side) -> Result<Self, Invalid> {
        let graph = first.graph;
        let has_same_labels = graph.labels() == second.graph.labels();
        let twin_of =
            |node| if has_same_labels { Some(node) } else { second.graph.find(&graph.label(node)) };
        let (mut nodes, mut from, mut to) = (Vec::new(), Vec::new(), Vec::new());
        for node in (0..graph.nodes()).filter(|&node| first.has(node)) {
            let Some(twin) = twin_of(node).filter(|&twin| second.has(twin)) else { continue };
            nodes.push(node);
            from.push(first.community_of[node as usize]);
            to.push(second.community_of[twin as usize]);
        }
        if nodes.is_empty() {
            return Err(Invalid::whole(
                "there is nothing to compare, since the two sides have no node in common",
            ));
        }

        let flows = flows(&from, &to);
        let matched = flows.iter().filter(|flow| flow.matched);
        let stays = HashSet::<_>::from_iter(matched.map(|flow| (flow.from, flow.to)));
        let has_moved = |&place: &usize| !stays.contains(&(from[place], to[place]));
        let movers = Vec::from_iter((0..nodes.len()).filter(has_moved).map(|place| nodes[place]));
        let moved_count = movers.len();
        let mover = |node: NodeId| {
            let place = nodes.partition_point(|&other| other < node);
            Mover { label: graph.label(node).into(), from: from[place], to: to[place] }
        };
        let moved = best_connected(graph, movers, LISTED_MOVERS).into_iter().map(mover).collect();

        let theirs = Truth::new(with_singletons(&to).map(Some).collect());
        let table = ContingencyTable::new(&Vec::from_iter(with_singletons(&from)), &theirs);
        let (nmi, ami, ari) = (table.nmi(), table.ami(), table.ari());
        Ok(Self { shared: nodes.len(), nmi, ami, ari, flows, moved_count, moved })
    }
}

impl AttributeComparison {
    /// `values` has one for each node, which is empty or a mark such as `NA` where it has none.
    pub fn of(first: &Side, values: &TextList) -> Result<Self, Invalid> {
        let by_node = (0..values.len()).map(|node| {
            Some(values.get(node)).filter(|value| !value.is_empty() && !is_missing(value))
        });
        let (names, members): (Vec<_>, Vec<_>) = labelled_groups(by_node).into_iter().unzip();
        let community_of = membership(first.graph.nodes(), &members);
        let second = Side { graph: first.graph, community_of, omits_unassigned: true };
        let Comparison { shared, nmi, ami, ari, flows, moved_count, moved } =
            Comparison::of(first, &second)?;

        let name = |value: Option<u32>| value.map_or("", |value| names[value as usize]).to_owned();
        let flow = |Flow { from, to, nodes, matched }| AttributeFlow {
            from,
            to: name(to),
            nodes,
            matched,
        };
        let mover = |Mover { label, from, to }| AttributeMover { label, from, to: name(to) };
        let (flows, moved) =
            (flows.into_iter().map(flow).collect(), moved.into_iter().map(mover).collect());
        Ok(Self { shared, nmi, ami, ari, flows, moved_count, moved })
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
        let second = [vec![3, 4, 5], vec![0, 1, 2]];
        let side = |members| Side::new(&graph, Groups { members, numbers: None });
        let comparison = Comparison::of(&side(&first), &side(&second)).unwrap();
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

//! Every connected graph of up to 7 nodes, once.
//!
//! A connected graph has a node without which it stays connected. So those of n nodes all come from those
//! of n − 1, by adding a node with each possible set of neighbours. A canonical labelling weeds out repeats.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use serde::Deserialize;
use utoipa::ToSchema;

use super::{Built, Forecast, Generated, Model};
use crate::graph::{Graph, NodeId};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::random::Random;

pub(crate) const MOST_SMALL_NODES: u32 = 7;

/// A graph as a bit for each pair. They sort by their number of edges first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EdgeSet {
    count: u32,
    bits: u32,
}

fn bit_of(a: NodeId, b: NodeId) -> u32 {
    let (low, high) = (a.min(b), a.max(b));
    1 << (high * (high - 1) / 2 + low)
}

impl EdgeSet {
    fn of(bits: u32) -> Self {
        Self { count: bits.count_ones(), bits }
    }

    fn edges(self) -> impl Iterator<Item = (NodeId, NodeId)> {
        let pairs = (1..MOST_SMALL_NODES).flat_map(|high| (0..high).map(move |low| (low, high)));
        pairs.filter(move |&(low, high)| self.bits & bit_of(low, high) != 0)
    }

    /// The least of its relabellings in which the degrees descend.
    fn canonical(self, nodes: u32) -> Self {
        let mut degrees = vec![0; nodes as usize];
        for (low, high) in self.edges() {
            degrees[low as usize] += 1;
            degrees[high as usize] += 1;
        }
        Self::of(self.least_completion(&degrees, &mut Vec::new(), 0))
    }

    /// `labelled` has the nodes that have their new labels, in that order, and `bits` the edges among them.
    fn least_completion(self, degrees: &[u32], labelled: &mut Vec<NodeId>, bits: u32) -> u32 {
        let unlabelled = (0..degrees.len() as NodeId).filter(|node| !labelled.contains(node));
        let mut candidates = Vec::from_iter(unlabelled);
        let highest = candidates.iter().map(|&node| degrees[node as usize]).max();
        candidates.retain(|&node| Some(degrees[node as usize]) == highest);
        let label = labelled.len() as NodeId;
        let completion = |node: NodeId| {
            let joined =
                (0..).zip(&*labelled).filter(|&(_, &old)| self.bits & bit_of(old, node) != 0);
            let bits = joined.fold(bits, |bits, (other, _)| bits | bit_of(other, label));
            labelled.push(node);
            let least = self.least_completion(degrees, labelled, bits);
            labelled.pop();
            least
        };
        candidates.into_iter().map(completion).min().unwrap_or(bits)
    }
}

fn connected_graphs(nodes: u32) -> &'static [EdgeSet] {
    static BY_NODES: [OnceLock<Vec<EdgeSet>>; MOST_SMALL_NODES as usize] =
        [const { OnceLock::new() }; _];
    BY_NODES[nodes as usize - 1].get_or_init(|| {
        let newest = nodes - 1;
        if newest == 0 {
            return vec![EdgeSet::of(0)];
        }
        let mut all = BTreeSet::new();
        for smaller in connected_graphs(newest) {
            for neighbours in 1..1 << newest {
                let grown = EdgeSet::of(smaller.bits | (neighbours * bit_of(0, newest)));
                all.insert(grown.canonical(nodes));
            }
        }
        all.into_iter().collect()
    })
}

/// One of the graphs of the model `small`.
#[derive(Clone, Copy)]
pub(crate) struct SmallGraph {
    pub index: u32,
    nodes: u32,
    edges: EdgeSet,
}

impl SmallGraph {
    /// In the order of their indices. Those of each size are worked out only when they are reached.
    fn all_up_to(most_nodes: u32) -> impl Iterator<Item = Self> {
        let of_size = |nodes| connected_graphs(nodes).iter().map(move |&edges| (nodes, edges));
        let all = (0..).zip((1..=most_nodes).flat_map(of_size));
        all.map(|(index, (nodes, edges))| Self { index, nodes, edges })
    }

    /// In the order of their indices, and so by their edges. `nodes` is at most [`MOST_SMALL_NODES`].
    pub fn with_nodes(nodes: u32) -> impl Iterator<Item = Self> {
        Self::all_up_to(nodes).filter(move |graph| graph.nodes == nodes)
    }

    pub fn is_tree(&self) -> bool {
        self.edges.count < self.nodes
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Small {
    /// Its place among the 996, which are ordered by their nodes and then by their edges.
    #[schema(maximum = 995)]
    index: u64,
    /// Another label for each node in turn: the numbers from 0, in any order.
    labels: Option<Vec<u32>>,
}

impl Small {
    fn graph(&self) -> Result<SmallGraph, Invalid> {
        let mut all = SmallGraph::all_up_to(MOST_SMALL_NODES);
        all.find(|graph| u64::from(graph.index) == self.index).ok_or_else(|| {
            Invalid::at("index", format!("`index` must be from 0 to 995, not {}", self.index))
        })
    }
}

impl Model for Small {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let SmallGraph { nodes, edges, .. } = self.graph()?;
        if let Some(labels) = &self.labels
            && (labels.len() != nodes as usize || !(0..nodes).all(|node| labels.contains(&node)))
        {
            let detail = format!("`labels` must have each number from 0 to {} once", nodes - 1);
            return Err(Invalid::at("labels", detail));
        }
        Ok(Forecast::in_order(nodes, edges.count.into()))
    }

    fn build(&self, plan: Forecast, _: &Random, _: &Interrupt) -> Built {
        let label = |node: NodeId| self.labels.as_ref().map_or(node, |all| all[node as usize]);
        let edges = self.graph().into_iter().flat_map(|graph| graph.edges.edges());
        let graph = Graph::from_edges(plan.nodes, edges.map(|(a, b)| (label(a), label(b))));
        Ok(Generated { graph, truth: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    /// The counts are the sequences A001349 and A000055 of the OEIS.
    #[test]
    fn all_connected_graphs_and_trees_are_there() {
        let sizes = [1, 2, 3, 4, 5, 6, 7];
        assert_eq!(sizes.map(|n| SmallGraph::with_nodes(n).count()), [1, 1, 2, 6, 21, 112, 853]);
        let trees = |nodes| SmallGraph::with_nodes(nodes).filter(SmallGraph::is_tree).count();
        assert_eq!(sizes.map(trees), [1, 1, 1, 2, 3, 6, 11]);
    }

    /// A stored spec names its graph by its index, so this value never changes.
    #[test]
    fn the_order_is_pinned() {
        let all = SmallGraph::all_up_to(MOST_SMALL_NODES);
        let fingerprint = all.fold(0, |sum, graph| mix(sum ^ u64::from(graph.edges.bits)) ^ 1);
        insta::assert_snapshot!(format!("{fingerprint:016x}"));
    }
}

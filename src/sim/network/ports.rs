//! A shard's edges as its nodes see them, where handles are not indices.

use std::ops::Range;
use std::sync::Arc;

use crate::graph::{Adjacency, Weights};
use crate::random::{Purpose, Random, mix};
use crate::sim::{Naming, NodeId, Port, Settings};

/// The order of anonymous nodes' ports in one step. Each node's is drawn apart from the others': an order
/// that all shared would let them elect the node that is first at all its neighbours.
struct PortDraw<'a> {
    key: u64,
    forward: &'a [Option<NodeId>],
}

impl<'a> PortDraw<'a> {
    /// A static graph has only step 0.
    fn new(settings: &'a Settings, step: u64) -> Self {
        let key = Random::new(settings.seed, Purpose::Ports, step).bits(u64::BITS);
        Self { key, forward: &settings.forward }
    }

    /// The ports of `node` ascend by this. The forward edge comes first.
    fn order(&self, node: NodeId, neighbour: NodeId) -> u64 {
        if self.forward.get(node as usize) == Some(&Some(neighbour)) {
            return 0;
        }
        mix(self.key ^ (u64::from(node) << 32 | u64::from(neighbour))).max(1)
    }
}

/// The neighbours of each anonymous node of a static graph, in the order of its ports.
#[cfg(feature = "server")]
pub(crate) fn anonymous_ports(edges: &Adjacency, settings: &Settings) -> Vec<Vec<NodeId>> {
    let map = PortMap::new(edges, &(0..edges.nodes()), &Naming::Ports(None), settings, 0);
    (0..edges.nodes()).map(|node| map.indices[map.handles.entries_of(node)].to_vec()).collect()
}

/// The edges of one step at a shard's nodes, each node's in the order of its ports.
pub(in crate::sim) struct PortMap {
    pub step: u64,
    naming: Naming,
    /// The neighbours' handles, which ascend. Nodes outside the shard have none.
    pub handles: Arc<Adjacency>,
    /// The index of each of those neighbours.
    indices: Vec<NodeId>,
    /// The same lists in the graph's own order, with each neighbour's port.
    ports: Vec<u32>,
}

impl PortMap {
    pub fn new(
        edges: &Adjacency,
        range: &Range<NodeId>,
        naming: &Naming,
        settings: &Settings,
        step: u64,
    ) -> Self {
        let draw = PortDraw::new(settings, step);
        let mut offsets = vec![0; range.start as usize + 1];
        let (mut handles, mut indices) = (Vec::new(), Vec::new());
        let mut ports = vec![0; edges.volume(range) as usize];
        let mut ordered = Vec::new();
        for node in range.clone() {
            let order = |other| naming.id_of(other).unwrap_or_else(|| draw.order(node, other));
            ordered.extend(edges.of(node).iter().zip(0..).map(|(&other, at)| (order(other), at)));
            ordered.sort_unstable();
            let start = indices.len();
            for (port, (_, place)) in (0..).zip(ordered.drain(..)) {
                let index: NodeId = edges.of(node)[place];
                indices.push(index);
                ports[start + place] = port;
                handles.push(match naming {
                    Naming::Ranks(table) => table.rank_of(index),
                    _ => port,
                });
            }
            offsets.push(indices.len() as u32);
        }
        offsets.resize(edges.nodes() as usize + 1, indices.len() as u32);
        let handles = Arc::new(Adjacency::from_lists(offsets, handles));
        Self { step, naming: naming.clone(), handles, indices, ports }
    }

    /// The index of the node that `node` calls `handle`.
    pub fn index_of(&self, node: NodeId, handle: NodeId) -> Option<NodeId> {
        match &self.naming {
            Naming::Ranks(table) => table.index_at_rank(handle),
            _ => self.indices[self.handles.entries_of(node)].get(handle as usize).copied(),
        }
    }

    /// What `node` calls the node at `index`, and the port that leads there if it is a neighbour.
    /// `edges` are those that this map was made from.
    pub fn handle_of(&self, edges: &Adjacency, node: NodeId, index: NodeId) -> (NodeId, Port) {
        if let Naming::Ranks(table) = &self.naming {
            let rank = table.rank_of(index);
            return (rank, self.handles.rank_in_list(node, rank));
        }
        let port = self.ports[self.handles.entries_of(node)][edges.rank_in_list(node, index)];
        (port, port as Port)
    }

    /// The weights that go with [`handles`](Self::handles).
    pub fn reorder(&self, weights: &Weights, edges: &Adjacency) -> Weights {
        let mut by_port = vec![0.0; self.ports.len()];
        for node in 0..edges.nodes() {
            let entries = self.handles.entries_of(node);
            for (&port, &weight) in self.ports[entries.clone()].iter().zip(weights.of(edges, node))
            {
                by_port[entries.start + port as usize] = weight;
            }
        }
        Weights::of_entries(by_port)
    }
}

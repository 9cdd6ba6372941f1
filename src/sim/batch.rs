//! How nodes are split into shards, and what one shard hands another between rounds.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::NodeId;
use super::message::{Cell, Message};
use crate::graph::Topology;

/// Shards are consecutive ranges of ids, so that joining their batches keeps senders in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The first node of each shard, then the number of nodes.
    starts: Vec<NodeId>,
    /// A shard works through its nodes in bins of 2^`bin_bits`, whose mail fits in the cache.
    pub(super) bin_bits: u32,
}

pub(super) const LARGEST_BIN: usize = 1024;
const MESSAGES_PER_BIN: u64 = 32_768;

impl Layout {
    /// Cuts the nodes into `shards` ranges with about the same number of nodes and edges.
    pub fn new(topology: &Topology, shards: usize) -> Self {
        let nodes = topology.nodes();
        let work_before = |node: NodeId| match topology {
            Topology::Static(adjacency) => adjacency.volume(&(0..node)) + 8 * u64::from(node),
            Topology::Dynamic(_) => u64::from(node),
        };
        let mut starts = vec![0];
        let mut node = 0;
        for shard in 1..shards as u64 {
            while work_before(node) * (shards as u64) < work_before(nodes) * shard {
                node += 1;
            }
            starts.push(node);
        }
        starts.push(nodes);
        let mean_degree = 2 * topology.edges() / u64::from(nodes.max(1));
        let bin_size = (MESSAGES_PER_BIN / mean_degree.max(1)).clamp(64, LARGEST_BIN as u64);
        Self { starts, bin_bits: bin_size.ilog2() }
    }

    #[inline]
    pub fn shards(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn range(&self, shard: usize) -> Range<NodeId> {
        self.starts[shard]..self.starts[shard + 1]
    }

    #[inline]
    pub fn shard_of(&self, node: NodeId) -> usize {
        self.starts[1..self.shards()].partition_point(|&start| start <= node)
    }
}

/// A message to one node, named by its place in its shard.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Envelope {
    pub receiver: u32,
    pub sender: NodeId,
    pub cell: Cell,
}

/// Envelopes by bin, with a list of the bins in use so that a quiet round never visits the rest.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub(super) struct Bins {
    bins: Vec<Vec<Envelope>>,
    pub used: Vec<u32>,
}

impl Bins {
    #[inline]
    pub fn push(&mut self, bin_bits: u32, envelope: Envelope) {
        let index = (envelope.receiver >> bin_bits) as usize;
        if index >= self.bins.len() {
            self.bins.resize_with(index + 1, Vec::new);
        }
        let bin = &mut self.bins[index];
        if bin.is_empty() {
            self.used.push(index as u32);
        }
        bin.push(envelope);
    }

    pub fn get(&self, bin: u32) -> &[Envelope] {
        self.bins.get(bin as usize).map_or(&[], Vec::as_slice)
    }

    pub fn clear(&mut self) {
        for bin in self.used.drain(..) {
            self.bins[bin as usize].clear();
        }
    }
}

/// One round's messages from one shard to another, in the order of their senders.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub(super) struct Batch {
    /// Each broadcast once, however many of the receiving shard's nodes will hear it.
    pub broadcasts: Vec<(NodeId, Cell)>,
    pub unicasts: Bins,
    pub spill: Vec<u64>,
}

impl Batch {
    #[inline]
    pub fn push_broadcast(&mut self, sender: NodeId, message: &Message) {
        self.broadcasts.push((sender, message.to_cell(&mut self.spill)));
    }

    pub fn is_empty(&self) -> bool {
        self.broadcasts.is_empty() && self.unicasts.used.is_empty()
    }

    pub fn clear(&mut self) {
        self.broadcasts.clear();
        self.unicasts.clear();
        self.spill.clear();
    }
}

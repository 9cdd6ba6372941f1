//! How the nodes are split into shards, and a shard's nodes into bins.
//!
//! A *shard* is the nodes that one thread or worker runs. It works through them one *bin* at a time,
//! which is few enough nodes for all their messages to fit in the cache. A node's *place* is its
//! position in its shard, or in its bin, counted from 0.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::graph::Topology;
use crate::sim::NodeId;

/// Shards are consecutive ranges of ids, so that joining their batches keeps senders in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::sim) struct ShardLayout {
    /// The first node of each shard, then the number of nodes.
    starts: Vec<NodeId>,
    /// A bin has 2^`bin_bits` nodes.
    pub bin_bits: u32,
}

/// The most nodes in a bin.
pub(in crate::sim) const LARGEST_BIN: usize = 1024;
const MESSAGES_PER_BIN: u64 = 131_072;

impl ShardLayout {
    /// Cuts the nodes into `shards` ranges with about the same number of nodes and edges.
    pub fn new(topology: &Topology, shards: usize) -> Self {
        let nodes = topology.nodes();
        let work_before = |node: NodeId| match topology {
            Topology::Static { edges, .. } => edges.volume(&(0..node)) + 8 * u64::from(node),
            _ => u64::from(node),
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
        let bin_size = (MESSAGES_PER_BIN / mean_degree.max(1)).clamp(16, LARGEST_BIN as u64);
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

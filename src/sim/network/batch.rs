//! How nodes are split into shards, and what one shard hands another between rounds.

use std::mem::take;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::graph::Topology;
use crate::sim::NodeId;
use crate::sim::message::bits::Cell;

/// Shards are consecutive ranges of ids, so that joining their batches keeps senders in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The first node of each shard, then the number of nodes.
    starts: Vec<NodeId>,
    /// A shard works through its nodes in bins of 2^`bin_bits`, whose mail fits in the cache.
    pub(in crate::sim) bin_bits: u32,
}

pub(in crate::sim) const LARGEST_BIN: usize = 1024;
const MESSAGES_PER_BIN: u64 = 131_072;

impl Layout {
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

/// A message to one node, which is named by its place in its shard.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::sim) struct Envelope {
    /// Sender and receiver in one word, so that writing an envelope is two stores.
    ends: u64,
    pub cell: Cell,
}

impl Envelope {
    #[inline(always)]
    pub fn new(sender: NodeId, receiver: u32, cell: Cell) -> Self {
        Self { ends: u64::from(sender) | u64::from(receiver) << 32, cell }
    }

    #[inline(always)]
    pub fn sender(self) -> NodeId {
        self.ends as NodeId
    }

    #[inline(always)]
    pub fn receiver(self) -> u32 {
        (self.ends >> 32) as u32
    }
}

type Chunk = Vec<Envelope>;
const CHUNK_ENVELOPES: usize = 64;
const POOLED_CHUNKS: usize = 1024;

/// Chunks that have just been read. Writing new envelopes to them, while they are still in the
/// cache, saves a trip to memory for each.
#[derive(Default)]
pub(in crate::sim) struct ChunkPool(Vec<Chunk>);

impl ChunkPool {
    fn give(&mut self, mut chunk: Chunk) {
        if self.0.len() < POOLED_CHUNKS && chunk.capacity() == CHUNK_ENVELOPES {
            chunk.clear();
            self.0.push(chunk);
        }
    }
}

/// Envelopes by bin, with a list of the bins in use so that a quiet round never visits the rest.
#[derive(Debug, Default, Clone)]
pub(in crate::sim) struct Bins {
    open: Vec<Chunk>,
    full: Vec<Vec<Chunk>>,
    pub used: Vec<u32>,
}

impl Bins {
    #[inline(always)]
    pub fn push(&mut self, bin: u32, envelope: Envelope, pool: &mut ChunkPool) {
        match self.open.get_mut(bin as usize) {
            Some(chunk) if chunk.len() < chunk.capacity() => chunk.push(envelope),
            _ => self.push_to_new_chunk(bin, envelope, pool),
        }
    }

    #[inline(never)]
    fn push_to_new_chunk(&mut self, bin: u32, envelope: Envelope, pool: &mut ChunkPool) {
        let mut chunk = pool.0.pop().unwrap_or_else(|| Vec::with_capacity(CHUNK_ENVELOPES));
        chunk.push(envelope);
        self.add_chunk(bin, chunk);
    }

    fn add_chunk(&mut self, bin: u32, chunk: Chunk) {
        let index = bin as usize;
        if index >= self.open.len() {
            self.open.resize_with(index + 1, Vec::new);
            self.full.resize_with(index + 1, Vec::new);
        }
        match std::mem::replace(&mut self.open[index], chunk) {
            none if none.is_empty() => self.used.push(bin),
            full => self.full[index].push(full),
        }
    }

    /// A bin's envelopes, in the order in which they came.
    pub fn chunks(&self, bin: u32) -> impl Iterator<Item = &Chunk> {
        let full = self.full.get(bin as usize).map_or(&[][..], Vec::as_slice);
        full.iter().chain(self.open.get(bin as usize))
    }

    /// Counts a bin's envelopes, and reads a word from each cache line of them. These reads do not
    /// wait for each other, as the sort's would.
    pub fn preload(&self, bin: u32) -> usize {
        let (mut count, mut touched) = (0, 0);
        for chunk in self.chunks(bin) {
            count += chunk.len();
            touched ^= chunk.chunks_exact(4).fold(0, |touched, line| touched ^ line[0].cell);
        }
        std::hint::black_box(touched);
        count
    }

    pub fn recycle(&mut self, bin: u32, pool: &mut ChunkPool) {
        if let Some(open) = self.open.get_mut(bin as usize).filter(|open| !open.is_empty()) {
            self.full[bin as usize].drain(..).for_each(|chunk| pool.give(chunk));
            pool.give(take(open));
        }
    }

    pub fn clear(&mut self, pool: &mut ChunkPool) {
        while let Some(bin) = self.used.pop() {
            self.recycle(bin, pool);
        }
    }
}

#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub(in crate::sim) struct Broadcasts {
    pub list: Vec<(NodeId, Cell)>,
    pub spill: Vec<u64>,
}

/// One round's messages from one shard to another, in the order of their senders.
#[derive(Debug, Default, Clone)]
pub(in crate::sim) struct Batch {
    /// Each broadcast once, however many of the receiving shard's nodes will hear it.
    pub broadcasts: Broadcasts,
    pub unicasts: Bins,
    pub spill: Vec<u64>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.broadcasts.list.is_empty() && self.unicasts.used.is_empty()
    }

    pub fn clear(&mut self, pool: &mut ChunkPool) {
        self.broadcasts.list.clear();
        self.broadcasts.spill.clear();
        self.unicasts.clear(pool);
        self.spill.clear();
    }
}

/// A part of a batch on its way to another process. Small parts keep the transport's buffers small.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::sim) struct Piece {
    broadcasts: Broadcasts,
    unicasts: Vec<Chunk>,
    spill: Vec<u64>,
}

const PIECE_MESSAGES: usize = 8192;

impl Batch {
    /// Empties the batch into `send`, and returns the last piece.
    pub fn split(&mut self, mut send: impl FnMut(Piece)) -> Piece {
        let mut piece = Piece::default();
        for list in self.broadcasts.list.chunks(PIECE_MESSAGES) {
            piece.broadcasts.list = list.to_vec();
            if list.len() == PIECE_MESSAGES {
                send(take(&mut piece));
            }
        }
        self.broadcasts.list.clear();
        let Bins { open, full, used } = &mut self.unicasts;
        for bin in used.drain(..).map(|bin| bin as usize) {
            for chunk in full[bin].drain(..).chain([take(&mut open[bin])]) {
                piece.unicasts.push(chunk);
                if piece.unicasts.len() == PIECE_MESSAGES / CHUNK_ENVELOPES {
                    send(take(&mut piece));
                }
            }
        }
        (piece.broadcasts.spill, piece.spill) =
            (take(&mut self.broadcasts.spill), take(&mut self.spill));
        piece
    }

    /// Pieces must come in the order in which they were split off.
    pub fn absorb(&mut self, piece: Piece, bin_bits: u32) {
        self.broadcasts.list.extend(piece.broadcasts.list);
        self.broadcasts.spill.extend(piece.broadcasts.spill);
        self.spill.extend(piece.spill);
        for chunk in piece.unicasts {
            self.unicasts.add_chunk(chunk[0].receiver() >> bin_bits, chunk);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_is_whole_again_after_travelling_in_pieces() {
        let (mut sent, mut pieces, mut received) = (Batch::default(), Vec::new(), Batch::default());
        for sender in 0..20_000 {
            sent.broadcasts.list.push((sender, sender.into()));
            let envelope = Envelope::new(sender, sender % 1000, 1);
            sent.unicasts.push(envelope.receiver() >> 8, envelope, &mut ChunkPool::default());
        }
        (sent.spill, sent.broadcasts.spill) = (vec![1, 2], vec![3]);
        let before = format!("{sent:?}");
        let last = sent.split(|piece| pieces.push(piece));
        assert!(sent.is_empty() && pieces.len() == 4);
        pieces.into_iter().chain([last]).for_each(|piece| received.absorb(piece, 8));
        assert!(format!("{received:?}") == before);
    }
}

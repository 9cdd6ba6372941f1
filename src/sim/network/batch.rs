//! What one shard hands another between two rounds.

use std::mem::take;

use serde::{Deserialize, Serialize};

use crate::sim::NodeId;
use crate::sim::message::payload::Payload;

/// A message to one node, which is named by its place in its shard.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Envelope {
    /// The sender and the receiver share one word, so that writing an envelope is two stores.
    ends: u64,
    pub payload: Payload,
}

impl Envelope {
    #[inline(always)]
    pub fn new(sender: NodeId, receiver: u32, payload: Payload) -> Self {
        Self { ends: u64::from(sender) | u64::from(receiver) << 32, payload }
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
pub(super) struct Bins {
    /// For each bin, the chunk that is being filled.
    open: Vec<Chunk>,
    /// For each bin, its earlier chunks.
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

    /// Counts a bin's envelopes, and brings them into the cache by reading a word of each cache line.
    /// The processor can overlap these misses, which it could not do while it sorts the envelopes.
    pub fn preload(&self, bin: u32) -> usize {
        let (mut count, mut touched) = (0, 0);
        for chunk in self.chunks(bin) {
            count += chunk.len();
            touched ^= chunk.chunks_exact(4).fold(0, |touched, line| touched ^ line[0].payload);
        }
        std::hint::black_box(touched);
        count
    }

    /// Empties a bin, and gives its chunks to `pool`.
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
pub(super) struct Broadcasts {
    /// Each sender with its message.
    pub list: Vec<(NodeId, Payload)>,
    pub spill: Vec<u64>,
}

/// One round's messages from one shard to another, in the order of their senders.
#[derive(Debug, Default, Clone)]
pub(in crate::sim) struct Batch {
    /// Each broadcast once, however many of the receiving shard's nodes will hear it.
    pub(super) broadcasts: Broadcasts,
    pub(super) unicasts: Bins,
    /// The bits of the long messages among `unicasts`.
    pub(super) spill: Vec<u64>,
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

    /// Empties the batch into parts. It passes the full ones to `send`, and returns the last.
    pub fn split(&mut self, mut send: impl FnMut(BatchPart)) -> BatchPart {
        let mut part = BatchPart::default();
        for list in self.broadcasts.list.chunks(PART_MESSAGES) {
            part.broadcasts.list = list.to_vec();
            if list.len() == PART_MESSAGES {
                send(take(&mut part));
            }
        }
        self.broadcasts.list.clear();
        let Bins { open, full, used } = &mut self.unicasts;
        for bin in used.drain(..).map(|bin| bin as usize) {
            for chunk in full[bin].drain(..).chain([take(&mut open[bin])]) {
                part.unicasts.push(chunk);
                if part.unicasts.len() == PART_MESSAGES / CHUNK_ENVELOPES {
                    send(take(&mut part));
                }
            }
        }
        (part.broadcasts.spill, part.spill) =
            (take(&mut self.broadcasts.spill), take(&mut self.spill));
        part
    }

    /// Adds a part that has arrived. Parts must come in the order in which they were split off.
    pub fn absorb(&mut self, part: BatchPart, bin_bits: u32) {
        self.broadcasts.list.extend(part.broadcasts.list);
        self.broadcasts.spill.extend(part.broadcasts.spill);
        self.spill.extend(part.spill);
        for chunk in part.unicasts {
            self.unicasts.add_chunk(chunk[0].receiver() >> bin_bits, chunk);
        }
    }
}

/// A part of a batch on its way to another process. Small parts keep the transport's buffers small.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::sim) struct BatchPart {
    broadcasts: Broadcasts,
    unicasts: Vec<Chunk>,
    spill: Vec<u64>,
}

const PART_MESSAGES: usize = 8192;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_is_whole_again_after_travelling_in_parts() {
        let (mut sent, mut parts, mut received) = (Batch::default(), Vec::new(), Batch::default());
        for sender in 0..20_000 {
            sent.broadcasts.list.push((sender, sender.into()));
            let envelope = Envelope::new(sender, sender % 1000, 1);
            sent.unicasts.push(envelope.receiver() >> 8, envelope, &mut ChunkPool::default());
        }
        (sent.spill, sent.broadcasts.spill) = (vec![1, 2], vec![3]);
        let before = format!("{sent:?}");
        let last = sent.split(|part| parts.push(part));
        assert!(sent.is_empty() && parts.len() == 4);
        parts.into_iter().chain([last]).for_each(|part| received.absorb(part, 8));
        assert!(format!("{received:?}") == before);
    }
}

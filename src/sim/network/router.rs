//! Putting each message in the batch for its receiver's shard.

use std::mem::{replace, swap};

use super::batch::{Batch, Broadcasts, ChunkPool, Envelope};
use super::{Outgoing, ShardLayout};
use crate::sim::NodeId;
use crate::sim::message::payload::{Payload, copy_spill};

/// The [reach](Router::reach) of no broadcasts.
const NO_REACH: [NodeId; 2] = [NodeId::MAX, 0];

/// Its methods take the `spill` area that holds the bits of a long message.
pub(in crate::sim) struct Router {
    layout: ShardLayout,
    own_shard: usize,
    /// This round's broadcasts, which go to the batches at its end.
    broadcasts: Broadcasts,
    /// The lowest and the highest node that these broadcasts reach.
    reach: [NodeId; 2],
    /// One for each shard.
    batches: Vec<Batch>,
    pub pool: ChunkPool,
}

impl Router {
    pub fn new(layout: ShardLayout, own_shard: usize) -> Self {
        let batches = vec![Batch::default(); layout.shards()];
        let (broadcasts, pool) = Default::default();
        Self { layout, own_shard, broadcasts, reach: NO_REACH, batches, pool }
    }

    /// Stores one message for all the sender's neighbours, from the `lowest` to the `highest`.
    #[inline(always)]
    pub fn broadcast(
        &mut self,
        from: NodeId,
        [lowest, highest]: [NodeId; 2],
        payload: Payload,
        spill: &[u64],
    ) {
        self.reach = [self.reach[0].min(lowest), self.reach[1].max(highest)];
        self.broadcasts.list.push((from, copy_spill(payload, spill, &mut self.broadcasts.spill)));
    }

    #[inline(always)]
    pub fn unicast(&mut self, from: NodeId, to: NodeId, payload: Payload, spill: &[u64]) {
        let shard = self.layout.shard_of(to);
        let batch = &mut self.batches[shard];
        let place = to - self.layout.range(shard).start;
        let envelope = Envelope::new(from, place, copy_spill(payload, spill, &mut batch.spill));
        batch.unicasts.push(place >> self.layout.bin_bits, envelope, &mut self.pool);
    }

    /// [`unicast`](Self::unicast) for messages that are sorted by receiver, and so by shard. It looks
    /// up each shard only once.
    #[inline(always)]
    pub fn unicast_sorted(&mut self, from: NodeId, mut sent: &[Outgoing], spill: &[u64]) {
        let bin_bits = self.layout.bin_bits;
        while let Some(next) = sent.first() {
            let shard = self.layout.shard_of(next.receiver());
            let (batch, range) = (&mut self.batches[shard], self.layout.range(shard));
            while let [message, later @ ..] = sent
                && message.receiver() < range.end
            {
                let place = message.receiver() - range.start;
                let payload = copy_spill(message.payload, spill, &mut batch.spill);
                let envelope = Envelope::new(from, place, payload);
                batch.unicasts.push(place >> bin_bits, envelope, &mut self.pool);
                sent = later;
            }
        }
    }

    /// Swaps this round's batches for `emptied`, the ones that the shard has read in this round.
    #[inline]
    pub fn end_round(&mut self, emptied: &mut Vec<Batch>) {
        // The emptied lists of broadcasts go out again at once, so that only one set of them ever
        // grows.
        for (incoming, outgoing) in emptied.iter_mut().zip(&mut self.batches) {
            swap(&mut incoming.broadcasts, &mut outgoing.broadcasts);
        }
        if !self.broadcasts.list.is_empty() {
            self.share_broadcasts();
        }
        swap(emptied, &mut self.batches);
    }

    /// Copies the broadcasts to each shard that they may reach. That is done in one go, since single
    /// writes to memory that another core has read would each wait for that core.
    fn share_broadcasts(&mut self) {
        let [lowest, highest] = replace(&mut self.reach, NO_REACH);
        let reached = self.layout.shard_of(lowest)..=self.layout.shard_of(highest);
        for shard in reached.filter(|&shard| shard != self.own_shard) {
            let copy = &mut self.batches[shard].broadcasts;
            copy.list.extend_from_slice(&self.broadcasts.list);
            copy.spill.extend_from_slice(&self.broadcasts.spill);
        }
        swap(&mut self.batches[self.own_shard].broadcasts, &mut self.broadcasts);
    }
}

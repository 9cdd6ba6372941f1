//! A message that a node has sent in its turn, and that the outbox has not yet taken.

use crate::sim::NodeId;
use crate::sim::message::payload::{Payload, long_bits};

/// The receiver of a broadcast.
pub(in crate::sim) const EVERYONE: NodeId = NodeId::MAX;

/// One call of `send` or `broadcast`.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Outgoing {
    pub payload: Payload,
    /// The receiver (32 bits), the size (16) and the phase (16), from the low end. They share one
    /// word so that sending is two stores.
    label: u64,
}

impl Outgoing {
    /// The largest size that [`bits`](Self::bits) tells exactly.
    pub const MOST_BITS: u32 = u16::MAX as u32 - 1;

    #[inline(always)]
    pub fn new(payload: Payload, receiver: NodeId, bits: u32, phase: u16) -> Self {
        let bits = u64::from(bits.min(u16::MAX.into()));
        Self { payload, label: u64::from(receiver) | bits << 32 | u64::from(phase) << 48 }
    }

    #[inline(always)]
    pub fn receiver(self) -> NodeId {
        self.label as NodeId
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        ((self.label >> 32) as u16).into()
    }

    /// The size of any message, however long.
    #[inline(always)]
    pub fn size(self, spill: &[u64]) -> u32 {
        if self.bits() <= Self::MOST_BITS { self.bits() } else { long_bits(self.payload, spill) }
    }

    pub fn addressed_to(self, receiver: NodeId) -> Self {
        Self { label: self.label >> 32 << 32 | u64::from(receiver), ..self }
    }

    #[inline(always)]
    pub fn phase(self) -> usize {
        (self.label >> 48) as usize
    }

    /// Whether `sent` all have one size and phase, and go to distinct receivers in ascending order.
    #[inline(always)]
    pub fn are_uniform(sent: &[Self]) -> bool {
        // Ascending labels whose first and last agree in size and phase all agree in them.
        let ascends = |a: &Self, b: &Self| a.label < b.label && b.receiver() != EVERYONE;
        sent.is_sorted_by(ascends) && sent[0].label >> 32 == sent[sent.len() - 1].label >> 32
    }

    /// The one receiver of a unicast, or the whole `audience` of a broadcast.
    #[inline(always)]
    pub fn receivers(self, audience: &[NodeId]) -> impl Iterator<Item = NodeId> {
        let single = Some(self.receiver()).filter(|&receiver| receiver != EVERYONE);
        single.map_or(audience, |_| &[]).iter().copied().chain(single)
    }
}

//! The small records of what a node has done in its turn.

use crate::sim::NodeId;
use crate::sim::message::bits::Cell;

/// The receiver of a broadcast.
pub(in crate::sim) const EVERYONE: NodeId = NodeId::MAX;

/// One call of `send` or `broadcast`.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Posting {
    pub cell: Cell,
    /// The receiver, the size and the phase in one word, so that posting is two stores.
    pub label: u64,
}

impl Posting {
    #[inline(always)]
    pub fn new(cell: Cell, receiver: NodeId, bits: u32, phase: u16) -> Self {
        let bits = u64::from(bits.min(u16::MAX.into()));
        Self { cell, label: u64::from(receiver) | bits << 32 | u64::from(phase) << 48 }
    }

    #[inline(always)]
    pub fn receiver(self) -> NodeId {
        self.label as NodeId
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        ((self.label >> 32) as u16).into()
    }

    #[inline(always)]
    pub fn phase(self) -> usize {
        (self.label >> 48) as usize
    }

    #[inline(always)]
    pub fn receivers(self, neighbours: &[NodeId]) -> impl Iterator<Item = NodeId> {
        let single = Some(self.receiver()).filter(|&receiver| receiver != EVERYONE);
        single.map_or(neighbours, |_| &[]).iter().copied().chain(single)
    }
}

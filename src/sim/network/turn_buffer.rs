//! Where a node leaves what it sends. A *turn* is a node's running time in one round: from when it
//! wakes until it waits again.

use std::collections::BTreeMap;

use super::Outgoing;
use crate::sim::NodeId;
use crate::sim::cost::Meter;
use crate::sim::message::FormatId;
use crate::sim::trace::FormatTable;

/// A shard has one, which the [`Outbox`](super::Outbox) empties after each node's turn.
pub(in crate::sim) struct TurnBuffer {
    pub outgoing: Vec<Outgoing>,
    /// The bits of the long messages among `outgoing`.
    pub spill: Vec<u64>,
    /// In a traced run, the formats of the declared messages among `outgoing`.
    pub(super) formats_by_receiver: BTreeMap<NodeId, FormatId>,
    /// This and the meter outlast a turn. They are here because both nodes and the outbox use them.
    pub formats: FormatTable,
    pub meter: Meter,
}

impl TurnBuffer {
    pub fn new(meter: Meter) -> Self {
        let (outgoing, spill, formats_by_receiver, formats) = Default::default();
        Self { outgoing, spill, formats_by_receiver, formats, meter }
    }

    #[cold]
    pub fn note_format(&mut self, receiver: NodeId, format: FormatId) {
        self.formats_by_receiver.insert(receiver, format);
    }
}

//! Where a node leaves what it sends. A *turn* is a node's running time in one round: from when it
//! wakes until it waits again.

use std::sync::Arc;

use super::Outgoing;
use crate::sim::cost::Meter;
use crate::sim::message::{Format, FormatId};
use crate::sim::trace::FormatTable;

/// A shard has one, which the [`Outbox`](super::Outbox) empties after each node's turn.
pub(in crate::sim) struct TurnBuffer {
    pub outgoing: Vec<Outgoing>,
    /// The bits of the long messages among `outgoing`.
    pub spill: Vec<u64>,
    /// In a traced run, the format of each of `outgoing`, up to the last that has one.
    pub(super) format_ids: Vec<Option<FormatId>>,
    /// This and the meter outlast a turn. They are here because both nodes and the outbox use them.
    pub formats: FormatTable,
    pub meter: Meter,
}

impl TurnBuffer {
    pub fn new(meter: Meter) -> Self {
        let (outgoing, spill, format_ids, formats) = Default::default();
        Self { outgoing, spill, format_ids, formats, meter }
    }

    /// Gives the last message its format.
    #[cold]
    pub fn note_format(&mut self, format: FormatId) {
        self.format_ids.resize(self.outgoing.len() - 1, None);
        self.format_ids.push(Some(format));
    }

    /// The format of the message at `place` in `outgoing`.
    pub(super) fn format_of(&self, place: usize) -> Option<Arc<Format>> {
        self.formats.get((*self.format_ids.get(place)?)?)
    }
}

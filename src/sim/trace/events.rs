//! What the nodes of a script do beside sending and showing: they print, go to sleep, and return.

use serde::{Deserialize, Serialize};

use crate::sim::NodeId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeEvent {
    pub round: u64,
    pub node: NodeId,
    pub kind: EventKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum EventKind {
    Printed(Box<str>),
    /// The node misses all mail that arrives before the round `until`.
    Slept {
        until: u64,
    },
    /// The value is JSON, which has null for a `number` that is not finite.
    Returned {
        value: Box<str>,
        number: Option<f64>,
    },
}

/// The most that a run records of printed lines.
pub(crate) const LOG_BYTES: usize = 1 << 20;
const ACTIVITY_BYTES: usize = 16 << 20;
/// What an event is counted as, beside its text.
const BYTES_PER_EVENT: usize = 64;

/// How much more may be recorded. Printing has room of its own, so that a talkative script still shows
/// who slept and who returned.
pub(in crate::sim) struct EventRoom {
    pub log: Room,
    pub activity: Room,
}

pub(in crate::sim) struct Room {
    bytes: usize,
    /// Once one event is left out, so are all later ones.
    pub is_exceeded: bool,
}

impl EventRoom {
    pub fn new() -> Self {
        let room = |bytes| Room { bytes, is_exceeded: false };
        Self { log: room(LOG_BYTES), activity: room(ACTIVITY_BYTES) }
    }

    fn room_for(&mut self, event: &NodeEvent) -> &mut Room {
        if matches!(event.kind, EventKind::Printed(_)) { &mut self.log } else { &mut self.activity }
    }

    /// Returns whether `event` fits.
    pub fn take(&mut self, event: &NodeEvent) -> bool {
        let text_bytes = match &event.kind {
            EventKind::Printed(text) | EventKind::Returned { value: text, .. } => text.len(),
            EventKind::Slept { .. } => 0,
        };
        let room = self.room_for(event);
        match room.bytes.checked_sub(BYTES_PER_EVENT + text_bytes) {
            Some(rest) => room.bytes = rest,
            None => room.is_exceeded = true,
        }
        !room.is_exceeded
    }
}

/// Collects the events of a shard's nodes, round by round.
#[cfg_attr(not(feature = "scripts"), allow(dead_code, reason = "only a script has events"))]
pub(in crate::sim) struct EventTracker {
    events: Vec<NodeEvent>,
    room: EventRoom,
}

impl EventTracker {
    pub fn new() -> Self {
        Self { events: Vec::new(), room: EventRoom::new() }
    }

    #[cfg(feature = "scripts")]
    pub fn add(&mut self, event: NodeEvent) {
        // The first event that does not fit is passed on too, and tells the recorder that some are missing.
        if !self.room.room_for(&event).is_exceeded {
            self.room.take(&event);
            self.events.push(event);
        }
    }

    /// The round's events, in the order of their nodes.
    #[inline]
    pub fn end_round(&mut self) -> Vec<NodeEvent> {
        std::mem::take(&mut self.events)
    }
}

//! What nodes do beside sending and showing: a script's print, go to sleep, decide and return, and any may
//! crash in the middle of a round.

use std::sync::Arc;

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
    Decided(Output),
    Returned(Output),
    /// Of the messages of its last turn, only those to these nodes are sent.
    CrashesMidRound {
        reaches: Arc<[NodeId]>,
    },
}

/// A value that a script's node gives as its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Output {
    pub json: Box<str>,
    /// The value, if it is a number. JSON has null for one that is not finite.
    pub number: Option<f64>,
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
            EventKind::Printed(text) => text.len(),
            EventKind::Decided(output) | EventKind::Returned(output) => output.json.len(),
            EventKind::CrashesMidRound { reaches } => size_of_val(&**reaches),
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
pub(in crate::sim) struct EventTracker {
    events: Vec<NodeEvent>,
    room: EventRoom,
}

impl EventTracker {
    pub fn new() -> Self {
        Self { events: Vec::new(), room: EventRoom::new() }
    }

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

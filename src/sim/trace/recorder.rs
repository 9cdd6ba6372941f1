//! Collecting the messages, state changes and events that the shards report, up to the run's limits.

use super::events::EventRoom;
use super::{FormatTable, NodeEvent, SentMessage, StateChange};
use crate::sim::{MAX_BANDWIDTH_BITS, Settings, Statistics};

/// What was recorded of some consecutive rounds.
#[derive(Default)]
pub(crate) struct Recorded {
    pub messages: Vec<SentMessage>,
    pub states: Vec<StateChange>,
    pub events: Vec<NodeEvent>,
}

pub(in crate::sim) struct Recorder {
    recorded: Recorded,
    is_traced: bool,
    traced_messages: u64,
    /// How many more messages may be recorded. One that is longer than any bandwidth counts as several.
    trace_room: usize,
    /// How many more state changes may be recorded.
    state_room: usize,
    event_room: EventRoom,
    formats: FormatTable,
}

impl Recorder {
    pub fn new(settings: &Settings) -> Self {
        let Settings { trace_limit, state_limit, .. } = *settings;
        Self {
            recorded: Recorded::default(),
            is_traced: trace_limit > 0,
            traced_messages: 0,
            trace_room: trace_limit,
            state_room: state_limit,
            event_room: EventRoom::new(),
            formats: FormatTable::default(),
        }
    }

    /// Keeps what fits of one round, and notes in `totals` if anything was left out. The round's
    /// messages must be counted in `totals` already.
    #[inline]
    pub fn record(
        &mut self,
        messages: Vec<SentMessage>,
        states: &[StateChange],
        totals: &mut Statistics,
    ) {
        if self.is_traced {
            self.record_messages(messages);
            totals.trace_truncated = totals.messages > self.traced_messages;
        }
        // A node's changes in one round are kept or left out together, since some of them alone
        // would show a state that the node was never in.
        for turn in states.chunk_by(StateChange::is_same_turn) {
            totals.states_truncated |= turn.len() > self.state_room;
            if totals.states_truncated {
                return;
            }
            self.state_room -= turn.len();
            self.recorded.states.extend_from_slice(turn);
        }
    }

    /// The same for a round's events.
    #[inline]
    pub fn record_events(&mut self, events: Vec<NodeEvent>, totals: &mut Statistics) {
        if events.is_empty() {
            return;
        }
        let room = &mut self.event_room;
        self.recorded.events.extend(events.into_iter().filter(|event| room.take(event)));
        totals.log_truncated = room.log.is_exceeded;
        totals.activity_truncated = room.activity.is_exceeded;
    }

    /// Takes what has been recorded since the last call, if anything has.
    #[inline]
    pub fn take(&mut self) -> Option<Recorded> {
        let Recorded { messages, states, events } = &self.recorded;
        let has_any = !(messages.is_empty() && states.is_empty() && events.is_empty());
        has_any.then(|| std::mem::take(&mut self.recorded))
    }

    fn record_messages(&mut self, mut messages: Vec<SentMessage>) {
        messages.retain(|sent| {
            let fits = self.trace_room > 0;
            let size = sent.bits.div_ceil(MAX_BANDWIDTH_BITS) as usize;
            self.trace_room = self.trace_room.saturating_sub(size);
            fits
        });
        self.traced_messages += messages.len() as u64;
        messages.iter_mut().for_each(|sent| self.formats.share(sent));
        // One round's messages can be the whole trace, so they are moved and not copied where possible.
        if self.recorded.messages.is_empty() {
            self.recorded.messages = messages;
        } else {
            self.recorded.messages.append(&mut messages);
        }
    }
}

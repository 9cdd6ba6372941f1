//! The sending side of a shard. It checks, counts, traces and routes the messages of each turn.
//!
//! A node that sends only appends to the [`TurnBuffer`]. All the rest follows when it waits, in loops
//! that are short enough for the processor to overlap their cache misses.

use super::fate::{Fate, Fates};
use super::model::SendRules;
use super::router::Router;
use super::{EVERYONE, Outgoing, ShardLayout, TurnBuffer};
use crate::graph::Adjacency;
use crate::sim::message::payload::words_of;
use crate::sim::{Error, NodeId, SentMessage, Settings};

pub(in crate::sim) struct Outbox {
    settings: Settings,
    rules: SendRules,
    /// How many messages the trace takes in this round.
    trace_room: usize,
    /// Whether each message must be looked at singly: for the trace, the k-machine model or its fate.
    is_itemised: bool,
    pub router: Router,
    /// This round's recorded messages.
    pub trace: Vec<SentMessage>,
    /// How the first node that broke the model's rules in this round did so.
    pub violation: Option<Error>,
}

impl Outbox {
    pub fn new(layout: ShardLayout, shard: usize, settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            rules: SendRules::in_round(1, settings),
            trace_room: 0,
            is_itemised: false,
            router: Router::new(layout, shard),
            trace: Vec::new(),
            violation: None,
        }
    }

    #[inline]
    pub fn begin_round(&mut self, round: u64, trace_room: usize) {
        let Settings { machines, faults, .. } = &self.settings;
        self.is_itemised = trace_room > 0 || machines.is_some() || !Fates::all_arrive(faults);
        self.rules = SendRules::in_round(round, &self.settings);
        self.trace_room = trace_room;
    }

    /// Sends what `from` has left in `turn`, which must not be empty. Like the methods below, it
    /// returns the number of messages, with one for each receiver of a broadcast.
    #[inline(always)]
    pub fn send_turn(&mut self, from: NodeId, edges: &Adjacency, turn: &mut TurnBuffer) -> u64 {
        let messages = match turn.outgoing[..] {
            [only] if self.rules.allow(only) && !self.is_itemised => match only.receiver() {
                EVERYONE => self.broadcast(from, edges.of(from), only, turn),
                to => {
                    turn.meter.count(only.phase(), only.bits(), 1);
                    self.router.unicast(from, to, only.payload, &turn.spill);
                    1
                }
            },
            _ => self.send_any(from, edges, turn),
        };
        turn.outgoing.clear();
        turn.spill.clear();
        messages
    }

    /// The general case of [`send_turn`](Self::send_turn).
    #[inline(never)]
    fn send_any(&mut self, from: NodeId, edges: &Adjacency, turn: &mut TurnBuffer) -> u64 {
        // Most turns do not need this list, and looking it up misses the cache.
        let neighbours = || edges.of(from);
        let first = turn.outgoing[0];
        // Nearly all turns are uniform, and then checking and counting the first message does for all.
        let is_uniform = Outgoing::are_uniform(&turn.outgoing);
        if !is_uniform || !self.rules.allow(first) {
            turn.outgoing.sort_unstable_by_key(|message| message.receiver());
            if let Some(violation) = self.rules.violation(from, &turn.outgoing) {
                // The broadcasts of a node without neighbours are no messages, and so break no rule.
                if !neighbours().is_empty() {
                    self.violation.get_or_insert(violation);
                }
                return 0;
            }
        }
        if self.is_itemised {
            let first_traced = self.trace.len();
            self.itemise(from, neighbours(), turn);
            if !Fates::all_arrive(&self.settings.faults) {
                return self.send_by_fate(from, neighbours(), first_traced, turn);
            }
        }
        if first.receiver() == EVERYONE {
            return self.broadcast(from, neighbours(), first, turn);
        }
        let messages = turn.outgoing.len() as u64;
        if is_uniform {
            turn.meter.count(first.phase(), first.bits(), messages);
        } else {
            turn.outgoing.iter().for_each(|each| turn.meter.count(each.phase(), each.bits(), 1));
        }
        self.router.unicast_sorted(from, &turn.outgoing, &turn.spill);
        messages
    }

    #[inline(always)]
    fn broadcast(
        &mut self,
        from: NodeId,
        neighbours: &[NodeId],
        message: Outgoing,
        turn: &mut TurnBuffer,
    ) -> u64 {
        if let (Some(&lowest), Some(&highest)) = (neighbours.first(), neighbours.last()) {
            turn.meter.count(message.phase(), message.bits(), neighbours.len() as u64);
            self.router.broadcast(from, [lowest, highest], message.payload, &turn.spill);
        }
        neighbours.len() as u64
    }

    /// Carries out each message's fate. A broadcast travels as single messages, since each has its
    /// own. The turn's messages are in the trace from `first_traced` on, as far as it had room.
    fn send_by_fate(
        &mut self,
        from: NodeId,
        neighbours: &[NodeId],
        first_traced: usize,
        turn: &mut TurnBuffer,
    ) -> u64 {
        let fates = Fates::in_round(self.rules.round, &self.settings);
        let mut messages = 0;
        for message in &turn.outgoing {
            for to in message.receivers(neighbours) {
                turn.meter.count(message.phase(), message.bits(), 1);
                match fates.of(from, to) {
                    Fate::Delivered => {
                        self.router.unicast(from, to, message.payload, &turn.spill);
                    }
                    Fate::Lost => {
                        turn.meter.lost_messages += 1;
                        if let Some(traced) = self.trace.get_mut(first_traced + messages) {
                            traced.is_lost = true;
                        }
                    }
                }
                messages += 1;
            }
        }
        messages as u64
    }

    /// Adds each message to its link in the k-machine model, and to the trace while that has room.
    fn itemise(&mut self, from: NodeId, neighbours: &[NodeId], turn: &mut TurnBuffer) {
        for message in &turn.outgoing {
            let bits = message.bits();
            if let Some(loads) = &mut turn.meter.link_loads {
                message.receivers(neighbours).for_each(|to| loads.add(from, to, bits));
            }
            let room = self.trace_room - self.trace.len();
            let format = turn.formats_by_receiver.get(&message.receiver());
            self.trace.extend(message.receivers(neighbours).take(room).map(|to| SentMessage {
                round: self.rules.round,
                from,
                to,
                bits,
                words: words_of(message.payload, &turn.spill),
                phase: turn.meter.phase_name(message.phase()),
                is_lost: false,
                format: format.and_then(|&id| turn.formats.get(id)),
            }));
        }
        turn.formats_by_receiver.clear();
    }
}

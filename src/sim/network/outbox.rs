//! The sending side of a shard. It checks, counts, traces and routes the messages of each turn.
//!
//! A node that sends only appends to the [`TurnBuffer`]. All the rest follows when it waits, in loops
//! that are short enough for the processor to overlap their cache misses. A turn is sent *in bulk*, with a
//! broadcast stored once, unless its messages must be looked at *singly*: for their fates, or for the trace.

use super::delivery::Inboxes;
use super::fate::{Address, Fate, Fates};
use super::in_flight::{Delayed, InFlight};
use super::router::Router;
use super::rules::SendRules;
use super::{EVERYONE, Outgoing, ShardLayout, TurnBuffer};
use crate::sim::message::payload::words_of;
use crate::sim::{Error, Ids, Model, NodeId, SentMessage, Settings};

pub(in crate::sim) struct Outbox {
    rules: SendRules,
    fates: Fates,
    /// In the clique, all its nodes.
    clique: Option<Vec<NodeId>>,
    /// Whether every turn is sent singly.
    is_always_single: bool,
    /// Whether a run without a trace could send a turn's only message without a closer look.
    is_plain: bool,
    /// The same in this round, in which the trace may still have room.
    has_shortcut: bool,
    /// How many messages the trace takes in this round.
    trace_room: usize,
    /// Present in the asynchronous model.
    in_flight: Option<InFlight>,
    pub router: Router,
    /// This round's recorded messages.
    pub trace: Vec<SentMessage>,
    /// How the first node that broke the model's rules in this round did so.
    pub violation: Option<Error>,
}

impl Outbox {
    pub fn new(layout: ShardLayout, shard: usize, settings: &Settings, nodes: u32) -> Self {
        let clique = (settings.model == Model::Clique).then(|| Vec::from_iter(0..nodes));
        let is_always_single = clique.is_some() || !Fates::are_plain(settings);
        let needs_a_look = settings.machines.is_some()
            || settings.is_broadcast_only
            || settings.ids != Ids::Sorted;
        Self {
            rules: SendRules::new(settings),
            fates: Fates::new(settings),
            clique,
            is_always_single,
            is_plain: !is_always_single && !needs_a_look,
            has_shortcut: false,
            trace_room: 0,
            in_flight: settings.delay.map(|_| InFlight::default()),
            router: Router::new(layout, shard),
            trace: Vec::new(),
            violation: None,
        }
    }

    #[inline]
    pub fn begin_round(&mut self, round: u64, trace_room: usize) {
        self.rules.begin_round(round);
        self.trace_room = trace_room;
        self.has_shortcut = self.is_plain && trace_room == 0;
        if !self.has_shortcut {
            self.fates.begin_round(round);
        }
    }

    #[inline]
    pub fn is_synchronous(&self) -> bool {
        self.in_flight.is_none()
    }

    /// Routes the delayed messages that arrive in the next round. Returns the next round that must run for
    /// the sake of any delayed message.
    #[cold]
    pub fn release_delayed(&mut self) -> Option<u64> {
        let in_flight = self.in_flight.as_mut()?;
        let next_round = self.rules.round + 1;
        let Some(arrivals) = in_flight.take(next_round) else {
            return Some(in_flight.next_arrival()? - 1);
        };
        for Delayed { from, to, payload } in arrivals.messages {
            self.fates.note_arrival(from, to, next_round);
            self.router.unicast(from, to, payload, &arrivals.spill);
        }
        Some(next_round)
    }

    /// Sends what `from` has left in `turn`, which must not be empty. Like the methods below, it
    /// returns the number of messages, with one for each receiver of a broadcast.
    #[inline(always)]
    pub fn send_turn(&mut self, from: NodeId, inboxes: &Inboxes, turn: &mut TurnBuffer) -> u64 {
        let messages = match turn.outgoing[..] {
            [only] if self.rules.allow(only) && self.has_shortcut => match only.receiver() {
                EVERYONE => self.broadcast(from, inboxes.edges.of(from), only, only.bits(), turn),
                to => {
                    turn.meter.count(only.phase(), only.bits(), 1);
                    self.router.unicast(from, to, only.payload, &turn.spill);
                    1
                }
            },
            _ => self.send_any(from, inboxes, turn),
        };
        turn.outgoing.clear();
        turn.spill.clear();
        messages
    }

    /// The general case of [`send_turn`](Self::send_turn).
    #[inline(never)]
    fn send_any(&mut self, from: NodeId, inboxes: &Inboxes, turn: &mut TurnBuffer) -> u64 {
        if let Some(ports) = &inboxes.ports {
            for message in turn.outgoing.iter_mut().filter(|each| each.receiver() != EVERYONE) {
                let index = ports.index_of(from, message.receiver());
                *message = message.addressed_to(index.expect("a node checks its receivers"));
            }
        }
        let is_single = self.is_always_single || self.trace.len() < self.trace_room;
        let messages = match is_single {
            true => self.send_singly(from, inboxes.edges.of(from), turn),
            false => self.send_in_bulk(from, inboxes, turn),
        };
        turn.format_ids.clear();
        messages
    }

    /// Sorts a turn's messages by receiver, and returns whether they may be sent.
    fn admit(
        &mut self,
        from: NodeId,
        sent: &mut [Outgoing],
        spill: &[u64],
        is_alone: bool,
    ) -> bool {
        sent.sort_unstable_by_key(|message| message.receiver());
        let Some(violation) = self.rules.violation(from, sent, spill) else { return true };
        // Broadcasts that have no receiver are no messages, and so break no rule.
        if !is_alone || sent[0].receiver() != EVERYONE {
            self.violation.get_or_insert(violation);
        }
        false
    }

    #[inline(always)]
    fn send_in_bulk(&mut self, from: NodeId, inboxes: &Inboxes, turn: &mut TurnBuffer) -> u64 {
        // Most turns do not need this list, and looking it up misses the cache.
        let neighbours = || inboxes.edges.of(from);
        let first = turn.outgoing[0];
        // Nearly all turns are uniform, and then checking and counting the first message does for all.
        let is_uniform = Outgoing::are_uniform(&turn.outgoing) && self.rules.allow(first);
        if !is_uniform || self.rules.is_broadcast_only {
            let is_alone = first.receiver() == EVERYONE && neighbours().is_empty();
            if !self.admit(from, &mut turn.outgoing, &turn.spill, is_alone) {
                return 0;
            }
        }
        if let Some(loads) = &mut turn.meter.link_loads {
            for message in &turn.outgoing {
                message.receivers(neighbours()).for_each(|to| loads.add(from, to, message.bits()));
            }
        }
        if first.receiver() == EVERYONE {
            return self.broadcast(from, neighbours(), first, first.size(&turn.spill), turn);
        }
        let messages = turn.outgoing.len() as u64;
        if is_uniform {
            turn.meter.count(first.phase(), first.bits(), messages);
        } else {
            for message in &turn.outgoing {
                turn.meter.count(message.phase(), message.size(&turn.spill), 1);
            }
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
        bits: u32,
        turn: &mut TurnBuffer,
    ) -> u64 {
        if let (Some(&lowest), Some(&highest)) = (neighbours.first(), neighbours.last()) {
            turn.meter.count(message.phase(), bits, neighbours.len() as u64);
            self.router.broadcast(from, [lowest, highest], message.payload, &turn.spill);
        }
        neighbours.len() as u64
    }

    /// The messages go in the order of their sending, which a link that delays them may have to keep.
    #[inline(never)]
    fn send_singly(&mut self, from: NodeId, neighbours: &[NodeId], turn: &mut TurnBuffer) -> u64 {
        let clique = self.clique.take();
        let audience = clique.as_deref().unwrap_or(neighbours);
        let is_alone = audience.iter().all(|&node| node == from);
        let first_traced = self.trace.len();
        let mut messages = 0;
        if self.admit(from, &mut turn.outgoing.clone(), &turn.spill, is_alone) {
            for number in 0..turn.outgoing.len() {
                let message = turn.outgoing[number];
                let is_meant = |&to: &NodeId| to != from || message.receiver() == from;
                for to in message.receivers(audience).filter(is_meant) {
                    messages += self.send_one(Address { from, to, number }, first_traced, turn);
                }
            }
        }
        self.trace[first_traced..].sort_by_key(|sent| sent.to);
        self.trace.truncate(self.trace_room);
        self.clique = clique;
        messages
    }

    /// Carries out the fate of one message. Its turn's place in the trace starts at `first_traced`.
    #[inline]
    fn send_one(&mut self, address: Address, first_traced: usize, turn: &mut TurnBuffer) -> u64 {
        let Address { from, to, number } = address;
        let message = turn.outgoing[number];
        let fate = self.fates.of(address);
        let mut arrives = None;
        match (fate, &mut self.in_flight) {
            (Fate::Unsent, _) => return 0,
            (Fate::Lost, _) => turn.meter.lost_messages += 1,
            (Fate::Arrives { .. }, None) => {
                self.router.unicast(from, to, message.payload, &turn.spill);
            }
            (Fate::Arrives { round }, Some(in_flight)) => {
                in_flight.hold(round, Delayed { from, to, payload: message.payload }, &turn.spill);
                arrives = Some(round);
            }
        }

        let bits = message.size(&turn.spill);
        turn.meter.count(message.phase(), bits, 1);
        if let Some(loads) = &mut turn.meter.link_loads {
            loads.add(from, to, bits);
        }
        if first_traced < self.trace_room {
            self.trace.push(SentMessage {
                round: self.rules.round,
                from,
                to,
                bits,
                words: words_of(message.payload, &turn.spill),
                phase: turn.meter.phase_name(message.phase()),
                is_lost: fate == Fate::Lost,
                arrives,
                format: turn.format_of(number),
            });
        }
        1
    }
}

//! The sending side of a shard: it enforces the bandwidth and counts every message.

use std::borrow::Cow;

use super::batch::{Batch, Envelope, Layout};
use super::machines::LinkLoads;
use super::round::{PhaseTraffic, RoundPlan, RoundReport, SentMessage};
use super::{Error, Message, NodeId, Port, Settings};

/// Who is sending, over which edges, and in which phase.
#[derive(Clone, Copy)]
pub(super) struct Sender<'a> {
    pub id: NodeId,
    pub neighbours: &'a [NodeId],
    pub phase: u32,
}

struct Phase {
    name: &'static str,
    messages: u64,
    bits: u64,
}

pub(super) struct Outbox {
    layout: Layout,
    first_node: NodeId,
    bandwidth: u32,
    round_limit: u64,
    plan: RoundPlan,
    /// The longest message that may be sent now: 0 once the round limit has passed.
    allowed_bits: u32,
    /// Whether each message must be looked at singly, for the trace or the machine links.
    itemised: bool,
    pub batches: Vec<Batch>,
    pub report: RoundReport,
    /// Messages sent by each of this shard's nodes.
    pub sent: Vec<u64>,
    phases: Vec<Phase>,
    link_loads: Option<LinkLoads>,
    /// A node runs once a round, so a turn ends when the sender or the round changes.
    turn: u64,
    turn_holder: Option<NodeId>,
    broadcast_turn: u64,
    port_turns: Vec<u64>,
}

impl Outbox {
    pub fn new(layout: Layout, shard: usize, settings: &Settings) -> Self {
        let range = layout.range(shard);
        Self {
            first_node: range.start,
            bandwidth: settings.bandwidth_bits,
            round_limit: settings.round_limit,
            plan: RoundPlan::default(),
            allowed_bits: 0,
            itemised: false,
            batches: vec![Batch::default(); layout.shards()],
            report: RoundReport::default(),
            sent: vec![0; range.len()],
            phases: vec![Phase { name: "main", messages: 0, bits: 0 }],
            link_loads: settings.machines.map(|k| LinkLoads::new(k, settings.seed, &layout)),
            turn: 0,
            turn_holder: None,
            broadcast_turn: 0,
            port_turns: Vec::new(),
            layout,
        }
    }

    pub fn begin_round(&mut self, plan: RoundPlan) {
        self.plan = plan;
        self.allowed_bits = if plan.round <= self.round_limit { self.bandwidth } else { 0 };
        self.itemised = plan.trace_room > 0 || self.link_loads.is_some();
        self.turn_holder = None;
    }

    pub fn end_round(&mut self) -> RoundReport {
        let mut report = std::mem::take(&mut self.report);
        for phase in self.phases.iter_mut().filter(|phase| phase.messages > 0) {
            report.traffic.push(PhaseTraffic {
                phase: Cow::Borrowed(phase.name),
                messages: std::mem::take(&mut phase.messages),
                bits: std::mem::take(&mut phase.bits),
            });
        }
        if let Some(loads) = &mut self.link_loads {
            report.crossings = loads.drain();
        }
        report
    }

    pub fn phase_index(&mut self, name: &'static str) -> u32 {
        let same_literal = self.phases.iter().position(|phase| std::ptr::eq(phase.name, name));
        let known = same_literal.or_else(|| self.phases.iter().position(|p| p.name == name));
        known.unwrap_or_else(|| {
            self.phases.push(Phase { name, messages: 0, bits: 0 });
            self.phases.len() - 1
        }) as u32
    }

    #[inline]
    pub fn broadcast(&mut self, sender: Sender, message: &Message) {
        let (Some(&lowest), Some(&highest)) = (sender.neighbours.first(), sender.neighbours.last())
        else {
            return;
        };
        if self.turn_holder == Some(sender.id) || !self.allows(message) {
            return self.refuse(sender.id, message.bits());
        }
        self.take_turn(sender.id);
        self.broadcast_turn = self.turn;
        self.count(sender, sender.neighbours, message);
        if let [only] = &mut self.batches[..] {
            return only.push_broadcast(sender.id, message);
        }
        for shard in self.layout.shard_of(lowest)..self.layout.shard_of(highest) + 1 {
            self.batches[shard].push_broadcast(sender.id, message);
        }
    }

    #[inline]
    pub fn send(&mut self, sender: Sender, port: Port, message: &Message) {
        let receiver = sender.neighbours[port];
        if self.turn_holder != Some(sender.id) {
            self.take_turn(sender.id);
            if self.port_turns.len() < sender.neighbours.len() {
                self.port_turns.resize(sender.neighbours.len(), 0);
            }
        }
        if self.broadcast_turn == self.turn
            || std::mem::replace(&mut self.port_turns[port], self.turn) == self.turn
            || !self.allows(message)
        {
            return self.refuse(sender.id, message.bits());
        }
        self.count(sender, &[receiver], message);
        let shard = self.layout.shard_of(receiver);
        let batch = &mut self.batches[shard];
        let envelope = Envelope {
            receiver: receiver - self.layout.range(shard).start,
            sender: sender.id,
            cell: message.to_cell(&mut batch.spill),
        };
        batch.unicasts.push(self.layout.bin_bits, envelope);
    }

    #[inline]
    fn allows(&self, message: &Message) -> bool {
        message.bits().wrapping_sub(1) < self.allowed_bits
    }

    #[inline]
    fn take_turn(&mut self, node: NodeId) {
        self.turn += 1;
        self.turn_holder = Some(node);
    }

    #[inline]
    fn count(&mut self, sender: Sender, receivers: &[NodeId], message: &Message) {
        let copies = receivers.len() as u64;
        let phase = &mut self.phases[sender.phase as usize];
        phase.messages += copies;
        phase.bits += copies * u64::from(message.bits());
        self.sent[(sender.id - self.first_node) as usize] += copies;
        self.report.max_message_bits = self.report.max_message_bits.max(message.bits());
        if self.itemised {
            self.itemise(sender.id, sender.phase, receivers, message);
        }
    }

    #[inline(never)]
    fn itemise(&mut self, from: NodeId, phase: u32, receivers: &[NodeId], message: &Message) {
        if let Some(loads) = &mut self.link_loads {
            receivers.iter().for_each(|&to| loads.add(from, to, message.bits()));
        }
        let room = self.plan.trace_room - self.report.trace.len();
        self.report.trace.extend(receivers.iter().take(room).map(|&to| SentMessage {
            round: self.plan.round,
            from,
            to,
            bits: message.bits(),
            words: message.words().collect(),
            phase: Cow::Borrowed(self.phases[phase as usize].name),
        }));
    }

    #[cold]
    fn refuse(&mut self, node: NodeId, bits: u32) {
        let (round, bandwidth) = (self.plan.round, self.bandwidth);
        let exceeded = |cause: String| Error::BandwidthExceeded { node, round, cause };
        self.report.error.get_or_insert(if round > self.round_limit {
            Error::RoundLimit { limit: self.round_limit }
        } else if bits == 0 {
            exceeded("an empty message, where at least one bit is required".into())
        } else if bits > bandwidth {
            exceeded(format!("{bits} bits over a link of {bandwidth}"))
        } else {
            exceeded("a second message over one edge".into())
        });
    }
}

//! The sending side of a shard: it enforces the bandwidth and counts every message.
//!
//! A node only drops what it sends in a [`Tray`]. Checking, counting and sorting follow when it
//! waits, in a loop short enough for the processor to overlap the cache misses.

use crate::graph::Adjacency;
use crate::sim::cost::machines::LinkLoads;
use crate::sim::engine::round::{Arrival, PhaseTraffic, RoundPlan, RoundReport};
use crate::sim::message::bits::{Cell, moved, words_of};
use crate::sim::network::batch::{Batch, Broadcasts, ChunkPool, Envelope, Layout};
use crate::sim::network::fate::Losses;
use crate::sim::network::outgoing::{EVERYONE, Posting};
use crate::sim::network::turn_buffer::{Phase, Tray};
use crate::sim::trace::messages::SentMessage;
use crate::sim::{Error, NodeId, Settings};

pub(in crate::sim) struct Outbox {
    layout: Layout,
    bandwidth: u32,
    round_limit: u64,
    plan: RoundPlan,
    /// The longest message that may be sent now: 0 once the round limit has passed.
    allowed_bits: u32,
    /// Whether each message must be looked at singly, for the trace, the machine links or its loss.
    is_itemised: bool,
    seed: u64,
    loss: f64,
    losses: Option<Losses>,
    shard: usize,
    broadcasts: Broadcasts,
    /// The lowest and the highest node that they reach.
    reach: [NodeId; 2],
    pub batches: Vec<Batch>,
    pub pool: ChunkPool,
    report: RoundReport,
    /// The messages of the node that is being collected.
    sent: u64,
    link_loads: Option<LinkLoads>,
}

impl Outbox {
    pub fn new(layout: Layout, shard: usize, settings: &Settings) -> Self {
        Self {
            bandwidth: settings.bandwidth_bits,
            round_limit: settings.last_round_to_send(),
            plan: RoundPlan::default(),
            allowed_bits: 0,
            is_itemised: false,
            seed: settings.seed,
            loss: settings.faults.loss,
            losses: None,
            shard,
            broadcasts: Broadcasts::default(),
            reach: [NodeId::MAX, 0],
            batches: vec![Batch::default(); layout.shards()],
            pool: ChunkPool::default(),
            report: RoundReport::default(),
            sent: 0,
            link_loads: settings.machines.map(|k| LinkLoads::new(k, settings.seed, &layout)),
            layout,
        }
    }

    pub fn begin_round(&mut self, plan: RoundPlan) {
        self.plan = plan;
        self.allowed_bits = if plan.round <= self.round_limit { self.bandwidth } else { 0 };
        self.losses = Losses::in_round(plan.round, self.loss, self.seed);
        self.is_itemised =
            plan.trace_room > 0 || self.link_loads.is_some() || self.losses.is_some();
    }

    pub fn end_round(&mut self, tray: &mut Tray) -> RoundReport {
        if !self.broadcasts.list.is_empty() {
            self.share_broadcasts();
        }
        let mut report = std::mem::take(&mut self.report);
        for phase in tray.phases.iter_mut().filter(|phase| phase.messages > 0) {
            report.traffic.push(PhaseTraffic {
                phase: phase.name.clone(),
                messages: std::mem::take(&mut phase.messages),
                bits: std::mem::take(&mut phase.bits),
            });
        }
        for phase in tray.phases.iter_mut().filter(|phase| phase.arrivals != 0) {
            let nodes = std::mem::take(&mut phase.arrivals);
            report.arrivals.push(Arrival { phase: phase.name.clone(), nodes });
        }
        if let Some(loads) = &mut self.link_loads {
            report.crossings = loads.drain();
        }
        report.published = std::mem::take(&mut tray.published);
        report.roll_call = std::mem::take(&mut tray.roll_call);
        report.states = tray.showcase.end_round();
        if report.error.is_none() {
            report.error = tray.interruption.take();
        }
        report
    }

    /// Sends all that `sender` has posted in this round, and returns the number of messages.
    #[inline(always)]
    pub fn collect(&mut self, sender: NodeId, links: &Adjacency, tray: &mut Tray) -> u64 {
        match tray.postings[..] {
            [only] if self.allows(only) && !self.is_itemised => match only.receiver() {
                EVERYONE => self.broadcast(sender, links.of(sender), only, tray),
                _ => self.unicast(sender, only, tray),
            },
            _ => self.collect_any(sender, links, tray),
        }
        tray.postings.clear();
        tray.spill.clear();
        std::mem::take(&mut self.sent)
    }

    #[inline(always)]
    fn allows(&self, posting: Posting) -> bool {
        posting.bits().wrapping_sub(1) < self.allowed_bits
    }

    #[inline(always)]
    fn count(&mut self, posting: Posting, copies: usize, phases: &mut [Phase]) {
        let (phase, copies) = (&mut phases[posting.phase()], copies as u64);
        phase.messages += copies;
        phase.bits += copies * u64::from(posting.bits());
        self.sent += copies;
        self.report.max_message_bits = self.report.max_message_bits.max(posting.bits());
    }

    #[inline(always)]
    fn broadcast(
        &mut self,
        sender: NodeId,
        neighbours: &[NodeId],
        posting: Posting,
        tray: &mut Tray,
    ) {
        let (Some(&lowest), Some(&highest)) = (neighbours.first(), neighbours.last()) else {
            return;
        };
        self.count(posting, neighbours.len(), &mut tray.phases);
        self.reach = [self.reach[0].min(lowest), self.reach[1].max(highest)];
        self.broadcasts
            .list
            .push((sender, moved(posting.cell, &tray.spill, &mut self.broadcasts.spill)));
    }

    #[inline(always)]
    fn unicast(&mut self, sender: NodeId, posting: Posting, tray: &mut Tray) {
        self.count(posting, 1, &mut tray.phases);
        self.enclose(sender, posting.receiver(), posting.cell, &tray.spill);
    }

    #[inline(always)]
    fn enclose(&mut self, from: NodeId, to: NodeId, cell: Cell, spill: &[u64]) {
        let shard = self.layout.shard_of(to);
        let batch = &mut self.batches[shard];
        let place = to - self.layout.range(shard).start;
        let envelope = Envelope::new(from, place, moved(cell, spill, &mut batch.spill));
        batch.unicasts.push(place >> self.layout.bin_bits, envelope, &mut self.pool);
    }

    /// Copies the broadcasts in one go: writing them one by one to memory that another core has
    /// read makes each write wait for that core.
    fn share_broadcasts(&mut self) {
        let [lowest, highest] = std::mem::replace(&mut self.reach, [NodeId::MAX, 0]);
        let reached = self.layout.shard_of(lowest)..=self.layout.shard_of(highest);
        for shard in reached.filter(|&shard| shard != self.shard) {
            let copy = &mut self.batches[shard].broadcasts;
            copy.list.extend_from_slice(&self.broadcasts.list);
            copy.spill.extend_from_slice(&self.broadcasts.spill);
        }
        std::mem::swap(&mut self.batches[self.shard].broadcasts, &mut self.broadcasts);
    }

    #[inline(never)]
    fn collect_any(&mut self, sender: NodeId, links: &Adjacency, tray: &mut Tray) {
        let neighbours = || links.of(sender);
        let first = tray.postings[0];
        // Nearly always, all are of one size and phase and go to ascending receivers.
        let follows = |a: &Posting, b: &Posting| a.label < b.label && b.receiver() != EVERYONE;
        let last = tray.postings[tray.postings.len() - 1];
        let is_plain = tray.postings.is_sorted_by(follows) && first.label >> 32 == last.label >> 32;
        if !is_plain || !self.allows(first) {
            tray.postings.sort_unstable_by_key(|posting| posting.receiver());
            if let Some(error) = self.offence(sender, &tray.postings) {
                self.report.error =
                    self.report.error.take().or((!neighbours().is_empty()).then_some(error));
                return;
            }
        }
        if self.is_itemised {
            tray.postings
                .iter()
                .for_each(|&posting| self.itemise(sender, neighbours(), posting, tray));
            tray.formats_by_receiver.clear();
        }
        if let Some(losses) = self.losses {
            return self.send_unreliably(sender, neighbours(), losses, tray);
        }
        if first.receiver() == EVERYONE {
            return self.broadcast(sender, neighbours(), first, tray);
        }
        match is_plain {
            true => self.count(first, tray.postings.len(), &mut tray.phases),
            false => tray.postings.iter().for_each(|&each| self.count(each, 1, &mut tray.phases)),
        }
        // The postings are in the order of their receivers, and so of the receivers' shards.
        let (mut rest, bin_bits) = (&tray.postings[..], self.layout.bin_bits);
        while let Some(next) = rest.first() {
            let shard = self.layout.shard_of(next.receiver());
            let (batch, range) = (&mut self.batches[shard], self.layout.range(shard));
            while let [posting, later @ ..] = rest
                && posting.receiver() < range.end
            {
                let receiver = posting.receiver() - range.start;
                let envelope = Envelope::new(
                    sender,
                    receiver,
                    moved(posting.cell, &tray.spill, &mut batch.spill),
                );
                batch.unicasts.push(receiver >> bin_bits, envelope, &mut self.pool);
                rest = later;
            }
        }
    }

    /// All is paid for. A broadcast travels as single messages, since each has its own fate.
    fn send_unreliably(
        &mut self,
        from: NodeId,
        neighbours: &[NodeId],
        losses: Losses,
        tray: &mut Tray,
    ) {
        for &posting in &tray.postings {
            for to in posting.receivers(neighbours) {
                self.count(posting, 1, &mut tray.phases);
                if losses.strike(from, to) {
                    self.report.lost_messages += 1;
                } else {
                    self.enclose(from, to, posting.cell, &tray.spill);
                }
            }
        }
    }

    /// What is wrong with one node's postings, which are sorted by receiver.
    fn offence(&self, node: NodeId, postings: &[Posting]) -> Option<Error> {
        let (round, bandwidth) = (self.plan.round, self.bandwidth);
        let clashes = |pair: &[Posting]| {
            pair[0].receiver() == pair[1].receiver() || pair[1].receiver() == EVERYONE
        };
        let cause = match postings
            .iter()
            .find(|posting| !self.allows(**posting))
            .map(|posting| posting.bits())
        {
            _ if round > self.round_limit => {
                return Some(Error::RoundLimit { limit: self.round_limit });
            }
            Some(0) => "an empty message, where at least one bit is required".into(),
            Some(bits) => format!("{bits} bits over a link of {bandwidth}"),
            None if postings.windows(2).any(clashes) => "a second message over one edge".into(),
            None => return None,
        };
        Some(Error::BandwidthExceeded { node, round, cause })
    }

    fn itemise(&mut self, from: NodeId, neighbours: &[NodeId], posting: Posting, tray: &Tray) {
        let bits = posting.bits();
        if let Some(loads) = &mut self.link_loads {
            posting.receivers(neighbours).for_each(|to| loads.add(from, to, bits));
        }
        let room = self.plan.trace_room - self.report.trace.len();
        let format =
            tray.formats_by_receiver.get(&posting.receiver()).and_then(|&id| tray.formats.get(id));
        self.report.trace.extend(posting.receivers(neighbours).take(room).map(|to| SentMessage {
            round: self.plan.round,
            from,
            to,
            bits,
            words: words_of(posting.cell, &tray.spill),
            phase: tray.phases[posting.phase()].name.clone(),
            is_lost: self.losses.is_some_and(|losses| losses.strike(from, to)),
            format: format.clone(),
        }));
    }
}

//! What becomes of each message that a node sends. [`Fates::of`] alone decides it, in every model, and the
//! outbox carries the fate out.
//!
//! A new kind of fault is an arm in `of`, and [`Fates::are_plain`] must be false when it can occur, or no
//! fate is asked for. It is set by `Builder` and by the request's `Network`, which must keep it from the
//! built-in algorithms. A script's tree steps ask about faults through `node/interpreter.rs`.

use hashbrown::HashMap;

use crate::random::{Purpose, Random, mix};
use crate::sim::{Delay, Faults, NodeId, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Fate {
    /// It is in its receiver's inbox in this round, though a receiver that has crashed never reads it.
    Arrives { round: u64 },
    /// It is paid for, never arrives, and counts among the lost messages.
    Lost,
    /// Its sender crashes before it gets to it. So it is no message, and is neither counted nor traced.
    Unsent,
}

const DRAW_BITS: u32 = 53;

/// Which message it is, among those of one round.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Address {
    pub from: NodeId,
    pub to: NodeId,
    /// Tells apart the messages of one turn, where several may share an edge.
    pub number: usize,
}

impl Address {
    /// A hash of the key and the address, so that it depends neither on the other messages nor on how the
    /// nodes are split into shards.
    fn draw(self, key: u64) -> u64 {
        let edge = u64::from(self.from) << 32 | u64::from(self.to);
        mix(key.wrapping_add(mix(self.number as u64)) ^ edge)
    }
}

/// The draws of one round that decide which messages are lost.
pub(in crate::sim) struct Losses {
    key: u64,
    /// A message is lost if its draw, of [`DRAW_BITS`] bits, is below this.
    threshold: u64,
}

impl Losses {
    pub fn in_round(round: u64, seed: u64, faults: &Faults) -> Self {
        let key = Random::new(seed, Purpose::Loss, round).bits(u64::BITS);
        Self { key, threshold: (faults.loss * (1u64 << DRAW_BITS) as f64) as u64 }
    }

    pub fn include(&self, address: Address) -> bool {
        address.draw(self.key) >> (u64::BITS - DRAW_BITS) < self.threshold
    }
}

/// The fates of what a shard's nodes send.
pub(super) struct Fates {
    seed: u64,
    faults: Faults,
    delay: Option<Delay>,
    round: u64,
    losses: Losses,
    delay_key: u64,
    /// Where links keep their order: the round in which the last message over each arrives.
    last_arrivals: HashMap<(NodeId, NodeId), u64>,
}

impl Fates {
    /// Whether every message of a run arrives in the next round. The outbox then asks for no fates,
    /// and can store a broadcast once for all its receivers.
    pub fn are_plain(settings: &Settings) -> bool {
        let Settings { faults, delay, .. } = settings;
        let are_crashes_clean = faults.crashes.values().all(|crash| crash.reaches.is_none());
        faults.loss == 0.0 && delay.is_none() && are_crashes_clean
    }

    pub fn new(settings: &Settings) -> Self {
        let Settings { seed, delay, ref faults, .. } = *settings;
        Self {
            seed,
            faults: faults.clone(),
            delay,
            round: 0,
            losses: Losses::in_round(0, seed, faults),
            delay_key: 0,
            last_arrivals: HashMap::new(),
        }
    }

    #[inline(never)]
    pub fn begin_round(&mut self, round: u64) {
        self.round = round;
        self.losses = Losses::in_round(round, self.seed, &self.faults);
        let is_per_edge = self.delay.is_some_and(|delay| delay.is_per_edge);
        let stream = Random::new(self.seed, Purpose::Delay, if is_per_edge { 0 } else { round });
        self.delay_key = stream.bits(u64::BITS);
    }

    /// The messages over one edge are asked about in the order of their sending.
    #[inline]
    pub fn of(&mut self, mut address: Address) -> Fate {
        if self.delay.is_none() {
            // The edge has only this message, whose fate must not depend on the order of sending.
            address.number = 0;
        }
        let reach = self.faults.last_reach(address.from, self.round);
        match self.delay {
            _ if reach.is_some_and(|nodes| nodes.binary_search(&address.to).is_err()) => {
                Fate::Unsent
            }
            _ if self.losses.include(address) => Fate::Lost,
            Some(delay) => Fate::Arrives { round: self.arrival(address, delay) },
            None => Fate::Arrives { round: self.round + 1 },
        }
    }

    fn arrival(&mut self, address: Address, delay: Delay) -> u64 {
        let number = if delay.is_per_edge { 0 } else { address.number };
        let draw = Address { number, ..address }.draw(self.delay_key);
        let extra_rounds = (u128::from(draw) * u128::from(delay.max)) >> u64::BITS;
        let arrival = self.round + 1 + extra_rounds as u64;
        if !delay.is_fifo || delay.is_per_edge {
            return arrival;
        }
        // The message ahead was sent no later, so waiting for it keeps this one within the longest delay.
        let last = self.last_arrivals.entry((address.from, address.to)).or_default();
        *last = arrival.max(*last);
        *last
    }

    /// Forgets an edge once nothing is on its way over it, since a clique has too many to keep.
    pub fn note_arrival(&mut self, from: NodeId, to: NodeId, round: u64) {
        if self.last_arrivals.get(&(from, to)) == Some(&round) {
            self.last_arrivals.remove(&(from, to));
        }
    }
}

//! What becomes of each message that is sent. [`Fates::of`] alone decides it, so a new kind of fault
//! is a new [`Fate`], an arm there, and an arm in the outbox, which carries the fate out.

use crate::random::{Purpose, Random, mix};
use crate::sim::{Faults, NodeId, Settings};

/// The sender pays for a message whatever its fate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Fate {
    /// It is in its receiver's inbox in the next round.
    Delivered,
    /// It never arrives, and counts among the lost messages.
    Lost,
    /// It arrives, and counts in its receiver's load, but the receiver has crashed and does not
    /// read it.
    ReceiverCrashed,
}

const DRAW_BITS: u32 = 53;

/// The fates of the messages that are sent in one round.
pub(in crate::sim) struct Fates<'a> {
    faults: &'a Faults,
    round: u64,
    /// Makes each round's draws independent of the others'.
    loss_key: u64,
    /// A message is lost if its draw, of [`DRAW_BITS`] bits, is below this.
    loss_threshold: u64,
}

impl<'a> Fates<'a> {
    /// Whether every message of a run arrives in the next round. The outbox then asks for no fates,
    /// and can store a broadcast once for all its receivers.
    pub fn all_arrive(faults: &Faults) -> bool {
        faults.loss == 0.0
    }

    pub fn in_round(round: u64, settings: &'a Settings) -> Self {
        let Settings { faults, seed, .. } = settings;
        let loss_key = Random::new(*seed, Purpose::Loss, round).bits(u64::BITS);
        let loss_threshold = (faults.loss * (1u64 << DRAW_BITS) as f64) as u64;
        Self { faults, round, loss_key, loss_threshold }
    }

    /// The fate of a message over one edge. The draw is a hash of the seed, the round and the edge,
    /// so it depends neither on the other messages nor on how the nodes are split into shards.
    #[inline]
    pub fn of(&self, from: NodeId, to: NodeId) -> Fate {
        let edge = u64::from(from) << 32 | u64::from(to);
        match mix(self.loss_key ^ edge) >> (u64::BITS - DRAW_BITS) {
            draw if draw < self.loss_threshold => Fate::Lost,
            _ if self.faults.has_crashed_by(to, self.round + 1) => Fate::ReceiverCrashed,
            _ => Fate::Delivered,
        }
    }
}

//! What becomes of each message that is sent. [`Fates::of`] alone decides it, and the outbox carries
//! the fate out.
//!
//! A new kind of fault is a new [`Fate`], with an arm in each of those two. [`Fates::all_arrive`] must be
//! false when it can occur, or no fate is asked for. It is set in `Faults`, by `Builder` and by the
//! request's `Network`, whose `faults` must keep it from the built-in algorithms. A script's tree steps
//! ask about faults through `node/interpreter.rs`.

use crate::random::{Purpose, Random, mix};
use crate::sim::{Faults, NodeId, Settings};

/// The sender pays for a message whatever its fate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Fate {
    /// It is in its receiver's inbox in the next round, though a receiver that has crashed never reads it.
    Delivered,
    /// It never arrives, and counts among the lost messages.
    Lost,
}

const DRAW_BITS: u32 = 53;

/// The fates of the messages that are sent in one round.
pub(in crate::sim) struct Fates {
    /// Makes each round's draws independent of the others'.
    loss_key: u64,
    /// A message is lost if its draw, of [`DRAW_BITS`] bits, is below this.
    loss_threshold: u64,
}

impl Fates {
    /// Whether every message of a run arrives in the next round. The outbox then asks for no fates,
    /// and can store a broadcast once for all its receivers.
    pub fn all_arrive(faults: &Faults) -> bool {
        faults.loss == 0.0
    }

    pub fn in_round(round: u64, settings: &Settings) -> Self {
        let Settings { faults, seed, .. } = settings;
        let loss_key = Random::new(*seed, Purpose::Loss, round).bits(u64::BITS);
        let loss_threshold = (faults.loss * (1u64 << DRAW_BITS) as f64) as u64;
        Self { loss_key, loss_threshold }
    }

    /// The fate of a message over one edge. The draw is a hash of the seed, the round and the edge,
    /// so it depends neither on the other messages nor on how the nodes are split into shards.
    #[inline]
    pub fn of(&self, from: NodeId, to: NodeId) -> Fate {
        let edge = u64::from(from) << 32 | u64::from(to);
        match mix(self.loss_key ^ edge) >> (u64::BITS - DRAW_BITS) {
            draw if draw < self.loss_threshold => Fate::Lost,
            _ => Fate::Delivered,
        }
    }
}

//! The delayed messages of a shard. They wait at their senders' shard until the round before they arrive,
//! and then travel like any others.

use std::collections::BTreeMap;

use crate::sim::NodeId;
use crate::sim::message::payload::{Payload, copy_spill};

pub(super) struct Delayed {
    pub from: NodeId,
    pub to: NodeId,
    pub payload: Payload,
}

/// The messages that arrive in one round.
#[derive(Default)]
pub(super) struct Arrivals {
    pub messages: Vec<Delayed>,
    pub spill: Vec<u64>,
}

#[derive(Default)]
pub(super) struct InFlight {
    by_round: BTreeMap<u64, Arrivals>,
}

impl InFlight {
    pub fn hold(&mut self, arrival: u64, message: Delayed, spill: &[u64]) {
        let arrivals = self.by_round.entry(arrival).or_default();
        let payload = copy_spill(message.payload, spill, &mut arrivals.spill);
        arrivals.messages.push(Delayed { payload, ..message });
    }

    /// The messages that arrive in `round`, by sender and then in the order of their sending.
    pub fn take(&mut self, round: u64) -> Option<Arrivals> {
        let mut arrivals = self.by_round.remove(&round)?;
        arrivals.messages.sort_by_key(|message| message.from);
        Some(arrivals)
    }

    pub fn next_arrival(&self) -> Option<u64> {
        self.by_round.keys().next().copied()
    }
}

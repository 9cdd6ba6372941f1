//! Lost messages and crashed nodes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::random::{Purpose, Random, mix};
use crate::sim::NodeId;

/// By default, there are none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Faults {
    /// The probability that a message is lost.
    pub loss: f64,
    /// For some nodes, the first round in which they do nothing.
    pub crashes: BTreeMap<NodeId, u64>,
}

impl Faults {
    /// Of two crashes of one node, the earlier counts.
    pub fn crash(&mut self, node: NodeId, round: u64) {
        let earliest = self.crashes.entry(node).or_insert(round);
        *earliest = round.min(*earliest);
    }
}

const DRAW_BITS: u32 = 53;

/// Which edges lose their message in one round. It is a hash, so no other message has a say in it.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Losses {
    key: u64,
    threshold: u64,
}

impl Losses {
    pub fn in_round(round: u64, probability: f64, seed: u64) -> Option<Self> {
        (probability > 0.0).then(|| Self {
            key: Random::new(seed, Purpose::Loss, round).bits(u64::BITS),
            threshold: (probability * (1u64 << DRAW_BITS) as f64) as u64,
        })
    }

    pub fn strike(self, from: NodeId, to: NodeId) -> bool {
        let edge = u64::from(from) << 32 | u64::from(to);
        mix(self.key ^ edge) >> (u64::BITS - DRAW_BITS) < self.threshold
    }
}

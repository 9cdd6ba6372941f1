//! The rules of the CONGEST model: in each round, a node may send one message over each of its edges,
//! of at least one bit and at most the bandwidth.

use super::{EVERYONE, Outgoing};
use crate::sim::{Error, NodeId, Settings};

/// What may be sent in one round.
pub(super) struct SendRules {
    pub round: u64,
    last_round: u64,
    /// The bandwidth, or 0 after the last round, so that one comparison enforces both limits.
    allowed_bits: u32,
}

impl SendRules {
    #[inline]
    pub fn in_round(round: u64, settings: &Settings) -> Self {
        let last_round = settings.last_round_to_send();
        let allowed_bits = if round <= last_round { settings.bandwidth_bits } else { 0 };
        Self { round, last_round, allowed_bits }
    }

    /// Whether `message` may be sent, provided that it is alone on its edge.
    #[inline(always)]
    pub fn allow(&self, message: Outgoing) -> bool {
        message.bits().wrapping_sub(1) < self.allowed_bits
    }

    /// The rule, if any, that `node` breaks with the messages of its turn, which are sorted by
    /// receiver.
    pub fn violation(&self, node: NodeId, sent: &[Outgoing]) -> Option<Error> {
        if self.round > self.last_round {
            return Some(Error::RoundLimit { limit: self.last_round });
        }
        let share_an_edge = |pair: &[Outgoing]| {
            pair[0].receiver() == pair[1].receiver() || pair[1].receiver() == EVERYONE
        };
        let refused = sent.iter().find(|&&message| !self.allow(message));
        let cause = match refused.map(|message| message.bits()) {
            Some(0) => "an empty message, where at least one bit is required".into(),
            Some(bits) => format!("{bits} bits over a link of {}", self.allowed_bits),
            None if sent.windows(2).any(share_an_edge) => "a second message over one edge".into(),
            None => return None,
        };
        Some(Error::BandwidthExceeded { node, round: self.round, cause })
    }
}

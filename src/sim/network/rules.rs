//! What a node may send: messages of at least one bit and at most the bandwidth, and unless the model is
//! asynchronous, one to each receiver in a round.

use super::{EVERYONE, Outgoing};
use crate::sim::{Error, NodeId, Settings};

/// What may be sent in one round.
pub(super) struct SendRules {
    pub round: u64,
    last_round: u64,
    largest_bits: u32,
    /// The most bits that [`allow`](Self::allow) passes. It is 0 after the last round, so that one
    /// comparison enforces both limits.
    allowed_bits: u32,
    pub is_broadcast_only: bool,
    is_synchronous: bool,
}

impl SendRules {
    pub fn new(settings: &Settings) -> Self {
        Self {
            round: 0,
            last_round: settings.last_round_to_send(),
            largest_bits: settings.largest_message_bits(),
            allowed_bits: 0,
            is_broadcast_only: settings.is_broadcast_only,
            is_synchronous: settings.delay.is_none(),
        }
    }

    #[inline]
    pub fn begin_round(&mut self, round: u64) {
        self.round = round;
        let is_in_time = round <= self.last_round;
        self.allowed_bits = if is_in_time { self.largest_bits.min(Outgoing::MOST_BITS) } else { 0 };
    }

    /// A quick test that `message` is in time, and of an allowed size that it knows itself. One that fails
    /// it may still be no [violation](Self::violation).
    #[inline(always)]
    pub fn allow(&self, message: Outgoing) -> bool {
        message.bits().wrapping_sub(1) < self.allowed_bits
    }

    /// The rule, if any, that `node` breaks with the messages of its turn, which are sorted by
    /// receiver.
    pub fn violation(&self, node: NodeId, sent: &[Outgoing], spill: &[u64]) -> Option<Error> {
        let round = self.round;
        if round > self.last_round {
            return Some(Error::RoundLimit { limit: self.last_round });
        } else if self.is_broadcast_only && sent[0].receiver() != EVERYONE {
            let cause = "sent to one node, where only broadcasts are allowed".into();
            return Some(Error::Forbidden { node, round, cause });
        }
        let share_an_edge = |pair: &[Outgoing]| {
            pair[0].receiver() == pair[1].receiver() || pair[1].receiver() == EVERYONE
        };
        let mut sizes = sent.iter().map(|message| message.size(spill));
        let cause = match sizes.find(|bits| !(1..=self.largest_bits).contains(bits)) {
            Some(0) => "an empty message, where at least one bit is required".into(),
            Some(bits) => format!("{bits} bits over a link of {}", self.largest_bits),
            None if self.is_synchronous && sent.windows(2).any(share_an_edge) => {
                "a second message over one edge".into()
            }
            None => return None,
        };
        Some(Error::BandwidthExceeded { node, round, cause })
    }
}

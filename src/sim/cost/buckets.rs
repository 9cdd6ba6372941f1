//! The traffic over time. Rounds are grouped into buckets, which double in length as the run grows.

use super::{RoundBucket, Statistics};

const MAX_BUCKETS: u64 = 2000;

#[derive(Default)]
pub(super) struct Buckets {
    list: Vec<RoundBucket>,
    /// Each bucket holds 2^`length_bits` rounds.
    length_bits: u32,
}

impl Buckets {
    /// The bucket of `round`. If it would lie beyond the last that is allowed, neighbouring buckets
    /// are first joined in pairs.
    #[inline]
    pub fn at(&mut self, round: u64) -> &mut RoundBucket {
        while (round - 1) >> self.length_bits >= MAX_BUCKETS {
            self.length_bits += 1;
            self.list = self.list.chunks(2).map(RoundBucket::sum).collect();
        }
        let index = ((round - 1) >> self.length_bits) as usize;
        if self.list.len() <= index {
            self.list.resize_with(index + 1, RoundBucket::default);
        }
        &mut self.list[index]
    }

    /// Gives each bucket its range of rounds, and an entry for each of the run's phases.
    pub fn finish(mut self, totals: &Statistics) -> Vec<RoundBucket> {
        for (bucket, index) in self.list.iter_mut().zip(0u64..) {
            bucket.first_round = (index << self.length_bits) + 1;
            bucket.last_round = ((index + 1) << self.length_bits).min(totals.rounds);
            bucket.phase_messages.resize(totals.phases.len(), 0);
        }
        self.list
    }
}

impl RoundBucket {
    #[inline]
    pub(super) fn add_messages(&mut self, phase: usize, messages: u64) {
        if self.phase_messages.len() <= phase {
            self.phase_messages.resize(phase + 1, 0);
        }
        self.phase_messages[phase] += messages;
        self.messages += messages;
    }

    fn sum(buckets: &[Self]) -> Self {
        let mut sum = Self::default();
        for bucket in buckets {
            sum.bits += bucket.bits;
            for (phase, &messages) in bucket.phase_messages.iter().enumerate() {
                sum.add_messages(phase, messages);
            }
        }
        sum
    }
}

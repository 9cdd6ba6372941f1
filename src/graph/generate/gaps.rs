//! The gaps between picks that each have one probability.
//!
//! A gap is ⌊ln u / ln(1 − p)⌋, by libm's logarithm, and stored specs depend on its every value. That
//! logarithm is most of a generator's time. So a rough one goes first, and libm's is taken only where
//! the rough one's error could change the whole number.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const INDEX_BITS: u32 = 7;
const ANCHORS: usize = 1 << INDEX_BITS;
/// The series leaves out r⁵/5 with |r| ≤ 2^−8, which is below 2^−42, and rounding adds under 2^−45.
const MOST_ERROR: f64 = 1.0 / (1u64 << 40) as f64;

/// The middle of one of the equal parts of [1, 2).
struct Anchor {
    inverse: f64,
    logarithm: f64,
}

static TABLE: LazyLock<[Anchor; ANCHORS]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let inverse = 1.0 / (1.0 + (index as f64 + 0.5) / ANCHORS as f64);
        Anchor { inverse, logarithm: -libm::log(inverse) }
    })
});

pub(super) struct Gaps {
    table: &'static [Anchor; ANCHORS],
    /// 1 / ln(1 − probability).
    scale: f64,
    /// How far a rough gap can be from the true one.
    margin: f64,
}

impl Gaps {
    pub fn new(probability: f64) -> Self {
        let scale = 1.0 / libm::log1p(-probability);
        Self { table: &TABLE, scale, margin: scale.abs() * MOST_ERROR }
    }

    /// For a uniform value from 2^−53 to 1.
    #[inline(always)]
    pub fn at(&self, uniform: f64) -> u64 {
        let rough = self.rough_logarithm(uniform) * self.scale;
        let least = (rough - self.margin) as i64;
        if self.margin < 0.5 && rough + self.margin < least as f64 + 1.0 {
            return least as u64;
        }
        self.exactly_at(uniform)
    }

    #[cold]
    fn exactly_at(&self, uniform: f64) -> u64 {
        (libm::log(uniform) * self.scale) as u64
    }

    #[inline(always)]
    fn rough_logarithm(&self, value: f64) -> f64 {
        let bits = value.to_bits();
        let exponent = (bits >> MANTISSA_BITS) as i32 - (f64::MAX_EXP - 1);
        let mantissa = f64::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits());
        let anchor = &self.table[(bits >> (MANTISSA_BITS - INDEX_BITS)) as usize % ANCHORS];

        let r = mantissa * anchor.inverse - 1.0;
        let square = r * r;
        let series = (r - 0.5 * square) + square * (r * (1.0 / 3.0) - 0.25 * square);
        (f64::from(exponent) * LN_2 + anchor.logarithm) + series
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};

    #[test]
    fn every_gap_is_the_exact_one() {
        let random = Random::new(1, Purpose::Generator, 0);
        for probability in [1.0, 0.999, 0.5, 0.01, 1e-5, 1e-9, 1e-11, 3e-12, 1e-13, 1e-300] {
            let gaps = Gaps::new(probability);
            let on_a_boundary = (0..2000).map(|gap| libm::exp(f64::from(gap) / gaps.scale));
            let anywhere = (0..50_000).map(|_| 1.0 - random.fraction());
            let tiny = (0..=53).map(|halvings| 0.5f64.powi(halvings));
            for uniform in on_a_boundary.filter(|&u| u > 1e-15).chain(anywhere).chain(tiny) {
                assert!(
                    (gaps.rough_logarithm(uniform) - libm::log(uniform)).abs() < MOST_ERROR / 2.0
                );
                assert_eq!(gaps.at(uniform), gaps.exactly_at(uniform), "{probability} {uniform}");
            }
        }
    }
}

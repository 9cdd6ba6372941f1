//! How weights travel: as floating-point numbers with no more bits than this graph's weights need.

use crate::protocols::toolkit::Tree;
use crate::sim::{Meeting, Node, Scale, bits_for, wire};

/// Whole numbers up to 2,048 are exact, and any other weight is right to within 0.05%.
const MANTISSA_BITS: u32 = 10;
const EXPONENT_BITS: u32 = 11;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - MANTISSA_BITS;
const EXPONENT_OF_ONE: u32 = 1023;

/// A weight below 2^−this of the largest counts as that much.
const WIDEST_RANGE: u32 = 63;

wire! {
    /// The range of a component's rounded weights, and the low bits that are 0 in all of them.
    #[derive(Default)]
    pub(super) struct WeightCode {
        lowest: u32 = EXPONENT_BITS + MANTISSA_BITS,
        highest: u32 = EXPONENT_BITS + MANTISSA_BITS,
        unused_bits: u32 = bits_for(MANTISSA_BITS as u64),
    }
}

/// The top bits of the floating-point form, which rise with the weight.
fn rounded(weight: f64) -> u32 {
    let half = 1 << (DROPPED_BITS - 1);
    ((weight.to_bits() + half) >> DROPPED_BITS) as u32
}

impl WeightCode {
    pub const LONGEST: u32 = u16::BITS;

    pub fn bits_needed(scale: Scale) -> u32 {
        scale.bits_of::<Self>()
    }

    /// In an unweighted graph this takes no round, and a code has no bits.
    pub async fn agree(node: &mut Node, tree: &Tree, meetings: &[Meeting]) -> Self {
        let Some(weights) = node.weights() else { return Self::default() };
        let own =
            Self::covering(weights.iter().copied().chain(meetings.iter().map(|each| each.weight)));
        tree.reduce(node, own, Self::joined).await.unwrap_or_default()
    }

    fn covering(weights: impl IntoIterator<Item = f64>) -> Option<Self> {
        let only = |value: u32| Self {
            lowest: value,
            highest: value,
            unused_bits: value.trailing_zeros().min(MANTISSA_BITS),
        };
        weights.into_iter().map(|weight| only(rounded(weight))).reduce(Self::joined)
    }

    fn joined(self, other: Self) -> Self {
        let highest = self.highest.max(other.highest);
        let floor = highest.saturating_sub(WIDEST_RANGE << MANTISSA_BITS);
        Self {
            lowest: self.lowest.min(other.lowest).max(floor),
            highest,
            unused_bits: self.unused_bits.min(other.unused_bits),
        }
    }

    pub fn bits(self) -> u32 {
        let largest_code = (self.highest - self.lowest) >> self.unused_bits;
        u32::BITS - largest_code.leading_zeros()
    }

    pub fn encode(self, weight: f64) -> u16 {
        (rounded(weight).saturating_sub(self.lowest) >> self.unused_bits) as u16
    }

    /// The weight over the power of two that puts the largest between 1 and 2.
    pub fn decode(self, code: u16) -> f32 {
        let value = self.lowest + (u32::from(code) << self.unused_bits);
        let largest_exponent = self.highest >> MANTISSA_BITS;
        let scaled =
            value + (EXPONENT_OF_ONE << MANTISSA_BITS) - (largest_exponent << MANTISSA_BITS);
        f64::from_bits(u64::from(scaled) << DROPPED_BITS) as f32
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_code_is_no_longer_than_the_weights_need() {
        let bits = |weights: &[f64]| WeightCode::covering(weights.to_vec()).unwrap().bits();
        assert_eq!([bits(&[2.5, 2.5]), bits(&[1.0, 2.0]), bits(&[1.0, 2.0, 3.0, 4.0])], [0, 1, 3]);
        assert_eq!(bits(&[f64::MIN_POSITIVE, 0.1, f64::MAX, 1.7e308]), WeightCode::LONGEST);
        assert_eq!(WeightCode::default().decode(0), 1.0);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(200))]
        #[test]
        fn ratios_come_back(exponents in prop::collection::vec(-30.0..30.0f64, 2..9), shift in -900..900) {
            let weights = Vec::from_iter(exponents.iter().map(|e| (e + f64::from(shift)).exp2()));
            let code = WeightCode::covering(weights.clone()).unwrap();
            let sent = |weight| f64::from(code.decode(code.encode(weight)));
            for &weight in &weights {
                prop_assert!(u32::from(code.encode(weight)) >> code.bits() == 0);
                let error = sent(weight) / sent(weights[0]) / (weight / weights[0]);
                prop_assert!((error - 1.0).abs() < 0.001);
            }
        }
    }
}

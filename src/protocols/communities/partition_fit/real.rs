//! Sums of weights, as they are sent: floating-point numbers of fewer bits.

use std::ops::Add;

use crate::sim::Field;

/// A number of at least 0 in `BITS` bits: the top of its floating-point form, without the sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Real<const BITS: u32 = 22>(u32);

/// Good to 0.4%, for ranks and rough limits. The usual [`Real`] is good to 0.003%, and holds whole
/// numbers up to 32,768 exactly.
pub(super) type Rough = Real<15>;

impl<const BITS: u32> Real<BITS> {
    const DROPPED_BITS: u32 = u32::BITS - 1 - BITS;

    /// Rounds to the nearest, and a tie to the even one, so that long sums do not drift.
    #[inline]
    pub fn new(value: f64) -> Self {
        let bits = (value as f32).clamp(0.0, f32::MAX / 2.0).abs().to_bits();
        let just_under_half = (1 << (Self::DROPPED_BITS - 1)) - 1;
        Self((bits + just_under_half + (bits >> Self::DROPPED_BITS & 1)) >> Self::DROPPED_BITS)
    }

    #[inline]
    pub fn get(self) -> f64 {
        f32::from_bits(self.0 << Self::DROPPED_BITS).into()
    }
}

impl<const BITS: u32> Add for Real<BITS> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.get() + other.get())
    }
}

impl<const BITS: u32> Field for Real<BITS> {
    const BITS: u32 = BITS;

    #[inline]
    fn to_bits(self) -> u64 {
        self.0.into()
    }

    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_whole_numbers_are_exact_and_others_close() {
        let sent = |value: f64| Real::<22>::new(value).get();
        assert!((0..=32_768).map(f64::from).all(|whole| sent(whole) == whole));
        assert!([0.1, 1e-20, 7e12].iter().all(|&real| (sent(real) / real - 1.0).abs() < 3.1e-5));
        assert!(Rough::new(1e300).to_bits() < 1 << 15 && Rough::new(-1.0).get() == 0.0);
    }
}

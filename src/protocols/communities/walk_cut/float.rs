//! Masses and sums of weights as they are sent. No round is spent on agreeing a unit, so they have the
//! whole range of an `f64`.

use crate::sim::Field;

/// A number of at least 0 in `BITS` bits: 11 for its exponent, and the rest for its mantissa. The order of
/// the bits is that of the numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Float<const BITS: u32>(u32);

/// Good to 0.006%, and exact for whole numbers up to 16,384.
pub(super) type Amount = Float<24>;
/// It has 16 values between a number and its double.
pub(super) type Bucket = Float<15>;

impl<const BITS: u32> Float<BITS> {
    const DROPPED_BITS: u32 = u64::BITS - 1 - BITS;
    pub const HIGHEST: Self = Self((f64::MAX.to_bits() >> Self::DROPPED_BITS) as u32);

    /// Rounds to the nearest, and a tie to the even one, so that long sums do not drift.
    pub fn new(value: f64) -> Self {
        let bits = value.abs().to_bits();
        let just_under_half = (1 << (Self::DROPPED_BITS - 1)) - 1;
        let rounded =
            (bits + just_under_half + (bits >> Self::DROPPED_BITS & 1)) >> Self::DROPPED_BITS;
        Self(rounded as u32).min(Self::HIGHEST)
    }

    pub fn get(self) -> f64 {
        f64::from_bits(u64::from(self.0) << Self::DROPPED_BITS)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.get() + other.get())
    }
}

impl<const BITS: u32> Field for Float<BITS> {
    const BITS: u32 = BITS;

    fn to_bits(self) -> u64 {
        self.0.into()
    }

    fn from_bits(bits: u64) -> Self {
        Self(bits as u32)
    }
}

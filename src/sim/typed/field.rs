//! The types that a message's fields can have.

/// A value that travels as an unsigned number of at most 64 bits.
pub trait Field: Copy {
    /// Its width where the declaration gives none.
    const BITS: u32;
    /// Whether a trace shows it as `true` or `false`.
    const IS_FLAG: bool = false;

    /// The number that is sent.
    fn to_bits(self) -> u64;

    /// The value that a number from [`to_bits`](Self::to_bits) stands for.
    fn from_bits(bits: u64) -> Self;
}

impl Field for bool {
    const BITS: u32 = 1;
    const IS_FLAG: bool = true;

    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

macro_rules! unsigned_fields {
    ($($number:ty),*) => {$(
        impl Field for $number {
            const BITS: u32 = <$number>::BITS;

            #[inline(always)]
            fn to_bits(self) -> u64 {
                self.into()
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}

unsigned_fields!(u8, u16, u32, u64);

//! The types that a message's fields can have.

/// A value that travels as an unsigned number of at most 64 bits.
pub trait Field: Copy {
    /// Its width where the declaration gives none.
    const BITS: u32;
    /// Whether a trace shows it as `true` or `false`.
    const IS_FLAG: bool = false;
    /// Whether a trace shows it as the floating-point number with these bits.
    const IS_REAL: bool = false;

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

/// An `f64` that is equal to itself, as a field must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Real(u64);

impl Real {
    #[cfg(feature = "scripts")]
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Field for Real {
    const BITS: u32 = u64::BITS;
    const IS_REAL: bool = true;

    fn to_bits(self) -> u64 {
        self.0
    }

    fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

impl serde::Serialize for Real {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.get())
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

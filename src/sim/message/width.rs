//! The widths of fields, in terms of n and m.

use std::ops::{Add, Mul, Sub};

use crate::sim::Scale;

/// The width of a field: a number of bits, or a sum such as `COUNT + 1` or `ID * 2`.
#[derive(Clone, Copy, Debug)]
pub struct Width {
    ids: u32,
    counts: u32,
    volumes: u32,
    plain_bits: i32,
}

const NOTHING: Width = Width { ids: 0, counts: 0, volumes: 0, plain_bits: 0 };

/// Holds any node id, and any degree: [`Scale::id_bits`].
pub const ID: Width = Width { ids: 1, ..NOTHING };
/// Holds any number of nodes: [`Scale::count_bits`].
pub const COUNT: Width = Width { counts: 1, ..NOTHING };
/// Holds any sum of degrees: [`Scale::volume_bits`].
pub const VOLUME: Width = Width { volumes: 1, ..NOTHING };

/// What [`ID`], [`COUNT`] and [`VOLUME`] come to in one network, worked out once for all its messages.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Words {
    id: u8,
    count: u8,
    volume: u8,
}

impl Words {
    /// Works them out for a network of this size.
    #[inline]
    pub fn of(scale: Scale) -> Self {
        Self {
            id: scale.id_bits() as u8,
            count: scale.count_bits() as u8,
            volume: scale.volume_bits() as u8,
        }
    }
}

impl Width {
    /// The bits that it stands for in a network of this size.
    #[inline(always)]
    pub fn bits(self, scale: Scale) -> u32 {
        self.bits_in(Words::of(scale))
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn bits_in(self, words: Words) -> u32 {
        // Each is below 64 anyway. Showing that to the compiler removes its checks for a field of
        // 64 bits.
        let [id, count, volume] =
            [words.id, words.count, words.volume].map(|bits| u32::from(bits % 64));
        (self.ids * id + self.counts * count + self.volumes * volume)
            .wrapping_add_signed(self.plain_bits)
    }
}

impl From<u32> for Width {
    #[inline(always)]
    fn from(bits: u32) -> Self {
        NOTHING + bits
    }
}

impl Add<u32> for Width {
    type Output = Self;

    #[inline(always)]
    fn add(self, bits: u32) -> Self {
        Self { plain_bits: self.plain_bits.wrapping_add_unsigned(bits), ..self }
    }
}

impl Sub<u32> for Width {
    type Output = Self;

    #[inline(always)]
    fn sub(self, bits: u32) -> Self {
        Self { plain_bits: self.plain_bits.wrapping_sub_unsigned(bits), ..self }
    }
}

impl Mul<u32> for Width {
    type Output = Self;

    #[inline(always)]
    fn mul(self, times: u32) -> Self {
        Self {
            ids: self.ids * times,
            counts: self.counts * times,
            volumes: self.volumes * times,
            plain_bits: self.plain_bits * times as i32,
        }
    }
}

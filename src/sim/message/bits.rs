//! Packing unsigned fields into a message.

use std::num::NonZero;

use super::payload::{Payload, SHORT_BITS, spilled};

/// The bits that hold every value from 0 to `largest`; at least 1.
pub const fn bits_for(largest: u64) -> u32 {
    (largest | 1).ilog2() + 1
}

/// A string of bits to send, built from unsigned fields.
///
/// ```
/// use roundwise::sim::Message;
/// assert_eq!(Message::of(5, 3).with(1000, 10).bits(), 13);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Message {
    /// The first 128 bits, which can stay in registers.
    head: u128,
    tail: Tail,
    bits: u32,
    /// In a traced run, how a message of a declared type is decoded.
    pub(in crate::sim) format: Option<FormatId>,
}

/// The number under which a shard keeps a [`Format`](super::Format).
pub(in crate::sim) type FormatId = NonZero<u32>;

/// The bits after the first 128, which few messages have. The box makes it one word, and keeps a
/// message small.
type Tail = Option<Box<Vec<u64>>>;

impl Message {
    /// A message of one field, `width` bits wide.
    #[inline(always)]
    pub fn of(value: u64, width: u32) -> Self {
        Self::default().with(value, width)
    }

    /// A message of one field for each of `values`.
    #[inline(always)]
    pub fn pack<const N: usize>(values: [u64; N], widths: [u32; N]) -> Self {
        let mut message = Self::default();
        message.put_all(values, widths);
        message
    }

    /// This message with one more field.
    #[inline(always)]
    #[must_use]
    pub fn with(mut self, value: u64, width: u32) -> Self {
        self.put(value, width);
        self
    }

    /// Appends a field of at most 64 bits.
    ///
    /// # Panics
    /// If `value` does not fit in `width` bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: u32) {
        if width > 64 || (width < 64 && value >> width != 0) {
            field_overflow(value, width);
        }
        if self.bits + width <= 64 {
            self.head |= u128::from(value.wrapping_shl(self.bits));
        } else {
            self.head |= u128::from(value).unbounded_shl(self.bits);
            if self.bits + width > 128 {
                self.tail = extended(self.tail.take(), self.bits, value, width);
            }
        }
        self.bits += width;
    }

    /// Appends one field for each of `values`.
    #[inline(always)]
    pub fn put_all<const N: usize>(&mut self, values: [u64; N], widths: [u32; N]) {
        for index in 0..N {
            self.put(values[index], widths[index]);
        }
    }

    /// The message's size.
    #[inline]
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The word in which this message travels. A long message appends its bits to `spill`.
    #[inline(always)]
    pub(in crate::sim) fn to_payload(&self, spill: &mut Vec<u64>) -> Payload {
        if self.bits <= SHORT_BITS {
            return self.head as u64 | 1 << self.bits;
        }
        spilled(self.head, self.tail.as_deref(), self.bits, spill)
    }
}

/// Adds to the tail the part of a field at bit `start` that lies beyond the head.
#[cold]
fn extended(tail: Tail, start: u32, value: u64, width: u32) -> Tail {
    let mut tail = tail.unwrap_or_default();
    tail.resize((start + width).div_ceil(64) as usize - 2, 0);
    let window = u128::from(value) << (start % 64);
    for (word, bits) in (start as usize / 64..).zip([window as u64, (window >> 64) as u64]) {
        if let Some(word) = word.checked_sub(2).and_then(|index| tail.get_mut(index)) {
            *word |= bits;
        }
    }
    Some(tail)
}

#[cold]
#[inline(never)]
fn field_overflow(value: u64, width: u32) -> ! {
    panic!("the value {value} does not fit in a field of {width} bits")
}

//! Bit packing: a message is exactly the bits that were put into it.

use std::num::NonZero;

use crate::graph::Adjacency;
use crate::sim::{NodeId, Port, Words};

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
    /// The first 128 bits, which can stay in registers, and the rare rest.
    head: u128,
    tail: Tail,
    bits: u32,
    /// In a traced run, how a message of a declared type is decoded.
    pub(in crate::sim) format: Option<FormatId>,
}

/// A format's number in its shard.
pub(in crate::sim) type FormatId = NonZero<u32>;

/// Boxed, since one word keeps a message small.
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

    /// The form in which the message travels; a long one leaves its bits in `spill`.
    #[inline(always)]
    pub(in crate::sim) fn to_cell(&self, spill: &mut Vec<u64>) -> Cell {
        if self.bits <= SHORT_BITS {
            return self.head as u64 | 1 << self.bits;
        }
        spilled(self.head, self.tail.as_deref(), self.bits, spill)
    }
}

#[inline(never)]
fn spilled(head: u128, tail: Option<&Vec<u64>>, bits: u32, spill: &mut Vec<u64>) -> Cell {
    let cell = LONG | spill.len() as u64;
    spill.extend([u64::from(bits), head as u64, (head >> 64) as u64]);
    tail.inspect(|tail| spill.extend_from_slice(tail));
    cell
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

/// A message in one word: 0 for none, up to 62 bits under a marker bit, or [`LONG`] and the place
/// in a spill area that holds its length and then its bits.
pub(in crate::sim) type Cell = u64;

const SHORT_BITS: u32 = 62;
const LONG: u64 = 1 << 63;

/// Long messages lie in the order of their senders, so each would miss the cache when it is read.
#[inline]
pub(in crate::sim) fn prefetch_spill(cell: Cell, spill: &[u64]) {
    let place = cell.saturating_sub(LONG) as usize;
    crate::prefetch::fetch_line(spill.as_ptr().wrapping_add(place));
}

/// The same cell, after its spill area was appended to `base` other words.
#[inline]
pub(in crate::sim) fn rebase(cell: Cell, base: u64) -> Cell {
    cell + (cell >> 63) * base
}

/// A long message's length, and then at least two words of its bits.
#[inline]
fn long_form(cell: Cell, spill: &[u64]) -> &[u64] {
    let rest = &spill[(cell - LONG) as usize..];
    &rest[..1 + ((rest[0] as u32).div_ceil(64) as usize).max(2)]
}

/// The same message, with its bits copied to another spill area if it is long.
#[inline(always)]
pub(in crate::sim) fn moved(cell: Cell, from: &[u64], to: &mut Vec<u64>) -> Cell {
    if cell < LONG {
        return cell;
    }
    let place = to.len() as u64;
    to.extend_from_slice(long_form(cell, from));
    LONG | place
}

/// The bits in the order written, the first field's lowest bit first.
pub(in crate::sim) fn words_of(cell: Cell, spill: &[u64]) -> Vec<u64> {
    if cell < LONG {
        return vec![cell ^ 1 << cell.ilog2()];
    }
    long_form(cell, spill)[1..].to_vec()
}

pub(in crate::sim) const UNKNOWN_PORT: u32 = u32::MAX;

/// A message in a node's inbox. Its fields are taken in the order in which they were put.
#[derive(Clone, Copy)]
pub struct Received<'a> {
    pub(in crate::sim) sender: NodeId,
    pub(in crate::sim) port: u32,
    pub(in crate::sim) receiver: NodeId,
    pub(in crate::sim) carried_by: &'a Adjacency,
    pub(in crate::sim) cell: Cell,
    pub(in crate::sim) spill: &'a [u64],
    pub(in crate::sim) taken: u32,
    pub(in crate::sim) words: Words,
}

impl Received<'_> {
    /// The neighbour that sent it.
    #[inline]
    pub fn sender(&self) -> NodeId {
        self.sender
    }

    /// The sender's place among the receiver's neighbours, in the round in which it was sent.
    #[inline]
    pub fn port(&self) -> Port {
        if self.port == UNKNOWN_PORT {
            self.carried_by.rank_in_list(self.receiver, self.sender)
        } else {
            self.port as Port
        }
    }

    /// The bits not yet taken.
    #[inline]
    pub fn remaining(&self) -> u32 {
        if self.cell < LONG {
            self.cell.ilog2()
        } else {
            self.spill[(self.cell - LONG) as usize] as u32 - self.taken
        }
    }

    /// Takes the next field.
    ///
    /// # Panics
    /// If fewer than `width` bits remain.
    #[inline(always)]
    pub fn take(&mut self, width: u32) -> u64 {
        let shift = width.min(63);
        // One signed test covers both a long message and a read past the marker bit.
        let rest = (self.cell as i64) >> shift;
        if rest > 0 {
            let value = self.cell & ((1 << shift) - 1);
            self.cell = rest as u64;
            return value;
        }
        self.taken += width;
        take_long(self.cell, self.spill, self.taken - width, width)
    }

    /// Takes one field for each of `widths`.
    #[inline(always)]
    pub fn unpack<const N: usize>(&mut self, widths: [u32; N]) -> [u64; N] {
        let mut values = [0; N];
        for index in 0..N {
            values[index] = self.take(widths[index]);
        }
        values
    }
}

#[inline]
fn take_long(cell: Cell, spill: &[u64], start: u32, width: u32) -> u64 {
    let place = cell.wrapping_sub(LONG) as usize;
    assert!(
        cell >= LONG && start + width <= spill[place] as u32,
        "a node read past the end of a message"
    );
    field_at(&spill[place + 1..], start, width)
}

/// The field of `width` bits that starts at bit `start` of `words`.
#[inline]
pub(in crate::sim) fn field_at(words: &[u64], start: u32, width: u32) -> u64 {
    let word = |index| u128::from(words.get(index).copied().unwrap_or(0));
    let index = start as usize / 64;
    let window = (word(index) | word(index + 1) << 64) >> (start % 64);
    (window & ((1 << width) - 1)) as u64
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use proptest::prelude::*;

    use super::*;

    static ALONE: LazyLock<Adjacency> = LazyLock::new(|| Adjacency::empty(1));

    fn received(cell: Cell, spill: &[u64]) -> Received<'_> {
        let words = Words::of(crate::sim::Scale { nodes: 1, edges: 0 });
        let carried_by = &*ALONE;
        Received { sender: 0, port: 0, receiver: 0, carried_by, cell, spill, taken: 0, words }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(500))]
        #[test]
        fn fields_come_back(fields in prop::collection::vec((any::<u64>(), 0..=64u32), 1..9)) {
            let fields: Vec<_> = fields
                .into_iter()
                .map(|(value, width)| (value.unbounded_shr(64 - width), width))
                .collect();
            let mut message = Message::default();
            fields.iter().for_each(|&(value, width)| message.put(value, width));
            let mut spill = vec![7];
            let cell = message.to_cell(&mut spill);
            let mut reader = received(cell, &spill);
            prop_assert_eq!(reader.remaining(), fields.iter().map(|field| field.1).sum::<u32>());
            for (value, width) in fields {
                prop_assert_eq!(reader.take(width), value);
            }
            prop_assert_eq!(reader.remaining(), 0);
        }
    }

    #[test]
    #[should_panic(expected = "does not fit")]
    fn a_value_cannot_hide_in_a_narrow_field() {
        let _ = Message::of(8, 3);
    }

    #[test]
    #[should_panic(expected = "past the end")]
    fn unsent_bits_cannot_be_read() {
        received(Message::of(1, 3).to_cell(&mut Vec::new()), &[]).take(4);
    }
}

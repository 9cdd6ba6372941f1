//! Taking the fields out of a message that has arrived.

use super::Words;
use super::payload::{LONG, Payload, field_at, long_bits};
use crate::graph::Adjacency;
use crate::sim::{NodeId, Port};

/// Stands for a port that delivery did not have at hand. It is looked up only if a program asks for it.
pub(in crate::sim) const UNKNOWN_PORT: u32 = u32::MAX;

/// A message in a node's inbox. Its fields are taken in the order in which they were put.
#[derive(Clone, Copy)]
pub struct Received<'a> {
    pub(in crate::sim) sender: NodeId,
    pub(in crate::sim) port: u32,
    pub(in crate::sim) receiver: NodeId,
    /// The edges of the round in which it was sent.
    pub(in crate::sim) previous_edges: &'a Adjacency,
    pub(in crate::sim) payload: Payload,
    pub(in crate::sim) spill: &'a [u64],
    /// The bits taken so far from a long message. A short one is shifted down instead.
    pub(in crate::sim) taken: u32,
    pub(in crate::sim) words: Words,
}

impl Received<'_> {
    /// The neighbour that sent it.
    #[inline]
    pub fn sender(&self) -> NodeId {
        self.sender
    }

    /// The sender's place among the receiver's neighbours, in the round in which it was sent. It means
    /// nothing for a sender in the clique that is no neighbour.
    #[inline]
    pub fn port(&self) -> Port {
        if self.port == UNKNOWN_PORT {
            self.previous_edges.rank_in_list(self.receiver, self.sender)
        } else {
            self.port as Port
        }
    }

    /// The bits not yet taken.
    #[inline]
    pub fn remaining(&self) -> u32 {
        if self.payload < LONG {
            self.payload.ilog2()
        } else {
            long_bits(self.payload, self.spill) - self.taken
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
        let rest = (self.payload as i64) >> shift;
        if rest > 0 {
            let value = self.payload & ((1 << shift) - 1);
            self.payload = rest as u64;
            return value;
        }
        self.taken += width;
        take_long(self.payload, self.spill, self.taken - width, width)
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
fn take_long(payload: Payload, spill: &[u64], start: u32, width: u32) -> u64 {
    let place = payload.wrapping_sub(LONG) as usize;
    assert!(
        payload >= LONG && start + width <= spill[place] as u32,
        "a node read past the end of a message"
    );
    field_at(&spill[place + 1..], start, width)
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use proptest::prelude::*;

    use super::*;
    use crate::sim::Message;

    static ALONE: LazyLock<Adjacency> = LazyLock::new(|| Adjacency::empty(1));

    fn received(payload: Payload, spill: &[u64]) -> Received<'_> {
        let words = Words::of(crate::sim::Scale { nodes: 1, edges: 0 });
        let previous_edges = &*ALONE;
        Received {
            sender: 0,
            port: 0,
            receiver: 0,
            previous_edges,
            payload,
            spill,
            taken: 0,
            words,
        }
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
            let payload = message.to_payload(&mut spill);
            let mut reader = received(payload, &spill);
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
        received(Message::of(1, 3).to_payload(&mut Vec::new()), &[]).take(4);
    }
}

//! The entries of the lists that travel to the root, and the network that the root makes of them.

use hashbrown::HashMap;

use super::weights::WeightCode;
use crate::sim::{Format, ID, Message, NodeId, Received, Scale, Wire, Words, wire};
use crate::solvers::communities::{Edge, Network};

wire! {
    /// Opens the list of `node`, or is an edge to `node` in the open list.
    pub(super) struct Entry(weight_bits: u32) {
        pub opens_list: bool,
        pub node: NodeId = ID,
        pub weight: u16 = weight_bits,
    }
}

/// An [`Entry`] as the bits in which it is sent. Nodes pass on far more entries than they make, and need
/// not take those apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedEntry(u64);

impl PackedEntry {
    #[inline(always)]
    pub fn new(Entry { opens_list, node, weight }: Entry, id_bits: u32) -> Self {
        Self(u64::from(opens_list) | u64::from(node) << 1 | u64::from(weight) << (1 + id_bits))
    }

    #[inline(always)]
    pub fn opens_list(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn unpack(self, id_bits: u32) -> Entry {
        let node = (self.0 >> 1 & ((1 << id_bits) - 1)) as NodeId;
        Entry { opens_list: self.opens_list(), node, weight: (self.0 >> (1 + id_bits)) as u16 }
    }
}

impl Wire for PackedEntry {
    type Given = u32;

    #[inline(always)]
    fn size(words: Words, weight_bits: u32) -> u32 {
        Entry::size(words, weight_bits)
    }

    #[inline(always)]
    fn put(self, message: &mut Message, words: Words, weight_bits: u32) {
        message.put(self.0, Self::size(words, weight_bits));
    }

    #[inline(always)]
    fn take(message: &mut Received, words: Words, weight_bits: u32) -> Option<Self> {
        Some(Self(message.take(Self::size(words, weight_bits))))
    }

    fn format(scale: Scale, weight_bits: u32) -> Option<Format> {
        Entry::format(scale, weight_bits)
    }
}

/// A table with a place for every id is faster than hashing, but too large for a component with less than
/// one in this many of the nodes.
const SPARSEST_TABLE: usize = 16;

/// The graph that `entries` list, with its nodes numbered in the order of their lists.
pub(super) fn network_of(entries: Vec<PackedEntry>, code: WeightCode, scale: Scale) -> Network {
    let id_bits = scale.id_bits();
    let mut entries = Vec::from_iter(entries.into_iter().map(|entry| entry.unpack(id_bits)));
    let openings = entries.iter().filter(|entry| entry.opens_list);
    let owners = Vec::from_iter(openings.map(|entry| entry.node));
    if owners.len() * SPARSEST_TABLE < scale.nodes as usize {
        let places: HashMap<NodeId, u32> = owners.iter().copied().zip(0..).collect();
        entries.iter_mut().for_each(|entry| entry.node = places[&entry.node]);
    } else {
        let mut places = vec![0; scale.nodes as usize];
        owners.iter().zip(0..).for_each(|(&owner, place)| places[owner as usize] = place);
        entries.iter_mut().for_each(|entry| entry.node = places[entry.node as usize]);
    }

    let lists = || entries.chunk_by(|_, next| !next.opens_list);
    Network::new(owners.len() as u32, || {
        lists().flat_map(|list| {
            let edge =
                |to: &Entry| Edge { ends: [list[0].node, to.node], weight: code.decode(to.weight) };
            list[1..].iter().map(edge)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_entry_has_the_bits_that_a_trace_decodes() {
        let scale = Scale { nodes: 1000, edges: 5000 };
        let entry = Entry { opens_list: true, node: 999, weight: 77 };
        let packed = PackedEntry::new(entry, scale.id_bits());
        let (mut declared, mut passed_on) = (Message::default(), Message::default());
        entry.put(&mut declared, Words::of(scale), 7);
        packed.put(&mut passed_on, Words::of(scale), 7);
        assert_eq!(format!("{passed_on:?}"), format!("{declared:?}"));
        assert_eq!(packed.unpack(scale.id_bits()), entry);
    }
}

//! The entries of the lists that travel to the root, and the network that the root makes of them.

use hashbrown::HashMap;

use super::weights::WeightCode;
use crate::sim::{Format, ID, Meeting, Message, Node, NodeId, Received, Scale, Wire, Words, wire};
use crate::solvers::communities::{Edge, History, Network, PairMeeting};

wire! {
    /// Opens the list of `node`, or is an edge to `node` in the open list.
    pub(super) struct Entry(widths: EntryWidths) {
        pub opens_list: bool,
        pub node: NodeId = ID,
        pub weight: u16 = widths.weight,
        /// Unless it is 0, this is a meeting over the edge that was last listed. Ticks count from 1 here.
        pub tick: u16 = widths.tick,
    }
}

#[derive(Clone, Copy)]
pub(super) struct EntryWidths {
    pub weight: u32,
    pub tick: u32,
}

/// What a node makes its entries of.
pub(super) struct OwnEdges {
    pub code: WeightCode,
    pub widths: EntryWidths,
    /// By neighbour.
    pub meetings: Vec<Meeting>,
}

impl OwnEdges {
    /// A list with no edges yet.
    pub fn open_list(&self, node: &Node) -> Vec<PackedEntry> {
        let mut list = Vec::with_capacity(1 + node.degree());
        let opening = Entry { opens_list: true, node: node.id(), weight: 0, tick: 0 };
        list.push(PackedEntry::new(opening, node.id_bits(), self.widths));
        list
    }

    /// Adds the edge over which `message` came, and its meetings.
    #[inline(always)]
    pub fn add(&self, list: &mut Vec<PackedEntry>, node: &Node, message: &Received) {
        let neighbour = message.sender();
        let entry = |weight: Option<f64>, tick| {
            let weight = weight.map_or(0, |weight| self.code.encode(weight));
            PackedEntry::new(
                Entry { opens_list: false, node: neighbour, weight, tick },
                node.id_bits(),
                self.widths,
            )
        };
        list.push(entry(node.weights().map(|weights| weights[message.port()]), 0));

        let first = self.meetings.partition_point(|meeting| meeting.neighbour < neighbour);
        for meeting in
            self.meetings[first..].iter().take_while(|meeting| meeting.neighbour == neighbour)
        {
            list.push(entry(node.weights().map(|_| meeting.weight), meeting.tick + 1));
        }
    }
}

/// An [`Entry`] as the bits in which it is sent. Nodes pass on far more entries than they make, and need
/// not take those apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedEntry(u64);

impl PackedEntry {
    #[inline(always)]
    fn new(
        Entry { opens_list, node, weight, tick }: Entry,
        id_bits: u32,
        widths: EntryWidths,
    ) -> Self {
        let after_node = u64::from(weight) | u64::from(tick) << widths.weight;
        Self(u64::from(opens_list) | u64::from(node) << 1 | after_node << (1 + id_bits))
    }

    #[inline(always)]
    pub fn opens_list(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn unpack(self, id_bits: u32, widths: EntryWidths) -> Entry {
        let node = (self.0 >> 1 & ((1 << id_bits) - 1)) as NodeId;
        let after_node = self.0 >> (1 + id_bits);
        let weight = (after_node & ((1 << widths.weight) - 1)) as u16;
        Entry {
            opens_list: self.opens_list(),
            node,
            weight,
            tick: (after_node >> widths.weight) as u16,
        }
    }
}

impl Wire for PackedEntry {
    type Given = EntryWidths;

    #[inline(always)]
    fn size(words: Words, widths: EntryWidths) -> u32 {
        Entry::size(words, widths)
    }

    #[inline(always)]
    fn put(self, message: &mut Message, words: Words, widths: EntryWidths) {
        message.put(self.0, Self::size(words, widths));
    }

    #[inline(always)]
    fn take(message: &mut Received, words: Words, widths: EntryWidths) -> Option<Self> {
        Some(Self(message.take(Self::size(words, widths))))
    }

    fn format(scale: Scale, widths: EntryWidths) -> Option<Format> {
        Entry::format(scale, widths)
    }
}

/// A table with a place for every id is faster than hashing, but too large for a component with less than
/// one in this many of the nodes.
const SPARSEST_TABLE: usize = 16;

/// An [`Entry`] in eight bytes, since the root holds one for every edge.
pub(super) struct Listed {
    node: NodeId,
    weight: u16,
    tick: u16,
}

impl Listed {
    /// The `tick` of an entry that opens a list.
    const OPENING: u16 = u16::MAX;

    fn of(Entry { opens_list, node, weight, tick }: Entry) -> Self {
        Self { node, weight, tick: if opens_list { Self::OPENING } else { tick } }
    }
}

/// The entries, with the nodes numbered in the order of their lists.
pub(super) fn renumbered(
    entries: Vec<PackedEntry>,
    widths: EntryWidths,
    scale: Scale,
) -> Vec<Listed> {
    let id_bits = scale.id_bits();
    let mut entries =
        Vec::from_iter(entries.into_iter().map(|entry| Listed::of(entry.unpack(id_bits, widths))));
    let openings = entries.iter().filter(|entry| entry.tick == Listed::OPENING);
    let owners = Vec::from_iter(openings.map(|entry| entry.node));
    if owners.len() * SPARSEST_TABLE < scale.nodes as usize {
        let places: HashMap<NodeId, u32> = owners.iter().copied().zip(0..).collect();
        entries.iter_mut().for_each(|entry| entry.node = places[&entry.node]);
    } else {
        let mut places = vec![0; scale.nodes as usize];
        owners.iter().zip(0..).for_each(|(&owner, place)| places[owner as usize] = place);
        entries.iter_mut().for_each(|entry| entry.node = places[entry.node as usize]);
    }
    entries
}

fn lists(entries: &[Listed]) -> impl Iterator<Item = &[Listed]> {
    entries.chunk_by(|_, next| next.tick != Listed::OPENING)
}

/// The graph that the [`renumbered`] entries list.
pub(super) fn network_of(mut entries: Vec<Listed>, code: WeightCode) -> Network {
    entries.retain(|entry| matches!(entry.tick, 0 | Listed::OPENING));
    Network::new(lists(&entries).count() as u32, || {
        lists(&entries).flat_map(|list| {
            let edge = |to: &Listed| Edge {
                ends: [list[0].node, to.node],
                weight: code.decode(to.weight),
            };
            list[1..].iter().map(edge)
        })
    })
}

/// The meetings that the [`renumbered`] entries list.
pub(super) fn history_of(entries: &[Listed], code: WeightCode) -> History {
    let ticks = entries
        .iter()
        .map(|entry| entry.tick)
        .filter(|&tick| tick != Listed::OPENING)
        .max()
        .unwrap_or(0);
    let mut history =
        History { nodes: 0, pairs: Vec::new(), ticks: vec![Vec::new(); ticks.into()] };
    for list in lists(entries) {
        history.nodes += 1;
        for entry in &list[1..] {
            match usize::from(entry.tick).checked_sub(1) {
                None => history.pairs.push([list[0].node, entry.node]),
                Some(tick) => {
                    let pair = history.pairs.len() as u32 - 1;
                    history.ticks[tick]
                        .push(PairMeeting { pair, weight: code.decode(entry.weight) });
                }
            }
        }
    }
    history
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_entry_has_the_bits_that_a_trace_decodes() {
        let scale = Scale { nodes: 1000, edges: 5000 };
        let entry = Entry { opens_list: true, node: 999, weight: 77, tick: 300 };
        let widths = EntryWidths { weight: 7, tick: 10 };
        let packed = PackedEntry::new(entry, scale.id_bits(), widths);
        let (mut declared, mut passed_on) = (Message::default(), Message::default());
        entry.put(&mut declared, Words::of(scale), widths);
        packed.put(&mut passed_on, Words::of(scale), widths);
        assert_eq!(format!("{passed_on:?}"), format!("{declared:?}"));
        assert_eq!(packed.unpack(scale.id_bits(), widths), entry);
    }
}

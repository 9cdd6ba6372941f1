//! An edge that a node has looked up, and may send over again without looking.

use smallvec::SmallVec;

use super::Node;
use crate::sim::network::Outgoing;
use crate::sim::{Message, NodeId, Port, Received};

/// One of a node's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub neighbour: NodeId,
    port: u32,
}

impl Link {
    #[inline]
    pub fn at(node: &Node, port: Port) -> Self {
        Self { neighbour: node.neighbours()[port], port: port as u32 }
    }

    /// All the edges of a node with these neighbours.
    #[inline]
    pub fn all_of(neighbours: &[NodeId]) -> impl Iterator<Item = Self> {
        neighbours.iter().zip(0..).map(|(&neighbour, port)| Self { neighbour, port })
    }

    /// The edges at the ports whose entry in `by_port` passes `is_kept`.
    #[inline]
    pub fn select<T>(node: &Node, by_port: &[T], is_kept: impl Fn(&T) -> bool) -> Vec<Self> {
        let masks: SmallVec<[u64; 32]> =
            by_port.chunks(64).map(|part| mask_of(part, &is_kept)).collect();
        let mut links =
            Vec::with_capacity(masks.iter().map(|mask| mask.count_ones() as usize).sum());
        let neighbours = node.neighbours();
        for (mut mask, first_port) in masks.into_iter().zip((0..).step_by(64)) {
            links.extend((0..mask.count_ones()).map(|_| {
                let port = first_port + mask.trailing_zeros();
                mask &= mask - 1;
                Self { neighbour: neighbours[port as usize], port }
            }));
        }
        links
    }

    /// The edge over which `message` came.
    #[inline]
    pub fn of(message: &Received) -> Self {
        Self { neighbour: message.sender(), port: message.port() as u32 }
    }

    #[inline]
    pub fn port(self) -> Port {
        self.port as Port
    }

    /// The place of `neighbour` in a sorted list of links.
    #[inline]
    pub fn find(links: &[Self], neighbour: NodeId) -> Option<usize> {
        links.binary_search_by_key(&neighbour, |link| link.neighbour).ok()
    }
}

/// A bit for each of up to 64 `entries`, set if it is kept. The answers are first written as bytes,
/// which lets the compiler use vector instructions for `is_kept`.
#[inline(always)]
fn mask_of<T>(entries: &[T], is_kept: impl Fn(&T) -> bool) -> u64 {
    /// Multiplying a word by this collects the lowest bit of each of its bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut bytes = [0; 64];
    bytes.iter_mut().zip(entries).for_each(|(byte, entry)| *byte = is_kept(entry).into());
    let bits_of = |&eight: &[u8; 8]| u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56;
    bytes.as_chunks().0.iter().rev().fold(0, |mask, eight| mask << 8 | bits_of(eight))
}

impl Node {
    /// Sends over edges that this node has looked up before. Looking at its list of neighbours again
    /// would miss the cache, and is needed only where that list changes.
    #[inline(always)]
    pub(crate) fn send_over(&self, links: &[Link], message: &Message) {
        if !self.context.is_static || message.format.is_some() {
            return self.send_by_ports(links, message);
        }
        debug_assert!(links.iter().all(|link| self.neighbours()[link.port()] == link.neighbour));
        let turn = &mut *self.context.turn_buffer.borrow_mut();
        let payload = message.to_payload(&mut turn.spill);
        let (bits, phase) = (message.bits(), self.phase.get());
        let over = |link: &Link| Outgoing::new(payload, link.neighbour, bits, phase);
        turn.outgoing.extend(links.iter().map(over));
    }

    #[cold]
    fn send_by_ports(&self, links: &[Link], message: &Message) {
        links.iter().for_each(|link| self.send(link.port(), message));
    }
}

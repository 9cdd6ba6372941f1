//! An edge that a node has looked up, and may send over again without looking.

use super::posting::Posting;
use super::{Message, Node, NodeId, Port, Received};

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

    /// A node's edges, from its neighbours.
    #[inline]
    pub fn all_of(neighbours: &[NodeId]) -> impl Iterator<Item = Self> {
        neighbours.iter().zip(0..).map(|(&neighbour, port)| Self { neighbour, port })
    }

    /// The edges at the ports whose entry in `by_port` passes `is_kept`.
    #[inline]
    pub fn select<T>(node: &Node, by_port: &[T], is_kept: impl Fn(&T) -> bool) -> Vec<Self> {
        let count = by_port.iter().filter(|entry| is_kept(entry)).count();
        let mut links = vec![Self { neighbour: 0, port: 0 }; count + 1];
        let mut end = 0;
        for (link, entry) in Self::all_of(&node.neighbours()).zip(by_port) {
            // Written first and kept only if it passes, since the branch cannot be predicted.
            links[end] = link;
            end += usize::from(is_kept(entry));
        }
        links.truncate(end);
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

impl Node {
    /// Sends over edges that this node has looked up before. Looking at its list of neighbours again
    /// would miss the cache, and is needed only where that list changes.
    #[inline(always)]
    pub(crate) fn send_over(&self, links: &[Link], message: &Message) {
        if !self.station.is_static || message.format.is_some() {
            return self.send_by_ports(links, message);
        }
        debug_assert!(links.iter().all(|link| self.neighbours()[link.port()] == link.neighbour));
        let tray = &mut *self.station.tray.borrow_mut();
        let (cell, bits, phase) =
            (message.to_cell(&mut tray.spill), message.bits(), self.phase.get());
        tray.postings
            .extend(links.iter().map(|link| Posting::new(cell, link.neighbour, bits, phase)));
    }

    #[cold]
    fn send_by_ports(&self, links: &[Link], message: &Message) {
        links.iter().for_each(|link| self.send(link.port(), message));
    }
}

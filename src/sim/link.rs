//! An edge that a node has looked up, and may send over again without looking.

use super::{Node, NodeId, Port, Received};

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

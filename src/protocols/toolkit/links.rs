//! A subset of a node's edges.

use crate::sim::{Message, Node, NodeId, Port, Received, Wire};

/// One of a node's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub neighbour: NodeId,
    port: u32,
}

impl Link {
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

/// The edges that a step may use. Both ends of an edge must agree on whether it is among them.
#[derive(Clone, Debug)]
pub struct Links(Option<Vec<Link>>);

impl Links {
    /// Every edge.
    pub fn all() -> Self {
        Self(None)
    }

    /// The edges at these ports, given in ascending order.
    pub fn only(node: &Node, ports: impl IntoIterator<Item = Port>) -> Self {
        let links: Vec<Link> = ports.into_iter().map(|port| Link::at(node, port)).collect();
        debug_assert!(links.is_sorted());
        // A broadcast is the same messages, and far cheaper to simulate.
        Self((links.len() < node.degree()).then_some(links))
    }

    /// How many there are.
    pub fn count(&self, node: &Node) -> usize {
        self.0.as_ref().map_or_else(|| node.degree(), Vec::len)
    }

    /// Whether one of them leads to `neighbour`.
    #[inline]
    pub fn contains(&self, neighbour: NodeId) -> bool {
        self.0.as_ref().is_none_or(|links| Link::find(links, neighbour).is_some())
    }

    /// Sends a declared message over each of them.
    #[inline]
    pub fn tell(&self, node: &Node, message: impl Wire<Given = ()>) {
        self.send(node, &node.pack(message, ()));
    }

    /// Sends packed bits over each of them.
    pub fn send(&self, node: &Node, message: &Message) {
        match &self.0 {
            None => node.broadcast(message),
            Some(links) => links.iter().for_each(|link| node.send(link.port(), message)),
        }
    }

    pub(crate) fn iter<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = Link> + 'a {
        let link = move |index| self.0.as_ref().map_or_else(|| Link::at(node, index), |l| l[index]);
        (0..self.count(node)).map(link)
    }
}

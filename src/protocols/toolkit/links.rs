//! A subset of a node's edges.

use crate::sim::{Link, Message, Node, NodeId, Port, Wire};

/// The edges that a step may use. Both ends of an edge must agree on whether it is among them.
#[derive(Clone, Debug)]
pub struct Links(Option<Vec<Link>>);

impl Links {
    /// Every edge.
    pub const fn all() -> Self {
        Self(None)
    }

    /// Every edge, also in the clique, where a broadcast goes further and others than neighbours may send.
    #[cfg(feature = "scripts")]
    pub(crate) fn edges_of(node: &Node) -> Self {
        Self(node.is_in_clique().then(|| Link::all_of(&node.neighbours()).collect()))
    }

    /// The edges at these ports, each given once.
    pub fn only(node: &Node, ports: impl IntoIterator<Item = Port>) -> Self {
        Self::listed(node, ports.into_iter().map(|port| Link::at(node, port)).collect())
    }

    /// These edges, each given once. If they are all the edges, they are sent over by a broadcast,
    /// which is the same messages and far cheaper to simulate.
    pub(crate) fn listed(node: &Node, mut links: Vec<Link>) -> Self {
        links.sort_unstable();
        Self((links.len() < node.degree()).then_some(links))
    }

    /// The edges at the ports whose entry in `by_port` passes `is_kept`.
    pub(crate) fn matching<T>(node: &Node, by_port: &[T], is_kept: impl Fn(&T) -> bool) -> Self {
        let are_all_kept = by_port.iter().all(&is_kept);
        Self((!are_all_kept).then(|| Link::select(node, by_port, is_kept)))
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

    /// The port of the one that leads to `neighbour`.
    #[inline]
    pub(crate) fn port_to(&self, node: &Node, neighbour: NodeId) -> Option<Port> {
        match &self.0 {
            None => node.port_to(neighbour),
            Some(links) => Some(links[Link::find(links, neighbour)?].port()),
        }
    }

    /// [`contains`](Self::contains) for all the senders of one inbox. They come in ascending order,
    /// so one walk over the links replaces a binary search for each.
    #[inline]
    pub(crate) fn sender_filter(&self) -> SenderFilter<'_> {
        SenderFilter { rest: self.0.as_deref() }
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
            Some(links) => node.send_over(links, message),
        }
    }

    /// Quicker than a fold over [`iter`](Self::iter), which looks each edge up.
    #[inline]
    pub(crate) fn fold<T>(&self, node: &Node, start: T, add: impl FnMut(T, Link) -> T) -> T {
        match &self.0 {
            None => Link::all_of(&node.neighbours()).fold(start, add),
            Some(links) => links.iter().copied().fold(start, add),
        }
    }

    pub(crate) fn iter<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = Link> + 'a {
        let link = move |index| self.0.as_ref().map_or_else(|| Link::at(node, index), |l| l[index]);
        (0..self.count(node)).map(link)
    }
}

/// Holds the links that are above the last sender, or `None` for all edges.
pub(crate) struct SenderFilter<'a> {
    rest: Option<&'a [Link]>,
}

impl SenderFilter<'_> {
    /// Whether a link leads to `sender`. Senders must be asked about in ascending order, and each
    /// once.
    #[inline(always)]
    pub fn admits(&mut self, sender: NodeId) -> bool {
        /// In a full inbox the next sender is seldom further on than this.
        const NEAR: usize = 4;
        let Some(rest) = &mut self.rest else { return true };
        if rest.first().is_some_and(|link| link.neighbour < sender) {
            let is_below = |link: &Link| link.neighbour < sender;
            let passed = match rest.first_chunk::<NEAR>() {
                Some(near) if !is_below(&near[NEAR - 1]) => {
                    near.iter().filter(|link| is_below(link)).count()
                }
                _ => rest.partition_point(is_below),
            };
            *rest = &rest[passed..];
        }
        let is_next = rest.first().is_some_and(|link| link.neighbour == sender);
        *rest = &rest[usize::from(is_next)..];
        is_next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::sim::Builder;
    use crate::testing::program;

    #[test]
    fn matching_keeps_exactly_the_ports_that_pass() {
        let graph = Graph::from_edges(
            200,
            (0..200).flat_map(|a| (0..a).step_by(a as usize % 3 + 1).map(move |b| (a, b))),
        );
        let compare = program(async |node| {
            let share = node.random().fraction();
            let marks = Vec::from_iter((0..node.degree()).map(|_| node.random().chance(share)));
            let expected = Links::only(node, (0..node.degree()).filter(|&port| marks[port]));
            Links::matching(node, &marks, |&mark| mark).iter(node).eq(expected.iter(node))
        });
        assert_eq!(Builder::new(&graph, compare).run().outputs.unwrap(), [true; 200]);
    }

    #[test]
    fn a_sender_filter_agrees_with_contains() {
        let complete = Graph::from_edges(60, (0..60).flat_map(|a| (0..a).map(move |b| (a, b))));
        let compare = program(async |node| {
            let [kept, speaking] = [(); 2].map(|()| node.random().fraction());
            let links =
                Links::only(node, (0..node.degree()).filter(|_| node.random().chance(kept)));
            let mut senders = node.neighbours().to_vec();
            senders.retain(|_| node.random().chance(speaking));
            let mut filter = links.sender_filter();
            senders.into_iter().all(|sender| filter.admits(sender) == links.contains(sender))
        });
        assert_eq!(Builder::new(&complete, compare).run().outputs.unwrap(), [true; 60]);
    }
}

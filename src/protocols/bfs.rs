//! Breadth-first search.

use serde::{Deserialize, Serialize};

use super::toolkit::Tree;
use crate::sim::{Node, NodeId, Program, Scale, wire};

wire! { struct Flood; }

/// Finds each node's distance from a root, and a parent one step nearer.
///
/// From a source it floods one bit. With elected roots it is an election like [`Tree::elect`], in
/// which the likeliest winners get a head start of up to ten rounds: on most graphs that halves the
/// messages.
///
/// # What nodes know
/// Whether they are the source; or, to elect roots, a random word that all share.
///
/// # Rounds
/// At most D + 1 from a source, and O(D) with an election.
///
/// # Messages
/// One for each directed edge reached from a source, and O(m log n) with an election.
///
/// # Example
/// ```
/// use roundwise::{graph::Graph, protocols::Bfs, sim::Builder};
/// let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
/// let reached = Builder::new(&path, Bfs::FromSource).input(0, true).run().outputs?;
/// assert_eq!(reached[2].map(|node| node.distance), Some(2));
/// # Ok::<(), roundwise::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Bfs {
    /// The root is the node whose input is `true`.
    FromSource,
    /// Each component elects a root.
    FromElectedRoots,
}

/// A node's place in a breadth-first tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reached {
    /// The number of edges to the root.
    pub distance: u32,
    /// The next node towards the root; `None` at the root.
    pub parent: Option<NodeId>,
}

impl Bfs {
    pub(crate) fn bits_needed(self, scale: Scale) -> u32 {
        match self {
            Self::FromSource => scale.bits_of::<Flood>(),
            Self::FromElectedRoots => Tree::bits_needed(scale),
        }
    }
}

impl Program for Bfs {
    type Input = bool;
    type Output = Option<Reached>;

    async fn run(&self, node: &mut Node, is_source: bool) -> Option<Reached> {
        if let Self::FromElectedRoots = self {
            node.phase("elect");
            let tree = Tree::elect_and_show(node).await;
            return Some(Reached { distance: tree.depth(), parent: tree.parent() });
        }
        node.phase("flood");
        let mut parent = None;
        if !is_source {
            if node.degree() == 0 {
                return None;
            }
            // No path is longer than n − 1 edges, so silence until round n means out of reach.
            // Knowing it sooner would take messages, and a flood would then be more than a flood.
            node.next_message_or(node.scale().nodes.into()).await;
            parent = Some(node.inbox().iter().next()?.sender());
        }
        node.tell_all(Flood);

        let distance = node.round() as u32 - 1;
        node.show("distance", distance);
        node.show_node("parent", parent);
        Some(Reached { distance, parent })
    }
}

//! A breadth-first tree from the node of highest degree, and who is to send each edge up it.

use super::entry::{OwnEdges, PackedEntry};
use crate::protocols::toolkit::{Children, Link, Tree, longest};
use crate::sim::{ID, Node, NodeId, Scale, mix, wire};

wire! {
    struct Hub { degree: u32 = ID, node: NodeId = ID }

    /// The sender has been reached. The root is its own parent.
    struct Wave { parent: NodeId = ID }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([Tree::bits_needed(scale), scale.bits_of::<Hub>(), scale.bits_of::<Wave>()])
}

/// The node of highest degree, whose many edges share the traffic that comes to it.
pub(super) async fn find_hub(node: &mut Node, component: &Tree) -> NodeId {
    let own = Hub { degree: node.degree() as u32, node: node.id() };
    // Ties go by scrambled ids, since the highest id is often at the far end of a path or a grid.
    let rank = |hub: &Hub| (hub.degree, mix(hub.node.into()));
    let better = |a, b| std::cmp::max_by_key(a, b, rank);
    component.reduce(node, Some(own), better).await.unwrap_or(own).node
}

/// Builds the tree, and returns with it the list of the edges that this node is to send. An edge
/// is sent by its end that is nearer the root. A node leaves two rounds after the wave has reached
/// it, so it learns no height, and the tree is of no use for steps that run on a schedule.
pub(super) async fn flood(
    node: &mut Node,
    root: NodeId,
    own_edges: OwnEdges,
) -> (Tree, Vec<PackedEntry>) {
    let mut parent = None;
    if node.id() != root {
        node.next_message().await;
        // Scrambled ids keep the subtrees balanced. Unlike a random choice, they also give the root the
        // same lists in the same order for every seed, and so the same choice of level.
        let own = u64::from(node.id()) << u32::BITS;
        let offers = node.inbox();
        let chosen = offers.iter().min_by_key(|offer| mix(own | u64::from(offer.sender())));
        parent = chosen.map(|offer| Link::of(&offer));
    }
    node.tell_all(Wave { parent: parent.map_or(node.id(), |link| link.neighbour) });

    // Neighbours at the same depth speak next, and each end takes about half of those edges.
    node.next_round().await;
    let is_ours = |other: NodeId| (other < node.id()) == (other ^ node.id()).is_multiple_of(2);
    let mut list = own_edges.open_list(node);
    for peer in node.inbox().iter().filter(|peer| is_ours(peer.sender())) {
        own_edges.add(&mut list, node, &peer);
    }

    node.next_round().await;
    let mut children = Children::new();
    for mut deeper in &node.inbox() {
        own_edges.add(&mut list, node, &deeper);
        if deeper.read::<Wave>().parent == node.id() {
            children.push(Link::of(&deeper));
        }
    }
    (Tree::assembled(root, parent, children, 0, 0), list)
}

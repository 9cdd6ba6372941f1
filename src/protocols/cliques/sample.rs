//! DistNearClique's first steps: the sample's connected components, trimmed to a cap, each get a
//! tree, and tell their neighbours who is in them. It all runs on a fixed schedule.

use std::collections::BTreeSet;

use super::territory::Attachment;
use crate::protocols::toolkit::Link;
use crate::sim::{Message, Node, NodeId};

/// A component of the sample that this node is in, or next to.
pub(super) struct Component {
    pub place: Attachment,
    pub members: Vec<NodeId>,
    pub is_own: bool,
}

pub(super) fn rounds(cap: u32) -> u64 {
    5 * u64::from(cap)
}

pub(super) async fn components(node: &mut Node, is_sampled: bool, cap: u32) -> Vec<Component> {
    let start = node.round();
    let (mut own, mut to_tell) = (None, Vec::new());
    if is_sampled {
        let place = flood_lowest_id(node, cap).await;
        to_tell = collect_members(node, place, cap).await;
        own = Some(place);
    }
    node.sleep_until(start + 3 * u64::from(cap)).await;
    tell_members(node, own, to_tell, start + rounds(cap)).await
}

/// A tree of more than `cap` levels would be trimmed anyway, so the flood stops there.
async fn flood_lowest_id(node: &mut Node, cap: u32) -> Attachment {
    let (mut place, mut is_news) = (Attachment { root: node.id(), parent: None, depth: 0 }, true);
    for depth in 1..cap {
        if std::mem::take(&mut is_news) {
            node.broadcast(&Message::of(place.root.into(), node.id_bits()));
        }
        node.next_round().await;
        for mut message in &node.inbox() {
            let root = message.take(node.id_bits()) as NodeId;
            if root < place.root {
                (place, is_news) =
                    (Attachment { root, parent: Some(Link::of(&message)), depth }, true);
            }
        }
    }
    node.next_round().await;
    place
}

fn widths(node: &Node) -> [u32; 3] {
    [node.id_bits(), 5, node.id_bits()]
}

/// The root gets the first `cap` nodes of its tree in breadth-first order, as depth and id.
async fn collect_members(node: &mut Node, place: Attachment, cap: u32) -> Vec<[u64; 2]> {
    let (mut waiting, root) =
        (BTreeSet::from([[place.depth.into(), node.id().into()]]), u64::from(place.root));
    for _ in 0..2 * cap {
        if let Some(parent) = place.parent
            && let Some([depth, id]) = waiting.pop_first()
        {
            node.send(parent.port(), &Message::pack([root, depth, id], widths(node)));
        }
        node.next_round().await;
        // A child may have joined a root that this node has since left.
        let inbox = node.inbox();
        let heard = inbox.iter().map(|mut message| message.unpack(widths(node)));
        waiting.extend(heard.filter(|heard| heard[0] == root).map(|[_, depth, id]| [depth, id]));
    }
    waiting.into_iter().take(if place.parent.is_none() { cap as usize } else { 0 }).collect()
}

/// The list goes down the tree and out to all neighbours, last member first, so that its first item
/// tells a node whether it was trimmed. A node outside hangs on the first member that it hears.
async fn tell_members(
    node: &mut Node,
    own: Option<Attachment>,
    mut to_tell: Vec<[u64; 2]>,
    end: u64,
) -> Vec<Component> {
    let start = node.round();
    let as_root = own.filter(|own| own.parent.is_none());
    let members = Vec::from_iter(to_tell.iter().rev().map(|member| member[1] as NodeId));
    let mut components =
        Vec::from_iter(as_root.map(|place| Component { place, members, is_own: true }));
    while node.round() < end {
        if let Some((own, [depth, id])) = own.zip(to_tell.pop()) {
            node.broadcast(&Message::pack([own.root.into(), depth, id], widths(node)));
        }
        node.next_message_or(if to_tell.is_empty() { end } else { node.round() + 1 }).await;
        for mut message in &node.inbox() {
            let [root, depth, id] = message.unpack(widths(node));
            let index = components
                .iter()
                .position(|known| u64::from(known.place.root) == root)
                .unwrap_or_else(|| {
                    let depth_here = (node.round() - start) as u32;
                    let place = Attachment {
                        root: root as NodeId,
                        parent: Some(Link::of(&message)),
                        depth: depth_here,
                    };
                    let is_kept =
                        |own: &Attachment| [own.depth.into(), node.id().into()] <= [depth, id];
                    let is_own = own.is_some_and(|own| {
                        own.root == place.root && own.depth == depth_here && is_kept(&own)
                    });
                    components.push(Component { place, members: Vec::new(), is_own });
                    components.len() - 1
                });
            let component = &mut components[index];
            if component.place.parent.is_some_and(|parent| parent.neighbour == message.sender()) {
                component.members.push(id as NodeId);
                to_tell.extend(component.is_own.then_some([depth, id]));
            }
        }
    }
    components
}

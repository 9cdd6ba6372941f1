//! DistNearClique's first steps: the sample's connected components, trimmed to a cap, each get a
//! tree, and tell their neighbours who is in them. It all runs on a fixed schedule.

use std::collections::BTreeSet;

use crate::protocols::cliques::territory::TreePosition;
use crate::protocols::toolkit::Link;
use crate::sim::{ID, Node, NodeId, Scale, wire};

/// Holds any depth below the largest cap.
const DEPTH_BITS: u32 = 5;

wire! {
    struct Lowest { root: NodeId = ID }

    /// A node in the tree of `root`. Within a tree, their order is breadth-first.
    #[derive(PartialOrd, Ord)]
    struct Member { root: NodeId = ID, depth: u32 = DEPTH_BITS, node: NodeId = ID }
}

impl Member {
    fn at(node: &Node, place: TreePosition) -> Self {
        Self { root: place.root, depth: place.depth, node: node.id() }
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Member>()
}

/// A component of the sample that this node is in, or next to.
pub(super) struct SampleComponent {
    pub place: TreePosition,
    pub members: Vec<NodeId>,
    pub is_own: bool,
}

impl SampleComponent {
    pub fn has_parent(&self, neighbour: NodeId) -> bool {
        self.place.parent.is_some_and(|parent| parent.neighbour == neighbour)
    }
}

pub(super) fn rounds(cap: u32) -> u64 {
    5 * u64::from(cap)
}

pub(super) async fn components(
    node: &mut Node,
    is_sampled: bool,
    cap: u32,
) -> Vec<SampleComponent> {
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

/// Each sampled node attaches to the lowest id that reaches it. A tree of more than `cap` levels
/// would be trimmed anyway, so the flood stops there.
async fn flood_lowest_id(node: &mut Node, cap: u32) -> TreePosition {
    let (mut place, mut is_news) = (TreePosition { root: node.id(), parent: None, depth: 0 }, true);
    for depth in 1..cap {
        if is_news {
            node.tell_all(Lowest { root: place.root });
            is_news = false;
        }
        node.next_round().await;
        for mut message in &node.inbox() {
            let Lowest { root } = message.read();
            if root < place.root {
                place = TreePosition { root, parent: Some(Link::of(&message)), depth };
                is_news = true;
            }
        }
    }
    node.next_round().await;
    place
}

/// The root gets the first `cap` nodes of its tree in breadth-first order.
async fn collect_members(node: &mut Node, place: TreePosition, cap: u32) -> Vec<Member> {
    let mut waiting = BTreeSet::from([Member::at(node, place)]);
    for _ in 0..2 * cap {
        if let Some(parent) = place.parent
            && let Some(member) = waiting.pop_first()
        {
            node.tell(parent.port(), member);
        }
        node.next_round().await;
        // A child may belong to a root that this node left for a lower one in the flood's last
        // round.
        waiting.extend(node.inbox().read::<Member>().filter(|member| member.root == place.root));
    }
    waiting.into_iter().take(if place.parent.is_none() { cap as usize } else { 0 }).collect()
}

/// Sends each root's list of members down its tree and out to all neighbours. The last member goes
/// first, so that the first item tells a sampled node whether it was trimmed. A node outside the
/// tree takes the first member that it hears as its parent.
async fn tell_members(
    node: &mut Node,
    own: Option<TreePosition>,
    mut to_tell: Vec<Member>,
    end: u64,
) -> Vec<SampleComponent> {
    let start = node.round();
    let mut components = Vec::new();
    if let Some(place) = own.filter(|own| own.parent.is_none()) {
        let members = to_tell.iter().rev().map(|member| member.node).collect();
        components.push(SampleComponent { place, members, is_own: true });
    }
    while node.round() < end {
        if let Some(member) = to_tell.pop() {
            node.tell_all(member);
        }
        node.next_message_or(if to_tell.is_empty() { end } else { node.round() + 1 }).await;

        for mut message in &node.inbox() {
            let member: Member = message.read();
            let known = components.iter().position(|known| known.place.root == member.root);
            let index = known.unwrap_or(components.len());
            if known.is_none() {
                let depth = (node.round() - start) as u32;
                let place =
                    TreePosition { root: member.root, parent: Some(Link::of(&message)), depth };
                let is_own = own.is_some_and(|own| {
                    own.root == place.root && own.depth == depth && Member::at(node, own) <= member
                });
                components.push(SampleComponent { place, members: Vec::new(), is_own });
            }

            let component = &mut components[index];
            if component.has_parent(message.sender()) {
                component.members.push(member.node);
                to_tell.extend(component.is_own.then_some(member));
            }
        }
    }
    components
}

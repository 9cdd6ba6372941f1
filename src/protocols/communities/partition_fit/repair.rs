//! Mending the communities' trees after moves and merges, with messages in proportion to the
//! change.
//!
//! A node keeps its place if neither it nor an ancestor has changed its label. The others are
//! *adrift*, and are attached again by a wave from those that are not. A node that the wave misses,
//! as in a piece that has broken off or lost its leader, is *stranded*, and takes part in an
//! election.

use super::member::Member;
use super::neighbours::Neighbour;
use crate::protocols::toolkit::{Children, Link, Links, Tree};
use crate::sim::{Node, Port, wire};

wire! {
    /// The sender has lost its way to the leader.
    struct Adrift;

    /// The sender has a place in the tree, at the depth that the round tells.
    struct Wave { is_child: bool }
}

/// Gives the member a place in a tree, whose height is left unknown. Returns whether that is its
/// community's own tree: a node that the wave does not reach within `reach` levels gets a new one.
pub(super) async fn repair(node: &mut Node, member: &mut Member, reach: u32) -> bool {
    let kept_depth = detach(node, member).await;
    let is_attached = reattach(node, member, kept_depth, reach).await;
    if !is_attached {
        let links = Links::only(node, member.neighbours.ports(|other| is_unreached(member, other)));
        member.tree = Box::pin(Tree::elect_at_random(node, &links)).await;
    }
    is_attached
}

/// Tells the descendants of each node that has moved that they are adrift, and drops the children that
/// have left. Returns this node's depth, unless it is adrift.
async fn detach(node: &mut Node, member: &mut Member) -> Option<u32> {
    let end = node.round() + u64::from(member.tree.schedule());
    let label = member.community.label;
    let has_left = |link: Link| member.neighbours.by_port[link.port()].community.label != label;
    member.tree.children_mut().retain(|child| !has_left(*child));
    let mut has_lost_parent = member.tree.parent_link().is_some_and(has_left);
    // A node that has moved sends no `Adrift`, since its new label has told its neighbours as much.
    let mut is_adrift = label != member.tree.root();
    while node.round() < end {
        if has_lost_parent && !is_adrift {
            is_adrift = true;
            let inside = member.neighbours.ports(|neighbour| member.is_inside(neighbour));
            inside.for_each(|port| node.tell(port, Adrift));
        }
        node.next_message_or(end).await;
        for message in &node.inbox() {
            member.neighbours.by_port[message.port()].is_adrift = true;
            has_lost_parent |= member.tree.parent() == Some(message.sender());
        }
    }

    (!is_adrift).then(|| member.tree.depth())
}

/// Whether `neighbour` is in this node's community, and has not sent it the wave.
fn is_unreached(member: &Member, neighbour: &Neighbour) -> bool {
    member.is_inside(neighbour) && !neighbour.has_sent_wave
}

/// The ports to the members that are adrift and may still need the wave.
fn ports_adrift(member: &Member) -> impl Iterator<Item = Port> {
    member.neighbours.ports(|neighbour| neighbour.is_adrift && is_unreached(member, neighbour))
}

/// Runs the wave, and returns whether this node then has a place. A node that has kept its `depth`
/// sends the wave after that many rounds, so that each node adrift gets the least depth on offer.
/// That node takes a random one of the senders as its parent.
async fn reattach(node: &mut Node, member: &mut Member, depth: Option<u32>, reach: u32) -> bool {
    let start = node.round();
    let end = start + u64::from(reach) + 1;
    let mut is_attached = depth.is_some();
    if is_attached && ports_adrift(member).next().is_none() {
        node.sleep_until(end).await;
        return true;
    }

    let mut turn = depth.map(|depth| start + u64::from(depth));
    while node.round() < end {
        if turn.take_if(|turn| *turn == node.round()).is_some() {
            ports_adrift(member).for_each(|port| node.tell(port, Wave { is_child: false }));
        }
        node.next_message_or(turn.unwrap_or(end)).await;

        let mut parent = None;
        for (offers, mut message) in (1..).zip(&node.inbox()) {
            member.neighbours.by_port[message.port()].has_sent_wave = true;
            if is_attached && message.read::<Wave>().is_child {
                member.tree.children_mut().push(Link::of(&message));
            } else if !is_attached && node.random().below(offers) == 0 {
                parent = Some(Link::of(&message));
            }
        }
        if parent.is_some() && node.round() < end {
            let (leader, depth) = (member.community.label, (node.round() - start) as u32);
            member.tree = Tree::assembled(leader, parent, Children::new(), depth, depth);
            is_attached = true;
            member.tree.tell_parent(node, Wave { is_child: true });
            let onward = member.neighbours.ports(|neighbour| is_unreached(member, neighbour));
            onward.for_each(|port| node.tell(port, Wave { is_child: false }));
        }
    }
    member.tree.children_mut().sort_unstable();
    is_attached
}

//! Mending the communities' trees after moves and merges, at a cost in messages that follows the change.
//!
//! A node keeps its place if neither it nor an ancestor has changed its label. The others are adrift,
//! and are picked up by a wave from those that are not. Whoever the wave misses, as in a piece that
//! has broken off or lost its leader, is left to an election.

use super::member::{Member, Neighbour};
use crate::protocols::toolkit::{Children, Link, Links, Tree};
use crate::sim::{Node, Port, wire};

wire! {
    /// The sender has lost its way to the leader.
    struct Adrift;

    /// The sender has a place in the tree, at the depth that the round tells.
    struct Wave { is_child: bool }
}

/// A node's part of a tree whose height is not known yet.
pub(super) struct Place {
    pub parent: Option<Link>,
    pub children: Children,
    pub depth: u32,
}

impl Member {
    /// All leave in the same round. One without a place gets its edges to the others without one.
    pub async fn repair(&mut self, node: &mut Node, reach: u32) -> Result<Place, Links> {
        let kept = self.cut_adrift(node).await;
        let place = self.pick_up(node, kept, reach).await;
        let is_stranded = |&port: &Port| self.is_silent_inside(&self.around[port]);
        place.ok_or_else(|| Links::only(node, (0..self.around.len()).filter(is_stranded)))
    }

    /// Returns the place that this node keeps, without the children that have left.
    async fn cut_adrift(&mut self, node: &mut Node) -> Option<Place> {
        let end = node.round() + u64::from(self.tree.schedule());
        let parent = self.tree.parent_link();
        // Those who have moved have told their neighbours already.
        let mut is_adrift = self.community.label != self.tree.root();
        let mut has_lost_parent =
            parent.is_some_and(|link| !self.is_inside(&self.around[link.port()]));
        while node.round() < end {
            if has_lost_parent && !is_adrift {
                is_adrift = true;
                let inside =
                    (0..self.around.len()).filter(|&port| self.is_inside(&self.around[port]));
                inside.for_each(|port| node.tell(port, Adrift));
            }
            node.next_message_or(end).await;
            for message in &node.inbox() {
                self.around[message.port()].is_adrift = true;
                has_lost_parent |= self.tree.parent() == Some(message.sender());
            }
        }

        let mut children = self.tree.take_children();
        children.retain(|child| self.is_inside(&self.around[child.port()]));
        (!is_adrift).then(|| Place { parent, children, depth: self.tree.depth() })
    }

    /// Whether it is in this node's community, and the wave has not come from it.
    fn is_silent_inside(&self, neighbour: &Neighbour) -> bool {
        self.is_inside(neighbour) && !neighbour.has_spoken
    }

    fn awaited_ports(&self) -> impl Iterator<Item = Port> {
        let is_awaited =
            |neighbour: &Neighbour| neighbour.is_adrift && self.is_silent_inside(neighbour);
        (0..self.around.len()).filter(move |&port| is_awaited(&self.around[port]))
    }

    /// A node speaks in the round that is its depth, so the wave takes the shortest ways.
    async fn pick_up(
        &mut self,
        node: &mut Node,
        mut place: Option<Place>,
        reach: u32,
    ) -> Option<Place> {
        let start = node.round();
        let end = start + u64::from(reach) + 1;
        let mut turn = place.as_ref().map(|place| start + u64::from(place.depth));
        if place.is_some() && self.awaited_ports().next().is_none() {
            node.sleep_until(end).await;
            return place;
        }

        while node.round() < end {
            if turn.take_if(|turn| *turn == node.round()).is_some() {
                self.awaited_ports().for_each(|port| node.tell(port, Wave { is_child: false }));
            }
            node.next_message_or(turn.unwrap_or(end)).await;

            let (mut offers, mut parent) = (0, None);
            for mut message in &node.inbox() {
                self.around[message.port()].has_spoken = true;
                match &mut place {
                    Some(place) if message.read::<Wave>().is_child => {
                        place.children.push(Link::of(&message))
                    }
                    Some(_) => {}
                    None => {
                        offers += 1;
                        if node.random().below(offers) == 0 {
                            parent = Some(Link::of(&message));
                        }
                    }
                }
            }
            if let Some(link) = parent.filter(|_| node.round() < end) {
                place = Some(Place {
                    parent,
                    children: Children::new(),
                    depth: (node.round() - start) as u32,
                });
                self.pass_wave_on(node, link);
            }
        }
        place.as_mut()?.children.sort_unstable();
        place
    }

    fn pass_wave_on(&self, node: &Node, parent: Link) {
        node.tell(parent.port(), Wave { is_child: true });
        for (port, neighbour) in self.around.iter().enumerate() {
            if self.is_silent_inside(neighbour) {
                node.tell(port, Wave { is_child: false });
            }
        }
    }
}

impl Place {
    pub fn of(mut tree: Tree) -> Self {
        Self { parent: tree.parent_link(), children: tree.take_children(), depth: tree.depth() }
    }
}

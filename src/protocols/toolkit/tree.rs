//! One node's part of a rooted spanning tree.

use smallvec::SmallVec;

use super::Link;
use crate::sim::{Message, Node, NodeId, Received, Wire};

/// A node's children, in ascending order. Most nodes have few, which then share a cache line with
/// the tree.
pub(crate) type Children = SmallVec<[Link; 2]>;

/// A node's part of a breadth-first tree over a connected piece. Below, h is its height.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(super) root: NodeId,
    pub(super) parent: Option<Link>,
    pub(super) children: Children,
    pub(super) depth: u32,
    pub(super) height: u32,
    /// The height by which steps are timed. It is above `height` if this tree keeps pace with a
    /// taller one.
    pub(super) schedule: u32,
    pub(super) size: u32,
}

impl Tree {
    /// The tree of a node on its own.
    pub(crate) fn alone(node: NodeId) -> Self {
        Self { size: 1, ..Self::assembled(node, None, Children::new(), 0, 0) }
    }

    /// A tree that was built some other way, and is no taller than `height`. Its size is unknown.
    pub(crate) fn assembled(
        root: NodeId,
        parent: Option<Link>,
        children: Children,
        depth: u32,
        height: u32,
    ) -> Self {
        Self { root, parent, children, depth, height, schedule: height, size: 0 }
    }

    /// The root's id.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Whether this node is the root.
    pub fn is_root(&self) -> bool {
        self.parent.is_none()
    }

    /// This node's parent.
    pub fn parent(&self) -> Option<NodeId> {
        self.parent.map(|link| link.neighbour)
    }

    /// This node's distance from the root.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The largest depth in the tree.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of nodes in the tree.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Makes every step as slow as on a tree of `height`, so that several trees stay in lockstep.
    pub(crate) fn keep_schedule_of(&mut self, height: u32) {
        self.schedule = height.max(self.height);
    }

    /// Leaves this node on its own, but on the same schedule.
    pub(crate) fn dissolve(&mut self, node: NodeId) {
        *self = Self { schedule: self.schedule, ..Self::alone(node) };
    }

    /// The height that steps are timed by.
    pub(crate) fn schedule(&self) -> u32 {
        self.schedule
    }

    pub(crate) fn parent_link(&self) -> Option<Link> {
        self.parent
    }

    pub(super) fn has_child(&self, neighbour: NodeId) -> bool {
        Link::find(&self.children, neighbour).is_some()
    }

    pub(crate) fn children(&self) -> &[Link] {
        &self.children
    }

    /// For a tree that is mended in place. Leave them in ascending order.
    pub(crate) fn children_mut(&mut self) -> &mut Children {
        &mut self.children
    }

    /// Sets the height of a tree that was mended in place, and times its steps by that.
    pub(crate) fn set_height(&mut self, height: u32) {
        self.height = height;
        self.schedule = height;
    }

    /// Forwards a flood over every tree edge but the one by which it came. `message` is not called
    /// at a leaf that the flood has reached from above, which is most nodes.
    #[inline(always)]
    pub(crate) fn tell_onward<M: Wire<Given = ()>>(
        &self,
        node: &Node,
        came_from: NodeId,
        message: impl Fn() -> M,
    ) {
        if self.parent() != Some(came_from) {
            self.send_to_all_but(node, came_from, &node.pack(message(), ()));
        } else if !self.children.is_empty() {
            self.send_down(node, &node.pack(message(), ()));
        }
    }

    /// Only the nodes between a flood's origin and the root need this.
    #[cold]
    fn send_to_all_but(&self, node: &Node, but: NodeId, message: &Message) {
        for link in self.links().filter(|link| link.neighbour != but) {
            node.send_over(&[link], message);
        }
    }

    /// The edges to the children and the parent, in ascending order.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link> {
        let lower = self.children.partition_point(|&child| Some(child) < self.parent);
        let (lower, higher) = self.children.split_at(lower);
        lower.iter().chain(&self.parent).chain(higher).copied()
    }

    /// Sends a declared message to the parent, if there is one.
    #[inline]
    pub fn tell_parent(&self, node: &Node, message: impl Wire<Given = ()>) {
        if !self.is_root() {
            self.send_up(node, &node.pack(message, ()));
        }
    }

    /// Sends a declared message to each child.
    #[inline]
    pub fn tell_children(&self, node: &Node, message: impl Wire<Given = ()>) {
        if !self.children.is_empty() {
            self.send_down(node, &node.pack(message, ()));
        }
    }

    #[inline]
    pub(crate) fn send_up(&self, node: &Node, message: &Message) {
        if let Some(parent) = self.parent {
            node.send_over(&[parent], message);
        }
    }

    #[inline]
    pub(crate) fn send_down(&self, node: &Node, message: &Message) {
        node.send_over(&self.children, message);
    }

    /// Reads each message that a child has just sent.
    #[inline]
    pub(crate) fn read_children(&self, node: &Node, mut read: impl FnMut(usize, Received)) {
        if self.children.is_empty() {
            return;
        }
        for message in &node.inbox() {
            if let Some(child) = Link::find(&self.children, message.sender()) {
                read(child, message);
            }
        }
    }

    /// Reads the message that the parent has just sent, if it sent one.
    #[inline]
    pub(crate) fn read_parent<T>(
        &self,
        node: &Node,
        read: impl FnOnce(Received) -> T,
    ) -> Option<T> {
        let parent = self.parent?.neighbour;
        node.inbox().from(parent).map(read)
    }

    /// The rounds that a message from this node needs to reach the deepest level.
    pub(crate) fn levels_below(&self) -> u64 {
        (self.schedule - self.depth).into()
    }
}

/// Waits until `neighbour` sends a message, and reads it. Messages from others are ignored.
pub(crate) async fn next_from<M: Wire>(node: &mut Node, neighbour: NodeId, given: M::Given) -> M {
    loop {
        node.next_message().await;
        if let Some(mut message) = node.inbox().from(neighbour) {
            return message.read_given(given);
        }
    }
}

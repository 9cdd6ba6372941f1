//! A tree together with what its messages' widths depend on.

use super::Tree;
use crate::sim::{Node, Wire};

/// The steps of a [`Tree`], for messages whose widths depend on a `G`; see [`Tree::given`].
#[derive(Clone, Copy, Debug)]
pub struct Carrier<'a, G> {
    pub(super) tree: &'a Tree,
    pub(super) given: G,
}

impl Tree {
    /// This tree's steps, for a type that was declared with a parameter. All the nodes of the tree
    /// must give the same.
    pub fn given<G: Copy>(&self, given: G) -> Carrier<'_, G> {
        Carrier { tree: self, given }
    }
}

/// How many items fit in a message beside `reserved` other bits; at least one.
pub(crate) fn items_per_message<M: Wire>(node: &Node, given: M::Given, reserved: u32) -> usize {
    let room = node.bandwidth_bits().saturating_sub(reserved);
    (room / M::bits(node.scale(), given).max(1)).max(1) as usize
}

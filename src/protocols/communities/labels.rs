//! The labels of the label propagation protocols.

use crate::sim::{Node, wire};

wire! {
    /// What a node sends in each step.
    pub(super) struct Label { pub label: u32 }
}

/// A label that is long enough that two nodes seldom draw the same.
pub(super) fn random_label(node: &Node) -> u32 {
    node.random().bits(u32::BITS) as u32
}

/// Hands a node's new label to the run's observer, who notes when all are right, and to the trace.
#[inline]
pub(super) fn publish_label(node: &Node, label: u32) {
    node.publish(label.into());
    node.show("label", label);
}

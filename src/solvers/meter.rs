//! A budget of elementary steps, so that a seed fixes where a search gives up.

use crate::sim::Node;

/// A checkpoint comes once in 2^this steps.
const CHECKPOINT_BITS: u32 = 16;

pub(super) struct Meter<'a> {
    pub node: &'a mut Node,
    pub left: u64,
}

impl<'a> Meter<'a> {
    pub fn unlimited(node: &'a mut Node) -> Self {
        Self { node, left: u64::MAX }
    }

    /// Returns whether any work is left.
    pub async fn spend(&mut self, work: u64) -> bool {
        let before = self.left;
        self.left = before.saturating_sub(work);
        if before >> CHECKPOINT_BITS != self.left >> CHECKPOINT_BITS {
            self.node.checkpoint().await;
        }
        self.left > 0
    }
}

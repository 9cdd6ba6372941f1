//! What Upcast's root does with the edges that it has collected. It is one node's local work, so it
//! takes no rounds, and it stops at checkpoints for cancelling and the time limit.

mod backtrack;
mod path;
mod pruning;

use self::pruning::Choices;
use crate::sim::{Node, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// The paper's rotation algorithm, once.
    Paper,
    /// For a sample, where asking for more edges is cheaper than a long search.
    Brief,
    Full,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Solution {
    Cycle(Vec<NodeId>),
    /// These edges hold no cycle.
    None,
    GaveUp,
}

/// Elementary steps that each stage may take at full effort: some seconds' worth.
const WORK: u64 = 4_000_000_000;

/// Counts work, and stops at a checkpoint now and then.
struct Meter<'a> {
    node: &'a mut Node,
    left: u64,
}

impl Meter<'_> {
    /// Returns whether any work is left.
    async fn spend(&mut self, work: u64) -> bool {
        let before = self.left;
        self.left = before.saturating_sub(work);
        if before >> 16 != self.left >> 16 {
            self.node.checkpoint().await;
        }
        self.left > 0
    }
}

/// `edges` are sorted and distinct, with the lower end first.
pub(super) async fn solve(node: &mut Node, edges: Vec<[NodeId; 2]>, effort: Effort) -> Solution {
    let nodes = u64::from(node.scale().nodes);
    node.checkpoint().await;
    let mut choices = Choices::new(nodes as u32, edges);
    let mut meter = Meter { node, left: u64::MAX };
    if effort == Effort::Paper {
        return path::rotate_blindly(&choices, &mut meter)
            .await
            .map_or(Solution::GaveUp, Solution::Cycle);
    }
    if choices.prune().is_err() {
        return Solution::None;
    }
    let (restarts, branchings) = if effort == Effort::Full { (10, 1_000_000) } else { (2, nodes) };
    // A rotation reverses half the path on average, and a large easy graph needs many.
    meter.left = WORK.max(nodes * nodes / 10);
    for _ in 0..restarts {
        if let Some(cycle) = path::rotate_with_care(&choices, &mut meter).await {
            return Solution::Cycle(cycle);
        }
    }
    meter.left = WORK;
    backtrack::search(choices, branchings, &mut meter).await
}

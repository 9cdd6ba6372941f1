//! The search for a Hamiltonian cycle that Upcast's root runs on the edges that it has collected.

mod backtrack;
mod path;
mod pruning;

use self::pruning::Choices;
use super::meter::Meter;
use crate::sim::{Node, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// The paper's rotation algorithm, once.
    Paper,
    /// For a sample, where asking for more edges is cheaper than a long search.
    Brief,
    Full,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    Cycle(Vec<NodeId>),
    /// These edges hold no cycle.
    None,
    GaveUp,
}

/// Elementary steps that each stage may take at full effort: some seconds' worth.
const WORK: u64 = 4_000_000_000;
const FULL_RESTARTS: u32 = 10;
const BRIEF_RESTARTS: u32 = 2;
const FULL_BRANCHINGS: u64 = 1_000_000;

/// `edges` are sorted and distinct, with the lower end first.
pub(crate) async fn solve(node: &mut Node, edges: Vec<[NodeId; 2]>, effort: Effort) -> Solution {
    let nodes = u64::from(node.scale().nodes);
    node.checkpoint().await;
    let mut choices = Choices::new(nodes as u32, edges);
    let mut meter = Meter::unlimited(node);
    if effort == Effort::Paper {
        let cycle = path::rotate_blindly(&choices, &mut meter).await;
        return cycle.map_or(Solution::GaveUp, Solution::Cycle);
    }
    if choices.prune().is_err() {
        return Solution::None;
    }

    // A rotation reverses half the path on average, and a large easy graph needs many.
    meter.left = WORK.max(nodes * nodes / 10);
    let restarts = if effort == Effort::Full { FULL_RESTARTS } else { BRIEF_RESTARTS };
    for _ in 0..restarts {
        if let Some(cycle) = path::rotate_with_care(&choices, &mut meter).await {
            return Solution::Cycle(cycle);
        }
    }

    meter.left = WORK;
    let branchings = if effort == Effort::Full { FULL_BRANCHINGS } else { nodes };
    backtrack::search(choices, branchings, &mut meter).await
}

//! The search for a Hamiltonian cycle that Upcast's root runs on the edges that it has collected.

mod backtrack;
mod obstacle;
mod path;
mod pruning;

pub(crate) use self::obstacle::Obstacle;
use self::pruning::Choices;
use super::meter::Meter;
use crate::sim::{Node, NodeId};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// The paper's rotation algorithm, once.
    Paper,
    /// For a sample, where asking for more edges is cheaper than a long search.
    Brief,
    /// With the budgets multiplied by `effort`.
    Full { effort: f64 },
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    Cycle(Vec<NodeId>),
    /// These edges hold no cycle.
    None,
    /// They hold none, for this reason.
    Obstructed(Obstacle),
    GaveUp,
}

/// Elementary steps that each stage may take at effort 1: some seconds' worth.
const WORK: u64 = 4_000_000_000;
const FULL_RESTARTS: u64 = 10;
const BRIEF_RESTARTS: u64 = 2;
const FULL_BRANCHINGS: u64 = 1_000_000;

/// `edges` are sorted and distinct, with the lower end first.
pub(crate) async fn solve(node: &mut Node, edges: Vec<[NodeId; 2]>, depth: Depth) -> Solution {
    let nodes = u64::from(node.scale().nodes);
    node.checkpoint().await;
    let mut choices = Choices::new(nodes as u32, edges);
    let mut meter = Meter::unlimited(node);
    if depth == Depth::Paper {
        let cycle = path::rotate_blindly(&choices, &mut meter).await;
        return cycle.map_or(Solution::GaveUp, Solution::Cycle);
    }
    if let Some(obstacle) = obstacle::find(&choices) {
        return Solution::Obstructed(obstacle);
    }
    if choices.prune().is_err() {
        return Solution::None;
    }

    let budget = Budget::of(depth, nodes);
    meter.left = budget.rotation_work;
    for _ in 0..budget.restarts {
        if let Some(cycle) = path::rotate_with_care(&choices, &mut meter).await {
            return Solution::Cycle(cycle);
        }
        if meter.left == 0 {
            break;
        }
    }

    meter.left = budget.branching_work;
    backtrack::search(choices, budget.branchings, &mut meter).await
}

struct Budget {
    restarts: u64,
    rotation_work: u64,
    branchings: u64,
    branching_work: u64,
}

impl Budget {
    fn of(depth: Depth, nodes: u64) -> Self {
        // A rotation reverses half the path on average, and a large easy graph needs many.
        let rotation_work = WORK.max(nodes * nodes / 10);
        let Depth::Full { effort } = depth else {
            return Self {
                restarts: BRIEF_RESTARTS,
                rotation_work,
                branchings: nodes,
                branching_work: WORK,
            };
        };
        let scaled = |amount: u64| (amount as f64 * effort).ceil() as u64;
        Self {
            restarts: scaled(FULL_RESTARTS),
            rotation_work: scaled(rotation_work),
            branchings: scaled(FULL_BRANCHINGS),
            branching_work: scaled(WORK),
        }
    }
}

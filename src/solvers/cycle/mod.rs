//! The search for a Hamiltonian cycle that Upcast's root runs on the edges that it has collected.
//! It tries these in turn:
//!
//! - `obstacle.rs`: bridges, cut vertices and unequal sides, which rule a cycle out at once.
//! - `pruning.rs`: the edges that every cycle must use, or cannot use.
//! - `path.rs`: rotation and extension of one path, which solves most random graphs.
//! - `backtrack.rs`: an exhaustive search, which can prove that there is no cycle.

mod backtrack;
mod obstacle;
mod path;
mod pruning;

pub(crate) use self::obstacle::Obstacle;
use self::pruning::EdgeStates;
use super::{Meter, Stopped};
use crate::sim::NodeId;

/// How hard to search.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    /// The paper's rotation algorithm, once.
    Paper,
    /// A short search, for a sample: asking for more edges is cheaper than a long one.
    Brief,
    /// A long search, with all its budgets multiplied by `effort`.
    Full { effort: f64 },
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    Cycle(Vec<NodeId>),
    /// An exhaustive search has shown that these edges hold no cycle.
    None,
    /// The edges hold no cycle, for a reason that is quick to check.
    Obstructed(Obstacle),
    GaveUp,
}

/// Elementary steps that each stage may take at effort 1: some seconds' worth.
const WORK: u64 = 4_000_000_000;
const FULL_RESTARTS: u64 = 10;
const BRIEF_RESTARTS: u64 = 2;
const FULL_BRANCHINGS: u64 = 1_000_000;

/// `edges` are sorted and distinct, with the lower end first.
pub(crate) fn solve(
    edges: Vec<[NodeId; 2]>,
    strategy: Strategy,
    meter: &Meter,
) -> Result<Solution, Stopped> {
    let nodes = meter.node.scale().nodes;
    let mut graph = EdgeStates::new(nodes, edges);
    if strategy == Strategy::Paper {
        let cycle = path::rotate_at_random(&graph, meter)?;
        return Ok(cycle.map_or(Solution::GaveUp, Solution::Cycle));
    }
    if let Some(obstacle) = obstacle::find(&graph) {
        return Ok(Solution::Obstructed(obstacle));
    }
    if graph.prune().is_err() {
        return Ok(Solution::None);
    }

    // A rotation reverses half the path on average, and a large easy graph needs many.
    let rotation_work = WORK.max(u64::from(nodes).pow(2) / 10);
    meter.set_budget(strategy.budget(rotation_work, rotation_work));
    for _ in 0..strategy.budget(BRIEF_RESTARTS, FULL_RESTARTS) {
        if let Some(cycle) = path::rotate_with_look_ahead(&graph, meter)? {
            return Ok(Solution::Cycle(cycle));
        }
        if meter.is_exhausted() {
            break;
        }
    }

    meter.set_budget(strategy.budget(WORK, WORK));
    backtrack::search(graph, strategy.budget(nodes.into(), FULL_BRANCHINGS), meter)
}

impl Strategy {
    /// `brief` for a brief search, and `full` times the effort for a full one.
    fn budget(self, brief: u64, full: u64) -> u64 {
        match self {
            Self::Full { effort } => (full as f64 * effort).ceil() as u64,
            Self::Paper | Self::Brief => brief,
        }
    }
}

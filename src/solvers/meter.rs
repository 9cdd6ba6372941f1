//! Counts a solver's elementary steps. A budget in steps lets the seed fix where a search gives up,
//! which a budget in seconds would not.

use std::cell::Cell;

use crate::sim::Node;

/// The meter looks for a cancel or the time limit once in 2^this steps.
const CHECK_INTERVAL_BITS: u32 = 16;

/// The run was cancelled or passed its time limit, so the solver's result is not needed.
#[derive(Debug)]
pub(crate) struct Stopped;

/// The node that runs a solver, and the steps that the solver may still take.
pub(crate) struct Meter<'a> {
    pub node: &'a Node,
    left: Cell<u64>,
}

/// Runs `solver` at `node`, with no budget until it sets one. If the solver is stopped, the whole run
/// fails and this never returns.
pub(crate) async fn run<T>(
    node: &mut Node,
    solver: impl FnOnce(&Meter) -> Result<T, Stopped>,
) -> T {
    node.checkpoint().await;
    if let Ok(solution) = solver(&Meter { node, left: Cell::new(u64::MAX) }) {
        return solution;
    }
    loop {
        node.checkpoint().await;
    }
}

impl Meter<'_> {
    pub(super) fn set_budget(&self, steps: u64) {
        self.left.set(steps);
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.left.get() == 0
    }

    /// Takes `steps` off the budget, and now and then checks whether the run must stop.
    #[inline]
    pub(super) fn spend(&self, steps: u64) -> Result<(), Stopped> {
        let before = self.left.replace(self.left.get().saturating_sub(steps));
        let is_check_due = before >> CHECK_INTERVAL_BITS != self.left.get() >> CHECK_INTERVAL_BITS;
        if is_check_due { self.check() } else { Ok(()) }
    }

    /// Fails once the run has been cancelled or has passed its time limit.
    pub(super) fn check(&self) -> Result<(), Stopped> {
        self.node.interrupt().check().map_err(|_| Stopped)
    }
}

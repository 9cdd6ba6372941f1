//! Letting a node run ahead of the round, so that sleeps that follow each other cost one wake-up.
//!
//! A node that sleeps, and will not read its inbox on waking, learns nothing by the sleep. So it may
//! go on at once with its clock put forward. What it then does waits in the [agenda](super::agenda)
//! until that round comes, and no node and no count can tell the difference.

use super::Node;
use super::wait::{Pause, Wait};

impl Node {
    /// [`sleep_until`](Self::sleep_until) for a node that will not read its inbox in that round.
    #[inline]
    pub(crate) fn rest_until(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.run_ahead_to(round);
        self.sleep_until(round)
    }

    /// Says that nothing which arrives up to `round` matters to this node. If the run allows it, that
    /// round has then come.
    #[inline]
    pub(crate) fn run_ahead_to(&mut self, round: u64) {
        if self.station.may_run_ahead && round > self.round() {
            self.station.tray.borrow_mut().run_ahead(self.id, round);
            self.station.round.set(round);
        }
    }

    /// Waits until the round that this node has run ahead to has really come.
    pub(crate) fn catch_up(&mut self) -> impl Future<Output = ()> + '_ {
        self.station.wait.set(Wait::until(self.round()));
        Pause { is_over: !self.is_ahead() }
    }

    pub(super) fn is_ahead(&self) -> bool {
        self.station.tray.borrow().is_ahead()
    }
}

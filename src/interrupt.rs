//! How long work learns that it must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A cancel switch and an optional deadline. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

/// Why work stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Interrupted {
    #[error("the work was cancelled")]
    Cancelled,
    #[error("the time limit was reached")]
    TimeLimit,
}

impl Interrupt {
    /// The same switch, with a deadline `limit` from now.
    pub fn with_time_limit(&self, limit: Duration) -> Self {
        Self { cancelled: self.cancelled.clone(), deadline: Instant::now().checked_add(limit) }
    }

    /// Asks everything that holds this switch to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Interrupted> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Interrupted::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Interrupted::TimeLimit)
        } else {
            Ok(())
        }
    }

    /// [`check`](Self::check) for tight loops: it only looks once in 4,096 values of `counter`.
    #[inline]
    pub(crate) fn check_sometimes(&self, counter: usize) -> Result<(), Interrupted> {
        if counter.is_multiple_of(4096) { self.check() } else { Ok(()) }
    }
}

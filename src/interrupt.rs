//! How long work learns that it must stop, or wait for its next turn.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::lock::lock;

/// A cancel switch and an optional deadline. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    switch: Arc<Switch>,
    /// By the clock of [`now`](Self::now).
    deadline: Option<Instant>,
}

#[derive(Debug, Default)]
struct Switch {
    is_cancelled: AtomicBool,
    is_paused: AtomicBool,
    /// When the work noticed the pause that is going on. Both flags change only under this lock.
    waiting_since: Mutex<Option<Instant>>,
    pause_ended: Condvar,
    /// The length of all pauses that have ended.
    waited_nanos: AtomicU64,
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
        Self { switch: self.switch.clone(), deadline: self.now().checked_add(limit) }
    }

    /// Asks everything that holds this switch to stop.
    pub fn cancel(&self) {
        let waiting_since = self.switch.lock();
        self.switch.is_cancelled.store(true, Ordering::Relaxed);
        self.switch.end_pause(waiting_since);
    }

    /// Makes the work wait at its next [`check`](Self::check), until it is resumed or cancelled.
    pub(crate) fn pause(&self) {
        let _locked = self.switch.lock();
        let is_cancelled = self.switch.is_cancelled.load(Ordering::Relaxed);
        self.switch.is_paused.store(!is_cancelled, Ordering::Release);
    }

    pub(crate) fn resume(&self) {
        self.switch.end_pause(self.switch.lock());
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.switch.is_paused.load(Ordering::Acquire)
    }

    /// The time by a clock that leaves out the pauses.
    pub(crate) fn now(&self) -> Instant {
        let waited = Duration::from_nanos(self.switch.waited_nanos.load(Ordering::Relaxed));
        Instant::now() - waited
    }

    /// Waits out a pause, and then tells whether the work must stop.
    pub(crate) fn check(&self) -> Result<(), Interrupted> {
        while self.is_paused() {
            self.wait_while_paused(Duration::MAX);
        }
        self.reason_to_stop().map_or(Ok(()), Err)
    }

    /// [`check`](Self::check) for tight loops: it only looks once in 4,096 values of `counter`.
    #[inline]
    pub(crate) fn check_sometimes(&self, counter: usize) -> Result<(), Interrupted> {
        if counter.is_multiple_of(4096) { self.check() } else { Ok(()) }
    }

    /// For whoever watches over the work, and so must not wait. No deadline passes during a pause.
    pub(crate) fn reason_to_stop(&self) -> Option<Interrupted> {
        if self.switch.is_cancelled.load(Ordering::Relaxed) {
            return Some(Interrupted::Cancelled);
        }
        let has_passed = |deadline| !self.is_paused() && self.now() >= deadline;
        self.deadline.is_some_and(has_passed).then_some(Interrupted::TimeLimit)
    }

    #[cold]
    pub(crate) fn wait_while_paused(&self, patience: Duration) {
        let mut waiting_since = self.switch.lock();
        if self.is_paused() {
            waiting_since.get_or_insert_with(Instant::now);
            drop(self.switch.pause_ended.wait_timeout(waiting_since, patience));
        }
    }
}

impl Switch {
    fn lock(&self) -> MutexGuard<'_, Option<Instant>> {
        lock(&self.waiting_since)
    }

    fn end_pause(&self, mut waiting_since: MutexGuard<Option<Instant>>) {
        let waited = waiting_since.take().map_or(Duration::ZERO, |since| since.elapsed());
        self.waited_nanos.fetch_add(waited.as_nanos() as u64, Ordering::Relaxed);
        if self.is_paused.swap(false, Ordering::Release) {
            self.pause_ended.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_does_not_count_against_the_time_limit() {
        let interrupt = Interrupt::default().with_time_limit(Duration::from_secs(3600));
        interrupt.pause();
        interrupt.wait_while_paused(Duration::from_millis(20));
        interrupt.resume();
        let by_its_clock = interrupt.now();
        assert!(by_its_clock.elapsed() >= Duration::from_millis(20));

        let overdue = interrupt.with_time_limit(Duration::ZERO);
        overdue.pause();
        assert_eq!(overdue.reason_to_stop(), None);
        overdue.resume();
        assert_eq!(overdue.check(), Err(Interrupted::TimeLimit));
    }

    #[test]
    fn a_cancel_ends_a_pause_for_good() {
        let interrupt = Interrupt::default();
        interrupt.pause();
        let held = interrupt.clone();
        let work = std::thread::spawn(move || held.check());
        interrupt.cancel();
        interrupt.pause();
        assert_eq!(work.join().unwrap(), Err(Interrupted::Cancelled));
    }
}

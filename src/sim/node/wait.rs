//! Waiting. A node leaves in its context what it waits for, and yields to the scheduler, which polls it
//! again only when that has happened.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::Node;
use crate::prefetch::prefetch;
use crate::sim::{Interrupt, MAX_ROUNDS};

impl Node {
    /// Waits for the next round.
    #[inline]
    pub fn next_round(&mut self) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::until(self.round() + 1))
    }

    /// Waits for the next round in which the inbox is not empty.
    #[inline]
    pub fn next_message(&mut self) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::for_message_or(Wait::NO_ROUND))
    }

    /// Waits for a message, but no longer than until `round`.
    #[inline]
    pub fn next_message_or(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::for_message_or(round))
    }

    /// Sleeps until `round`, missing whatever arrives before it. A round that has come is no wait.
    #[inline]
    pub fn sleep_until(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::until(round))
    }

    /// Lets cancelling and the time limit through, inside long local work. It takes no round.
    pub fn checkpoint(&mut self) -> impl Future<Output = ()> + '_ {
        let stop = self.context.interrupt.check().err();
        if let Some(reason) = stop {
            self.context.failure.replace(Some(reason.into()));
        }
        self.wait(if stop.is_some() { Wait::NEVER } else { Wait::until(0) })
    }

    /// The switch that a [`checkpoint`](Self::checkpoint) reads, for work that cannot await.
    pub(crate) fn interrupt(&self) -> &Interrupt {
        &self.context.interrupt
    }

    /// The threads of this process that the run has. No result may depend on their number.
    pub(crate) fn threads(&self) -> usize {
        self.context.threads
    }

    #[inline(always)]
    fn wait(&mut self, wait: Wait) -> YieldOnce {
        self.context.wait.set(wait);
        YieldOnce { is_over: wait.round() <= self.round() }
    }
}

/// What wakes a waiting node. The lowest bit says whether a message does, and the others hold the
/// round in which it wakes in any case. A wait without such a round has no use for those bits, so they
/// hold [`NO_ROUND`](Self::NO_ROUND) plus the round in which it began, which a stalled run reports.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Wait(u64);

impl Wait {
    /// A round that never comes, like all those after it.
    pub const NO_ROUND: u64 = (u64::MAX >> 1) - MAX_ROUNDS;
    pub const NEVER: Self = Self::until(Self::NO_ROUND);

    #[inline(always)]
    pub const fn until(round: u64) -> Self {
        let round = if round < Self::NO_ROUND { round } else { Self::NO_ROUND };
        Self(round << 1)
    }

    #[inline(always)]
    pub const fn for_message_or(round: u64) -> Self {
        Self(Self::until(round).0 | 1)
    }

    #[inline(always)]
    pub fn round(self) -> u64 {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn or_message(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same wait, which has no round to end in, marked as begun in `round`.
    #[inline(always)]
    pub fn begun_in(self, round: u64) -> Self {
        Self(self.0 + (round.min(MAX_ROUNDS) << 1))
    }

    /// The round in which it began, if it has none to end in.
    pub fn since(self) -> Option<u64> {
        self.round().checked_sub(Self::NO_ROUND)
    }

    pub fn no_later_than(self, round: u64) -> Self {
        let round = self.round().min(round);
        if self.or_message() { Self::for_message_or(round) } else { Self::until(round) }
    }
}

/// A future that yields once, unless the wait is over already.
struct YieldOnce {
    is_over: bool,
}

impl Future for YieldOnce {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        if std::mem::replace(&mut self.is_over, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// Puts a long-lived step of a protocol on the heap. The scheduler prefetches only a node's own future,
/// so this prefetches the whole box on each poll. It would otherwise miss the cache a line at a time.
pub(crate) fn boxed<F: Future>(step: F) -> impl Future<Output = F::Output> {
    let mut step = Box::pin(step);
    std::future::poll_fn(move |context| {
        prefetch(&*step);
        step.as_mut().poll(context)
    })
}

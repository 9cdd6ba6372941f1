//! How a node waits.

use std::pin::Pin;
use std::task::{Context, Poll};

use crate::prefetch::prefetch;

/// What a waiting node wants to be woken by: a round, and in the lowest bit, a message.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Wait(u64);

impl Wait {
    pub const NO_ROUND: u64 = u64::MAX >> 1;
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

    pub fn no_later_than(self, round: u64) -> Self {
        let round = self.round().min(round);
        if self.or_message() { Self::for_message_or(round) } else { Self::until(round) }
    }
}

/// Yields once, unless the wait is over already. The engine then reads the station's [`Wait`].
pub(in crate::sim) struct Pause {
    pub is_over: bool,
}

impl Future for Pause {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        if std::mem::replace(&mut self.is_over, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// Boxes a long-lived step. The engine fetches only a node's own state ahead of its turn, so the box
/// is fetched whole on waking, and not a cache line at a time as the step descends through it.
pub(crate) fn boxed<F: Future>(step: F) -> impl Future<Output = F::Output> {
    let mut step = Box::pin(step);
    std::future::poll_fn(move |context| {
        prefetch(&*step);
        step.as_mut().poll(context)
    })
}

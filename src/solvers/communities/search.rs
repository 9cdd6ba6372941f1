//! What every step of the search needs of the node that runs it.

use std::cell::Cell;

use crate::sim::Random;

/// The search was cancelled, or ran out of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

const STEPS_BETWEEN_QUESTIONS: usize = 1 << 16;

pub(crate) struct Search<'a> {
    pub(super) random: &'a Random,
    must_stop: &'a dyn Fn() -> bool,
    steps: Cell<usize>,
}

impl<'a> Search<'a> {
    pub fn new(random: &'a Random, must_stop: &'a dyn Fn() -> bool) -> Self {
        Self { random, must_stop, steps: Cell::new(0) }
    }

    /// Books some elementary steps, and now and then asks whether to go on.
    #[inline]
    pub(super) fn spend(&self, steps: usize) -> Result<(), Stopped> {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() < STEPS_BETWEEN_QUESTIONS {
            return Ok(());
        }
        self.steps.set(0);
        if (self.must_stop)() { Err(Stopped) } else { Ok(()) }
    }

    pub(super) fn in_random_order(&self, nodes: u32) -> Vec<u32> {
        let mut order = Vec::from_iter(0..nodes);
        self.random.shuffle(&mut order);
        order
    }
}

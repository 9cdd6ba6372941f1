//! Passes over the trials of a sweep that have ended. They are read a batch at a time, so that they are
//! never all in memory.

use std::io;

use crate::report::Trial;

/// The most trials in a batch.
pub(crate) const TRIALS_PER_BATCH: u32 = 256;

/// Where a sweep's ended trials are kept. More may arrive between two calls, but none changes.
pub(crate) trait EndedTrials: Send {
    /// Some trials from the number `first` on, in order, each with its number. It is empty at the end.
    fn batch(&self, first: u32) -> io::Result<Vec<(u32, Trial)>>;
}

/// They must be in the order of their numbers.
impl EndedTrials for Vec<(u32, Trial)> {
    fn batch(&self, first: u32) -> io::Result<Vec<(u32, Trial)>> {
        let start = self.partition_point(|&(number, _)| number < first);
        Ok(self[start..].iter().take(TRIALS_PER_BATCH as usize).cloned().collect())
    }
}

/// Which trials to list.
#[derive(Clone, Copy)]
pub(crate) struct TrialRange {
    pub first: u32,
    pub most: usize,
}

impl TrialRange {
    pub const ALL: Self = Self { first: 0, most: usize::MAX };
}

/// What a pass over the trials has covered.
pub(super) struct Pass {
    pub numbers: Vec<u32>,
    /// The first trial beyond its range.
    pub next: Option<u32>,
}

pub(super) struct TrialReader {
    pub ended: Box<dyn EndedTrials>,
    /// A search may have run some trials beyond its counterexample, which are none of its own.
    pub total: u32,
}

impl TrialReader {
    pub fn visit(
        &self,
        TrialRange { mut first, most }: TrialRange,
        mut visit: impl FnMut(u32, &Trial) -> io::Result<()>,
    ) -> io::Result<Pass> {
        let mut numbers = Vec::new();
        loop {
            let mut batch = self.ended.batch(first)?;
            batch.retain(|&(number, _)| number < self.total);
            for (number, trial) in &batch {
                if numbers.len() == most {
                    return Ok(Pass { numbers, next: Some(*number) });
                }
                visit(*number, trial)?;
                numbers.push(*number);
            }
            match batch.last() {
                Some((last, _)) => first = last + 1,
                None => return Ok(Pass { numbers, next: None }),
            }
        }
    }

    /// Visits the trials of an earlier pass, and none that has ended since.
    pub fn visit_again(
        &self,
        earlier: &Pass,
        mut visit: impl FnMut(u32, &Trial) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut left = earlier.numbers.iter().copied().peekable();
        while let Some(&first) = left.peek() {
            let batch = self.ended.batch(first)?;
            if batch.first().is_none_or(|&(number, _)| number != first) {
                return Err(io::Error::other(format!("trial {first} has gone")));
            }
            for (number, trial) in &batch {
                if left.next_if_eq(number).is_some() {
                    visit(*number, trial)?;
                }
            }
        }
        Ok(())
    }
}

//! The threads on which a solver may work while all other nodes wait for it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::meter::Stopped;
use crate::sim::{Interrupt, Node};

/// Starting a thread takes about as long as this many elementary steps.
const STEPS_PER_THREAD: u64 = 100_000;

/// A job's threads, and the switch that stops them.
#[derive(Clone, Copy)]
pub(crate) struct Workers<'a> {
    pub threads: usize,
    pub interrupt: &'a Interrupt,
}

impl<'a> Workers<'a> {
    /// The workers that a solver at `node` may use.
    pub fn of(node: &'a Node) -> Self {
        Self { threads: node.threads(), interrupt: node.interrupt() }
    }

    /// Fails once the run has been cancelled or has passed its time limit.
    pub(super) fn check(self) -> Result<(), Stopped> {
        self.interrupt.check().map_err(|_| Stopped)
    }

    /// [`check`](Self::check) for tight loops, in which `counter` goes up by 1 a step.
    #[inline]
    pub(super) fn check_sometimes(self, counter: usize) -> Result<(), Stopped> {
        self.interrupt.check_sometimes(counter).map_err(|_| Stopped)
    }

    /// As many of these workers as a task of about `steps` can keep busy.
    pub(super) fn for_steps(self, steps: u64) -> Self {
        Self { threads: self.threads.min((steps / STEPS_PER_THREAD) as usize).max(1), ..self }
    }

    /// One of these workers, for the inside of a task that already runs beside others.
    pub(super) fn alone(self) -> Self {
        Self { threads: 1, ..self }
    }

    /// Returns `task(0)` to `task(count − 1)`, in that order on any number of threads.
    pub(super) fn map<T: Send>(
        self,
        count: usize,
        task: impl Fn(usize) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        self.map_with(&mut self.scratch(|| ()), count, |(), index| task(index))
    }

    /// Scratch space for each of the threads.
    pub(super) fn scratch<S>(self, new: impl FnMut() -> S) -> Vec<S> {
        std::iter::repeat_with(new).take(self.threads).collect()
    }

    /// A [`map`](Self::map) in which each thread has some of `scratch`. A task must leave that as it
    /// found it, since it is a matter of chance which thread takes the next.
    pub(super) fn map_with<S: Send, T: Send>(
        self,
        scratch: &mut [S],
        count: usize,
        task: impl Fn(&mut S, usize) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        let next = AtomicUsize::new(0);
        let work = |scratch: &mut S| {
            let mut done = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                if index >= count {
                    return Ok(done);
                }
                self.check()?;
                done.push((index, task(scratch, index)?));
            }
        };

        let mut done = match scratch {
            [own, others @ ..] if count > 1 && !others.is_empty() => on_threads(own, others, work)?,
            _ => work(&mut scratch[0])?,
        };
        done.sort_unstable_by_key(|&(index, _)| index);
        Ok(done.into_iter().map(|(_, result)| result).collect())
    }
}

/// Runs `work` on this thread and on one more for each of `others`, and returns all that they return. If
/// the system refuses a thread, the rest do its share.
fn on_threads<S: Send, T: Send>(
    own: &mut S,
    others: &mut [S],
    work: impl Fn(&mut S) -> Result<Vec<T>, Stopped> + Sync,
) -> Result<Vec<T>, Stopped> {
    thread::scope(|scope| {
        let spawn = |scratch| thread::Builder::new().spawn_scoped(scope, || work(scratch)).ok();
        let threads = Vec::from_iter(others.iter_mut().filter_map(spawn));
        let mut done = work(own)?;
        for thread in threads {
            done.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(done)
    })
}

//! The jobs and sweeps that wait to start a task, in the order in which they began to wait.

use std::collections::VecDeque;
use std::sync::Arc;

use uuid::Uuid;

use super::handle::WorkHandle;
use super::sweep::ActiveSweep;
use crate::run::sweep::Needs;

/// A place in the line. A lower one has waited longer, and no two are the same.
pub(super) type Ticket = u64;

/// What a task is of.
pub(in crate::service) enum Work {
    Job(Arc<WorkHandle>),
    Trial(NextTrial),
}

impl Work {
    pub(super) fn owner(&self) -> &WorkHandle {
        match self {
            Self::Job(job) => job,
            Self::Trial(trial) => &trial.sweep.handle,
        }
    }
}

#[derive(Clone)]
pub(in crate::service) struct NextTrial {
    pub sweep: Arc<ActiveSweep>,
    pub number: u32,
    pub is_first: bool,
}

pub(super) struct Waiting {
    pub ticket: Ticket,
    pub owner: Arc<WorkHandle>,
    /// Whether its next task has been evicted, and so starts only once it can be protected.
    pub was_evicted: bool,
    /// `None` for a job.
    trials: Option<PendingTrials>,
}

struct PendingTrials {
    sweep: Arc<ActiveSweep>,
    numbers: VecDeque<u32>,
    has_started: bool,
}

impl Waiting {
    pub fn is_sweep(&self) -> bool {
        self.trials.is_some()
    }

    /// For its next task; `None` if it has none to start now.
    pub fn needs(&self) -> Option<Needs> {
        match &self.trials {
            None => Some(Needs { memory_bytes: self.owner.memory_bytes, whole: None }),
            Some(PendingTrials { sweep, .. }) if sweep.is_waiting_for_disk() => None,
            Some(PendingTrials { sweep, numbers, .. }) => Some(sweep.plan.needs(*numbers.front()?)),
        }
    }
}

/// A job leaves the line when it starts. A sweep goes to the back with each trial, and stays until it ends.
#[derive(Default)]
pub(super) struct Line {
    entries: VecDeque<Waiting>,
    sweep_count: usize,
    last_ticket: Ticket,
}

impl Line {
    pub fn iter(&self) -> impl Iterator<Item = &Waiting> {
        self.entries.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn job_count(&self) -> usize {
        self.entries.len() - self.sweep_count
    }

    pub fn sweep_count(&self) -> usize {
        self.sweep_count
    }

    pub fn sweeps(&self) -> impl Iterator<Item = &ActiveSweep> {
        self.iter().filter_map(|waiting| Some(&*waiting.trials.as_ref()?.sweep))
    }

    pub fn add_job(&mut self, job: Arc<WorkHandle>, was_evicted: bool) {
        self.push(job, was_evicted, None);
    }

    pub fn add_sweep(&mut self, sweep: Arc<ActiveSweep>, numbers: VecDeque<u32>) {
        self.sweep_count += 1;
        self.push(
            sweep.handle.clone(),
            false,
            Some(PendingTrials { sweep, numbers, has_started: false }),
        );
    }

    fn push(&mut self, owner: Arc<WorkHandle>, was_evicted: bool, trials: Option<PendingTrials>) {
        self.last_ticket += 1;
        self.entries.push_back(Waiting { ticket: self.last_ticket, owner, was_evicted, trials });
    }

    /// Takes the next task of whoever has this ticket.
    pub fn take(&mut self, ticket: Ticket) -> Option<Work> {
        let place = self.entries.binary_search_by_key(&ticket, |waiting| waiting.ticket).ok()?;
        let Waiting { owner, trials, .. } = self.entries.remove(place)?;
        let Some(mut trials) = trials else { return Some(Work::Job(owner)) };
        let is_first = !std::mem::replace(&mut trials.has_started, true);
        let next = |number| NextTrial { sweep: trials.sweep.clone(), number, is_first };
        let trial = trials.numbers.pop_front().map(next);
        self.push(owner, false, Some(trials));
        trial.map(Work::Trial)
    }

    /// Makes a trial its sweep's next again, unless the sweep has ended.
    pub fn give_back(&mut self, sweep: Uuid, number: u32, was_evicted: bool) {
        if let Some(waiting) = self.entries.iter_mut().find(|waiting| waiting.owner.id == sweep)
            && let Some(trials) = &mut waiting.trials
        {
            trials.numbers.push_front(number);
            waiting.was_evicted |= was_evicted;
        }
    }

    /// Returns whether it was in the line.
    pub fn remove(&mut self, owner: Uuid) -> bool {
        let place = self.entries.iter().position(|waiting| waiting.owner.id == owner);
        let Some(removed) = place.and_then(|place| self.entries.remove(place)) else {
            return false;
        };
        self.sweep_count -= usize::from(removed.is_sweep());
        true
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Waiting> {
        self.sweep_count = 0;
        self.entries.drain(..)
    }
}

//! Which jobs and trials wait, and which starts next. The database is the durable record; this is its
//! view in memory. [`handle`] follows one job or sweep, and [`sweep`] is what a sweep keeps meanwhile.

mod handle;
mod sweep;

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use uuid::Uuid;

pub(super) use self::handle::WorkHandle;
pub(super) use self::sweep::ActiveSweep;
use super::budget::{Budget, Reservation};
use super::refusal::{Refusal, Result};
use super::shutdown::Shutdown;

/// How long a cancel or a shutdown waits for a job to notice.
pub(super) const STOP_PATIENCE: Duration = Duration::from_secs(3);
/// Sweeps that may have trials left at once.
const MAX_ACTIVE_SWEEPS: usize = 100;
/// How many waiting jobs are considered for passing the oldest.
const LOOK_AHEAD: usize = 256;

pub(crate) struct Queue {
    /// Jobs and trials that may run at once.
    slots: usize,
    /// Jobs that may wait.
    capacity: usize,
    budget: Arc<Budget>,
    shutdown: Shutdown,
    state: Mutex<State>,
    /// Signals that work has arrived or a slot is free.
    changed: Notify,
}

#[derive(Default)]
struct State {
    /// Every job and sweep that has not ended.
    handles: HashMap<Uuid, Arc<WorkHandle>>,
    waiting: VecDeque<Arc<WorkHandle>>,
    /// Jobs that have a place but are still being written.
    arriving: usize,
    running_jobs: usize,
    /// In the order of their next turns.
    sweeps: VecDeque<QueuedSweep>,
    running_trials: usize,
}

struct QueuedSweep {
    sweep: Arc<ActiveSweep>,
    pending: VecDeque<u32>,
    has_started: bool,
}

pub(super) enum Work {
    Job(Arc<WorkHandle>),
    Trial(NextTrial),
}

pub(super) struct NextTrial {
    pub sweep: Arc<ActiveSweep>,
    pub number: u32,
    pub is_first: bool,
}

impl Queue {
    pub(super) fn new(
        slots: usize,
        capacity: usize,
        budget: &Arc<Budget>,
        shutdown: &Shutdown,
    ) -> Arc<Self> {
        let (state, changed) = Default::default();
        let (budget, shutdown) = (budget.clone(), shutdown.clone());
        Arc::new(Self { slots, capacity, budget, shutdown, state, changed })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn check_room(&self) -> Result<()> {
        self.state().check_room(self.capacity)
    }

    /// Holds a place for a job that is about to be stored. [`arrive`](Self::arrive) or
    /// [`give_up_place`](Self::give_up_place) must follow.
    pub(super) fn admit(&self, id: Uuid, memory_bytes: u64) -> Result<Arc<WorkHandle>> {
        let mut state = self.state();
        state.check_room(self.capacity)?;
        state.arriving += 1;
        Ok(state.add_handle(WorkHandle::new(id, memory_bytes)))
    }

    pub(super) fn arrive(&self, job: Arc<WorkHandle>) {
        let mut state = self.state();
        state.arriving -= 1;
        state.waiting.push_back(job);
        self.changed.notify_one();
    }

    pub(super) fn give_up_place(&self, job: &WorkHandle) {
        let mut state = self.state();
        state.arriving -= 1;
        state.handles.remove(&job.id);
    }

    /// Takes back a job that was accepted before a restart, however full the queue is.
    pub(super) fn restore(&self, id: Uuid, memory_bytes: u64) {
        let mut state = self.state();
        let job = state.add_handle(WorkHandle::new(id, memory_bytes));
        state.waiting.push_back(job);
    }

    pub(super) fn check_room_for_sweep(&self) -> Result<()> {
        let active = self.state().sweeps.len();
        if active < MAX_ACTIVE_SWEEPS { Ok(()) } else { Err(Refusal::QueueFull(active)) }
    }

    /// The memory that the unfinished sweeps hold between their trials.
    pub(super) fn sweep_bytes(&self) -> u64 {
        self.state().sweeps.iter().map(|queued| queued.sweep.bytes).sum()
    }

    pub(super) fn add_sweep(&self, sweep: ActiveSweep, pending: VecDeque<u32>) {
        let mut state = self.state();
        state.add_handle(sweep.handle.clone());
        state.sweeps.push_back(QueuedSweep { sweep: Arc::new(sweep), pending, has_started: false });
        self.changed.notify_one();
    }

    /// Waits until some work has both a slot and its memory. `None` once the server is stopping.
    pub(super) async fn next(&self) -> Option<(Work, Reservation)> {
        let mut releases = self.budget.releases();
        while !self.shutdown.has_begun() {
            if let Some(started) = self.try_next() {
                return Some(started);
            }
            tokio::select! {
                () = self.changed.notified() => {}
                _ = releases.changed() => {}
                () = self.shutdown.begun() => {}
            }
        }
        None
    }

    /// Trials only use what jobs and requests leave, and a job need not wait for one to end: it may
    /// run beside them in one extra slot.
    fn try_next(&self) -> Option<(Work, Reservation)> {
        let mut state = self.state();
        let running = state.running_jobs + state.running_trials;
        if !state.waiting.is_empty() {
            let has_slot = state.running_jobs < self.slots && running <= self.slots;
            return if has_slot { state.start_job(&self.budget) } else { None };
        }
        let has_slot = running < self.slots && !self.budget.is_awaited();
        if has_slot { state.start_trial(&self.budget) } else { None }
    }

    pub(super) fn free_job_slot(&self) {
        self.state().running_jobs -= 1;
        self.changed.notify_one();
    }

    pub(super) fn free_trial_slot(&self) {
        self.state().running_trials -= 1;
        self.changed.notify_one();
    }

    /// `None` once the job or sweep has ended.
    pub fn handle(&self, id: Uuid) -> Option<Arc<WorkHandle>> {
        self.state().handles.get(&id).cloned()
    }

    /// Waits for a job or a sweep to end, but not beyond `patience` or the start of a shutdown.
    pub async fn wait_for(&self, id: Uuid, patience: Duration) {
        if let Some(handle) = self.handle(id) {
            self.shutdown.wait(handle.ended(), patience).await;
        }
    }

    /// Interrupts a job or a sweep. Returns `false` if it is a running job, which records its own end.
    pub(super) fn withdraw(&self, work: &WorkHandle) -> bool {
        work.is_withdrawn.store(true, Ordering::SeqCst);
        work.interrupt.cancel();
        let mut state = self.state();
        let before = state.waiting.len() + state.sweeps.len();
        state.waiting.retain(|waiting| waiting.id != work.id);
        state.sweeps.retain(|queued| queued.sweep.handle.id != work.id);
        self.changed.notify_one();
        state.waiting.len() + state.sweeps.len() < before
    }

    /// Stops a job or a sweep whose row has been deleted, or already says that it has ended.
    pub(super) fn remove(&self, id: Uuid) {
        if let Some(work) = self.handle(id).filter(|work| self.withdraw(work)) {
            self.retire(&work);
        }
    }

    /// Forgets work that has ended, and wakes whoever waits for it.
    pub(super) fn retire(&self, work: &WorkHandle) {
        self.state().handles.remove(&work.id);
        work.has_ended.send_replace(true);
    }

    /// Empties the queue for a shutdown, interrupts what runs, and gives the jobs a while to notice.
    pub(super) async fn stop_all(&self) {
        let running = self.state().clear();
        running.iter().for_each(|job| job.interrupt.cancel());
        let all_ended = futures_util::future::join_all(running.iter().map(|job| job.ended()));
        let _ = tokio::time::timeout(STOP_PATIENCE, all_ended).await;
    }

    pub fn waiting_jobs(&self) -> usize {
        self.state().waiting.len()
    }

    /// Counts jobs and trials.
    pub fn running(&self) -> usize {
        let state = self.state();
        state.running_jobs + state.running_trials
    }
}

impl State {
    fn add_handle(&mut self, work: Arc<WorkHandle>) -> Arc<WorkHandle> {
        self.handles.insert(work.id, work.clone());
        work
    }

    fn check_room(&self, capacity: usize) -> Result<()> {
        let waiting = self.waiting.len() + self.arriving;
        if waiting < capacity { Ok(()) } else { Err(Refusal::QueueFull(waiting)) }
    }

    /// Starts the oldest job, if there is memory for it. A later job may pass it only where that cannot
    /// starve it: while it waits for trials to end, or for memory that the later job has no use for.
    fn start_job(&mut self, budget: &Arc<Budget>) -> Option<(Work, Reservation)> {
        let is_oldest_shut_out = budget.is_shut_out(self.waiting.front()?.memory_bytes);
        let may_pass = |job: &WorkHandle| {
            let is_light = job.memory_bytes <= budget.light_limit();
            self.running_trials > 0 || (is_light && is_oldest_shut_out)
        };
        let (place, held) = (self.waiting.iter().take(LOOK_AHEAD).enumerate())
            .filter(|(place, job)| *place == 0 || may_pass(job))
            .find_map(|(place, job)| Some((place, budget.try_reserve(job.memory_bytes)?)))?;
        self.running_jobs += 1;
        Some((Work::Job(self.waiting.remove(place)?), held))
    }

    /// Starts the next trial of the sweep whose turn it is, if there is memory for it.
    fn start_trial(&mut self, budget: &Arc<Budget>) -> Option<(Work, Reservation)> {
        let turn = self.sweeps.iter().position(|queued| !queued.pending.is_empty())?;
        let QueuedSweep { sweep, pending, has_started } = &mut self.sweeps[turn];
        let held = budget.try_reserve(sweep.plan.memory_bytes(pending[0]))?;
        let number = pending.pop_front()?;
        let next = NextTrial { sweep: sweep.clone(), number, is_first: !*has_started };
        *has_started = true;
        self.sweeps.rotate_left(turn + 1);
        self.running_trials += 1;
        Some((Work::Trial(next), held))
    }

    /// Drops the waiting jobs, interrupts and drops the sweeps, and returns the jobs that remain.
    fn clear(&mut self) -> Vec<Arc<WorkHandle>> {
        for job in self.waiting.drain(..) {
            self.handles.remove(&job.id);
        }
        for QueuedSweep { sweep, .. } in self.sweeps.drain(..) {
            sweep.handle.interrupt.cancel();
            self.handles.remove(&sweep.handle.id);
        }
        self.handles.values().cloned().collect()
    }
}

//! Which jobs and trials wait, and whose turn it is. The database is the durable record; this is its
//! view in memory.
//!
//! - [`schedule`] gives the turns, by each job's and sweep's [`usage`] of time.
//! - [`line`] has the work that waits to start, and each [`site`] the tasks that have started.
//! - [`room`] decides which of those may have a site's memory.
//! - [`handle`] follows one job or sweep, and [`sweep`] is what a sweep keeps meanwhile.

mod handle;
mod line;
mod room;
mod schedule;
mod site;
mod sweep;
#[cfg(test)]
mod tests;
mod usage;

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use tokio::sync::Notify;
use tokio::time::MissedTickBehavior;
use uuid::Uuid;

pub(super) use self::handle::WorkHandle;
pub(super) use self::line::{NextTrial, Work};
use self::schedule::Schedule;
pub(super) use self::schedule::{Place, Start, Turn};
use self::site::Site;
pub(super) use self::sweep::ActiveSweep;
use super::Config;
use super::budget::Budget;
use super::refusal::{Refusal, Result};
use super::shutdown::Shutdown;
use crate::lock::lock;
use crate::run::executor::WorkerCapacity;
use crate::run::{Job, Status};

/// How long a cancel or a shutdown waits for a job to notice.
pub(super) const STOP_PATIENCE: Duration = Duration::from_secs(3);
/// Sweeps that may have trials left at once.
const MAX_ACTIVE_SWEEPS: usize = 100;
/// While work waits for a slot, the turns are looked at this often.
const TICK: Duration = Duration::from_millis(10);

pub(crate) struct Queue {
    most_waiting_jobs: usize,
    budget: Arc<Budget>,
    shutdown: Shutdown,
    state: Mutex<State>,
    /// Signals that work has arrived or a slot is free.
    changed: Notify,
}

struct State {
    /// Every job and sweep that has not ended.
    handles: HashMap<Uuid, Arc<WorkHandle>>,
    /// Jobs that have a place but are still being written.
    arriving: usize,
    schedule: Schedule,
}

/// For `/metrics`.
pub(crate) struct QueueCounts {
    pub queued_jobs: usize,
    /// These two count jobs and trials, on the workers too.
    pub running: usize,
    pub paused: usize,
    pub workers_up: usize,
}

impl Queue {
    pub(super) fn new(
        config: &Config,
        workers: usize,
        budget: &Arc<Budget>,
        shutdown: &Shutdown,
    ) -> Arc<Self> {
        let schedule = Schedule::new(config.jobs, budget.clone(), workers, Instant::now());
        let state = Mutex::new(State { handles: HashMap::new(), arriving: 0, schedule });
        let (budget, shutdown) = (budget.clone(), shutdown.clone());
        Arc::new(Self {
            most_waiting_jobs: config.max_queue,
            budget,
            shutdown,
            state,
            changed: Notify::new(),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// For a change after which it may be another's turn.
    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let outcome = change(&mut self.state());
        self.changed.notify_one();
        outcome
    }

    pub(super) fn check_room(&self) -> Result<()> {
        self.state().check_room(self.most_waiting_jobs)
    }

    /// Holds a place for a job that is about to be stored. [`arrive`](Self::arrive) or
    /// [`give_up_place`](Self::give_up_place) must follow.
    pub(super) fn admit(&self, id: Uuid, memory_bytes: u64) -> Result<Arc<WorkHandle>> {
        let mut state = self.state();
        state.check_room(self.most_waiting_jobs)?;
        state.arriving += 1;
        Ok(state.add_handle(WorkHandle::new(id, memory_bytes)))
    }

    pub(super) fn arrive(&self, job: Arc<WorkHandle>) {
        self.change(|state| {
            state.arriving -= 1;
            state.schedule.line.add_job(job, false);
        });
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
        state.schedule.line.add_job(job, false);
    }

    pub(super) fn check_room_for_sweep(&self) -> Result<()> {
        match self.state().schedule.line.sweep_count() {
            ..MAX_ACTIVE_SWEEPS => Ok(()),
            active => Err(Refusal::QueueFull(active, "sweeps unfinished")),
        }
    }

    /// The memory that the unfinished sweeps hold between their trials.
    pub(super) fn sweep_bytes(&self) -> u64 {
        self.state().schedule.line.sweeps().map(|sweep| sweep.bytes).sum()
    }

    /// Whether this is an unfinished sweep with trials for the workers.
    pub(super) fn needs_workers(&self, id: Uuid) -> bool {
        let is_meant = |sweep: &ActiveSweep| sweep.handle.id == id && sweep.plan.needs_workers();
        self.state().schedule.line.sweeps().any(is_meant)
    }

    pub(super) fn add_sweep(&self, sweep: ActiveSweep, pending: VecDeque<u32>) {
        self.change(|state| {
            state.add_handle(sweep.handle.clone());
            state.schedule.line.add_sweep(Arc::new(sweep), pending);
        });
    }

    /// `None` means that the worker is away.
    pub(super) fn set_capacity(&self, worker: usize, capacity: Option<WorkerCapacity>) {
        self.change(|state| state.schedule.set_capacity(worker, capacity));
    }

    /// Has the turns looked at again, as after a sweep has stopped waiting for the disk.
    pub(super) fn wake(&self) {
        self.changed.notify_one();
    }

    /// Until the server is stopping. Each task that can start goes to `spawn`.
    pub(super) async fn give_turns(&self, spawn: impl Fn(Start)) {
        let mut releases = self.budget.releases();
        // One timer serves throughout: setting a new one for each task would wake another thread each time.
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while !self.shutdown.has_begun() {
            let next = self.state().schedule.advance(Instant::now());
            if let Some(start) = next {
                spawn(start);
                continue;
            }
            let is_contended = self.state().schedule.is_contended();
            tokio::select! {
                () = self.changed.notified() => {}
                _ = releases.changed() => {}
                _ = ticks.tick(), if is_contended => {}
                () = self.shutdown.begun() => {}
            }
        }
    }

    pub(super) fn end(&self, turn: Turn) {
        self.change(|state| state.schedule.end(turn, Instant::now()));
    }

    /// Ends the turn of a task that has no result, and has it start afresh later. Returns `false` if it
    /// never will, since a client has stopped it or the server is stopping.
    pub(super) fn put_back(&self, turn: Turn, work: Work) -> bool {
        self.change(|state| {
            let is_wanted = !work.owner().is_withdrawn() && !self.shutdown.has_begun();
            match is_wanted {
                true => state.schedule.put_back(turn, work, Instant::now()),
                false => state.schedule.end(turn, Instant::now()),
            }
            is_wanted
        })
    }

    /// `None` once the job or sweep has ended.
    pub fn handle(&self, id: Uuid) -> Option<Arc<WorkHandle>> {
        self.state().handles.get(&id).cloned()
    }

    /// A stored job has no progress until it ends, and does not know what it waits for.
    pub(super) fn with_progress(&self, mut job: Job) -> Job {
        let Some(handle) = self.handle(job.id).filter(|_| !job.status.has_ended()) else {
            return job;
        };
        if job.status == Status::Running {
            job.report.progress = handle.progress();
        }
        job.waiting = self.memory_wait(&handle);
        job
    }

    fn memory_wait(&self, job: &WorkHandle) -> Option<String> {
        if self.state().schedule.server.tasks_of(job.id) > 0 {
            return None;
        }
        let [needed, held, limit] =
            [job.memory_bytes, self.budget.reserved(), self.budget.limit].map(ByteSize);
        let cause = match job.progress() {
            Some(progress) if progress.paused => {
                "It gave way to other work, and will start afresh once it can keep"
            }
            None if !self.budget.has_room_without(job.memory_bytes, []) => "It waits for",
            _ => return None,
        };
        Some(format!(
            "{cause} {needed} of memory. Other work holds {held} of the server's {limit}."
        ))
    }

    /// Waits for a job or a sweep to end, but not beyond `patience` or the start of a shutdown.
    pub async fn wait_for(&self, id: Uuid, patience: Duration) {
        if let Some(handle) = self.handle(id) {
            self.shutdown.wait(handle.ended(), patience).await;
        }
    }

    /// Stops a job or a sweep. Returns `false` if it is a job that has started, which records its own end.
    pub(super) fn withdraw(&self, work: &WorkHandle) -> bool {
        work.is_withdrawn.store(true, Ordering::SeqCst);
        self.change(|state| {
            state.schedule.stop(|owner| owner == work.id);
            state.schedule.line.remove(work.id)
        })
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

    /// Empties the queue for a shutdown, stops what has started, and gives the jobs a while to notice.
    pub(super) async fn stop_all(&self) {
        let started = self.state().clear();
        let all_ended = futures_util::future::join_all(started.iter().map(|job| job.ended()));
        let _ = tokio::time::timeout(STOP_PATIENCE, all_ended).await;
    }

    /// The jobs and trials that share the server's own threads now.
    pub(super) fn side_by_side(&self) -> usize {
        self.state().schedule.server.running()
    }

    pub fn counts(&self) -> QueueCounts {
        let schedule = &self.state().schedule;
        QueueCounts {
            queued_jobs: schedule.line.job_count(),
            running: schedule.sites().map(Site::running).sum(),
            paused: schedule.sites().map(Site::paused).sum(),
            workers_up: schedule.workers_up(),
        }
    }
}

impl State {
    fn add_handle(&mut self, work: Arc<WorkHandle>) -> Arc<WorkHandle> {
        self.handles.insert(work.id, work.clone());
        work
    }

    fn check_room(&self, most_waiting: usize) -> Result<()> {
        let Schedule { line, server, .. } = &self.schedule;
        let waiting = self.arriving + line.job_count() + server.paused_jobs();
        if waiting < most_waiting {
            Ok(())
        } else {
            Err(Refusal::QueueFull(waiting, "jobs waiting"))
        }
    }

    /// Drops the waiting jobs and the sweeps, stops every task, and returns the jobs that have started.
    fn clear(&mut self) -> Vec<Arc<WorkHandle>> {
        for waiting in self.schedule.line.drain() {
            self.handles.remove(&waiting.owner.id);
        }
        self.schedule.stop(|_| true);
        self.handles.values().cloned().collect()
    }
}

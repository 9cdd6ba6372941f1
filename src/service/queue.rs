//! Which jobs and trials wait, and which run. The database is the durable record; this is its view
//! in memory.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::{Notify, watch};
use uuid::Uuid;

use super::memory::{Memory, Reservation};
use super::refusal::{Refusal, Result};
use super::sweeps::SweepPlan;
use crate::interrupt::Interrupt;
use crate::run::Progress;

/// A job or a sweep that has not ended.
pub(crate) struct Live {
    pub(super) id: Uuid,
    pub(super) memory_bytes: u64,
    pub(super) interrupt: Interrupt,
    /// `None` until it starts.
    pub(super) progress: watch::Sender<Option<Progress>>,
    ended: watch::Sender<bool>,
}

impl Live {
    fn new(id: Uuid, memory_bytes: u64) -> Arc<Self> {
        let (interrupt, progress, ended) = Default::default();
        Arc::new(Self { id, memory_bytes, interrupt, progress, ended })
    }

    /// Returns once the job's ending is in the database.
    pub async fn ended(&self) {
        let _ = self.ended.subscribe().wait_for(|&ended| ended).await;
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress.borrow().clone()
    }
}

#[derive(Default)]
struct State {
    live: HashMap<Uuid, Arc<Live>>,
    waiting: VecDeque<Arc<Live>>,
    /// Jobs that have a place but are still being written.
    arriving: usize,
    running_jobs: usize,
    /// They take turns.
    sweeps: VecDeque<LiveSweep>,
    running_trials: usize,
}

struct LiveSweep {
    live: Arc<Live>,
    plan: Arc<SweepPlan>,
    pending: VecDeque<u32>,
    has_started: bool,
}

pub(super) struct NextTrial {
    pub sweep: Arc<Live>,
    pub plan: Arc<SweepPlan>,
    pub number: u32,
    pub is_first: bool,
}

/// What a shutdown must still stop.
pub(super) struct Drained {
    pub running: Vec<Arc<Live>>,
    pub sweeps: Vec<Arc<Live>>,
}

pub(super) enum Work {
    Job(Arc<Live>),
    Trial(NextTrial),
}

#[derive(Default)]
pub(super) struct Queue {
    state: Mutex<State>,
    /// Signals that a job has arrived or a slot is free.
    pub changed: Notify,
}

impl Queue {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn check_room(&self, capacity: usize) -> Result<()> {
        self.state().check_room(capacity)
    }

    /// Holds a place for a job that is about to be stored. [`arrive`](Self::arrive) or
    /// [`give_up_place`](Self::give_up_place) must follow.
    pub fn admit(&self, id: Uuid, memory_bytes: u64, capacity: usize) -> Result<Arc<Live>> {
        let mut state = self.state();
        state.check_room(capacity)?;
        let job = Live::new(id, memory_bytes);
        state.live.insert(id, job.clone());
        state.arriving += 1;
        Ok(job)
    }

    pub fn arrive(&self, job: Arc<Live>) {
        let mut state = self.state();
        state.arriving -= 1;
        state.waiting.push_back(job);
        self.changed.notify_one();
    }

    pub fn give_up_place(&self, job: &Live) {
        let mut state = self.state();
        state.arriving -= 1;
        state.live.remove(&job.id);
    }

    pub fn live(&self, id: Uuid) -> Option<Arc<Live>> {
        self.state().live.get(&id).cloned()
    }

    pub fn check_room_for_sweep(&self, capacity: usize) -> Result<()> {
        let live = self.state().sweeps.len();
        if live < capacity { Ok(()) } else { Err(Refusal::QueueFull(live)) }
    }

    /// The memory that the unfinished sweeps hold between their trials.
    pub fn planned_bytes(&self) -> u64 {
        self.state().sweeps.iter().map(|sweep| sweep.plan.bytes()).sum()
    }

    pub fn add_sweep(&self, id: Uuid, plan: SweepPlan, pending: VecDeque<u32>) {
        let live = Live::new(id, 0);
        let mut state = self.state();
        state.live.insert(id, live.clone());
        state.sweeps.push_back(LiveSweep {
            live,
            plan: Arc::new(plan),
            pending,
            has_started: false,
        });
        self.changed.notify_one();
    }

    /// Trials only use what jobs and requests leave, and a job need not wait for one to end: it may
    /// run beside them in one extra slot.
    pub fn start_next(&self, slots: usize, memory: &Arc<Memory>) -> Option<(Work, Reservation)> {
        let mut state = self.state();
        let running = state.running_jobs + state.running_trials;
        if !state.waiting.is_empty() {
            let has_slot = state.running_jobs < slots && running <= slots;
            return if has_slot { state.start_job(memory) } else { None };
        }
        if running >= slots || memory.is_awaited() {
            return None;
        }

        let turn = state.sweeps.iter().position(|sweep| !sweep.pending.is_empty())?;
        let sweep = &mut state.sweeps[turn];
        let number = sweep.pending[0];
        let reservation = memory.try_reserve(sweep.plan.row_of(number).memory_bytes)?;
        let next = NextTrial {
            sweep: sweep.live.clone(),
            plan: sweep.plan.clone(),
            number,
            is_first: !sweep.has_started,
        };
        sweep.pending.pop_front();
        sweep.has_started = true;
        state.sweeps.rotate_left(turn + 1);
        state.running_trials += 1;
        Some((Work::Trial(next), reservation))
    }

    pub fn free_job_slot(&self) {
        self.state().running_jobs -= 1;
        self.changed.notify_one();
    }

    pub fn free_trial_slot(&self) {
        self.state().running_trials -= 1;
        self.changed.notify_one();
    }

    /// Interrupts a job or a sweep, and returns whether nothing that runs will record its end.
    pub fn withdraw(&self, job: &Live) -> bool {
        job.interrupt.cancel();
        let mut state = self.state();
        let before = state.waiting.len() + state.sweeps.len();
        state.waiting.retain(|waiting| waiting.id != job.id);
        state.sweeps.retain(|sweep| sweep.live.id != job.id);
        self.changed.notify_one();
        state.waiting.len() + state.sweeps.len() < before
    }

    /// Stops a job or a sweep whose row has been deleted, or already says that it has ended.
    pub fn abandon(&self, id: Uuid) {
        if let Some(job) = self.live(id).filter(|job| self.withdraw(job)) {
            self.retire(&job);
        }
    }

    pub fn retire(&self, job: &Live) {
        self.state().live.remove(&job.id);
        job.ended.send_replace(true);
    }

    /// Empties the queue for a shutdown.
    pub fn drain(&self) -> Drained {
        let mut state = self.state();
        let sweeps = Vec::from_iter(state.sweeps.drain(..).map(|sweep| sweep.live));
        for idle in std::mem::take(&mut state.waiting).iter().chain(&sweeps) {
            state.live.remove(&idle.id);
        }
        Drained { running: state.live.values().cloned().collect(), sweeps }
    }

    pub fn waiting_jobs(&self) -> usize {
        self.state().waiting.len()
    }

    /// Jobs and trials.
    pub fn running(&self) -> usize {
        let state = self.state();
        state.running_jobs + state.running_trials
    }
}

/// How many waiting jobs are considered for passing the oldest.
const LOOK_AHEAD: usize = 256;

impl State {
    /// The oldest job, if there is memory for it. A later one may pass it only where that cannot
    /// starve it: while it waits for trials, or for memory that the later one has no use for.
    fn start_job(&mut self, memory: &Arc<Memory>) -> Option<(Work, Reservation)> {
        let is_oldest_shut_out = memory.is_shut_out(self.waiting.front()?.memory_bytes);
        let may_pass = |job: &Live| {
            let is_light = job.memory_bytes <= memory.light_limit();
            self.running_trials > 0 || (is_light && is_oldest_shut_out)
        };
        let (place, reservation) = (self.waiting.iter().take(LOOK_AHEAD).enumerate())
            .filter(|(place, job)| *place == 0 || may_pass(job))
            .find_map(|(place, job)| Some((place, memory.try_reserve(job.memory_bytes)?)))?;
        self.running_jobs += 1;
        Some((Work::Job(self.waiting.remove(place)?), reservation))
    }

    fn check_room(&self, capacity: usize) -> Result<()> {
        let waiting = self.waiting.len() + self.arriving;
        if waiting < capacity { Ok(()) } else { Err(Refusal::QueueFull(waiting)) }
    }
}

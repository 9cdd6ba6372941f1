//! Which jobs wait and which run. The database is the durable record; this is its view in memory.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::{Notify, watch};
use uuid::Uuid;

use super::memory::{Memory, Reservation};
use super::refusal::{Refusal, Result};
use crate::interrupt::Interrupt;
use crate::store::Progress;

/// A job that has not ended.
pub(crate) struct Live {
    pub(super) id: Uuid,
    pub(super) memory_bytes: u64,
    pub(super) interrupt: Interrupt,
    /// `None` until it starts.
    pub(super) progress: watch::Sender<Option<Progress>>,
    ended: watch::Sender<bool>,
}

impl Live {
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
    running: usize,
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

    /// Holds a place for a job that is about to be stored. [`arrive`](Self::arrive) must follow.
    pub fn admit(&self, id: Uuid, memory_bytes: u64, capacity: usize) -> Result<Arc<Live>> {
        let mut state = self.state();
        state.check_room(capacity)?;
        let (interrupt, progress, ended) = Default::default();
        let job = Arc::new(Live { id, memory_bytes, interrupt, progress, ended });
        state.live.insert(id, job.clone());
        state.arriving += 1;
        Ok(job)
    }

    pub fn arrive(&self, job: Arc<Live>, is_stored: bool) {
        let mut state = self.state();
        state.arriving -= 1;
        if is_stored {
            state.waiting.push_back(job);
            self.changed.notify_one();
        } else {
            state.live.remove(&job.id);
        }
    }

    pub fn live(&self, id: Uuid) -> Option<Arc<Live>> {
        self.state().live.get(&id).cloned()
    }

    /// The oldest job, if there is a slot and memory for it. Later ones wait their turn, so that a
    /// large job is not starved by small ones.
    pub fn start_next(&self, slots: usize, memory: &Memory) -> Option<(Arc<Live>, Reservation)> {
        let mut state = self.state();
        let next = state.waiting.front().filter(|_| state.running < slots)?;
        let reservation = memory.try_reserve(next.memory_bytes.min(memory.limit))?;
        state.running += 1;
        Some((state.waiting.pop_front()?, reservation))
    }

    pub fn free_slot(&self) {
        self.state().running -= 1;
        self.changed.notify_one();
    }

    /// Interrupts a job, and returns whether it was still waiting and so will never run.
    pub fn withdraw(&self, job: &Live) -> bool {
        job.interrupt.cancel();
        let mut state = self.state();
        let place = state.waiting.iter().position(|waiting| waiting.id == job.id);
        self.changed.notify_one();
        place.and_then(|place| state.waiting.remove(place)).is_some()
    }

    /// Stops a job whose row has been deleted.
    pub fn abandon(&self, id: Uuid) {
        if let Some(job) = self.live(id).filter(|job| self.withdraw(job)) {
            self.retire(&job);
        }
    }

    pub fn retire(&self, job: &Live) {
        self.state().live.remove(&job.id);
        job.ended.send_replace(true);
    }

    /// Empties the queue for a shutdown, and returns the jobs that are running.
    pub fn drain(&self) -> Vec<Arc<Live>> {
        let mut state = self.state();
        for job in std::mem::take(&mut state.waiting) {
            state.live.remove(&job.id);
        }
        state.live.values().cloned().collect()
    }

    /// How many jobs wait, and how many run.
    pub fn lengths(&self) -> [usize; 2] {
        let state = self.state();
        [state.waiting.len(), state.running]
    }
}

impl State {
    fn check_room(&self, capacity: usize) -> Result<()> {
        let waiting = self.waiting.len() + self.arriving;
        if waiting < capacity { Ok(()) } else { Err(Refusal::QueueFull(waiting)) }
    }
}

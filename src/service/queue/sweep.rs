//! What an unfinished sweep keeps in memory between its trials.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use uuid::Uuid;

use super::handle::WorkHandle;
use crate::lock::lock;
use crate::run::LoadedGraph;
use crate::run::sweep::{SweepPlan, SweepRecord};
use crate::service::budget::{Cached, Reservation};
use crate::service::refusal::Result;

/// Small trials end faster than the disk takes them, and a full disk takes none.
const MOST_UNSTORED: usize = 128;

pub(in crate::service) struct ActiveSweep {
    pub handle: Arc<WorkHandle>,
    pub plan: SweepPlan,
    /// The size of the plan and of the list of pending trials.
    pub bytes: u64,
    /// It is to cover `bytes` until the sweep ends.
    pub held: Reservation,
    /// Stored graphs that an earlier trial has decoded.
    graphs: Mutex<HashMap<Uuid, Arc<Cached<LoadedGraph>>>>,
    /// How often a trial has lost a worker, for those that have.
    losses: Mutex<HashMap<u32, u32>>,
    /// Trials that have ended, and are not on disk yet.
    unstored: AtomicUsize,
}

impl ActiveSweep {
    pub fn new(record: &SweepRecord, stored_rows: &str, held: Reservation) -> Result<Self> {
        let plan = SweepPlan::new(stored_rows)?;
        let bytes = plan.heap_bytes + size_of::<u32>() as u64 * u64::from(record.total);
        let handle = WorkHandle::new(record.id, 0);
        let (graphs, losses, unstored) = Default::default();
        Ok(Self { handle, plan, bytes, held, graphs, losses, unstored })
    }

    /// No trial starts meanwhile, since its measures would only pile up in memory.
    pub fn is_waiting_for_disk(&self) -> bool {
        self.unstored.load(Ordering::Relaxed) >= MOST_UNSTORED
    }

    /// Counts a trial that has ended, until [`count_stored`](Self::count_stored).
    pub fn count_unstored(&self) {
        self.unstored.fetch_add(1, Ordering::Relaxed);
    }

    /// Returns whether trials may now start again.
    pub fn count_stored(&self) -> bool {
        self.unstored.fetch_sub(1, Ordering::Relaxed) == MOST_UNSTORED
    }

    /// Counts that a trial has lost a worker, and returns how often it has.
    pub fn count_loss(&self, trial: u32) -> u32 {
        let mut losses = lock(&self.losses);
        *losses.entry(trial).and_modify(|count| *count += 1).or_insert(1)
    }

    pub fn cached_graph(&self, id: Uuid) -> Option<LoadedGraph> {
        self.graphs().get(&id)?.get()
    }

    /// Keeps a graph until the sweep ends, or its memory is needed.
    pub fn cache_graph(&self, id: Uuid, loaded: LoadedGraph, bytes: u64) {
        if let Some(cached) = self.held.budget().cache_value(loaded, bytes) {
            self.graphs().insert(id, cached);
        }
    }

    fn graphs(&self) -> MutexGuard<'_, HashMap<Uuid, Arc<Cached<LoadedGraph>>>> {
        lock(&self.graphs)
    }
}

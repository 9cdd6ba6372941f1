//! What an unfinished sweep keeps in memory between its trials.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use uuid::Uuid;

use super::handle::WorkHandle;
use crate::run::LoadedGraph;
use crate::run::sweep::{SweepPlan, SweepRecord};
use crate::service::budget::{Cached, Reservation};
use crate::service::refusal::Result;

pub(in crate::service) struct ActiveSweep {
    pub handle: Arc<WorkHandle>,
    pub plan: SweepPlan,
    /// The size of the plan and of the list of pending trials.
    pub bytes: u64,
    /// It is to cover `bytes` until the sweep ends.
    pub held: Reservation,
    /// Stored graphs that an earlier trial has decoded.
    graphs: Mutex<HashMap<Uuid, Arc<Cached<LoadedGraph>>>>,
}

impl ActiveSweep {
    pub fn new(record: &SweepRecord, stored_rows: &str, held: Reservation) -> Result<Self> {
        let plan = SweepPlan::new(stored_rows)?;
        let bytes = plan.heap_bytes() + size_of::<u32>() as u64 * u64::from(record.total);
        let handle = WorkHandle::new(record.id, 0);
        Ok(Self { handle, plan, bytes, held, graphs: Mutex::default() })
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
        self.graphs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

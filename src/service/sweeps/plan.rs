//! What a sweep's trials are made from.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use uuid::Uuid;

use super::request::Settings;
use crate::random::{Purpose, Random};
use crate::run::{JobRequest, Loaded, RunError};
use crate::service::memory::{Memory, Reservation, Spare};
use crate::service::refusal::Result;

/// One row as it is stored. Its request's graph is an id or a generator.
#[derive(Serialize)]
pub(super) struct PlannedRow {
    pub settings: Settings,
    pub request: JobRequest,
    pub memory_bytes: u64,
}

impl PlannedRow {
    pub fn sweep_name(&self) -> String {
        let is_comparison = self.settings.contains_key("algorithm");
        let subject = if is_comparison { "algorithms" } else { &self.request.algorithm };
        let paths =
            self.settings.keys().filter(|path| !["algorithm", "label"].contains(&path.as_str()));
        let varied = Vec::from_iter(paths.filter_map(|path| path.rsplit('.').next())).join(", ");
        format!("{subject} over {}", if varied.is_empty() { "seeds" } else { &varied })
    }
}

/// What the trials need of a stored row. The request stays text, which is far smaller.
#[derive(Deserialize)]
pub(in crate::service) struct PackedRow {
    pub(super) request: Box<RawValue>,
    pub memory_bytes: u64,
}

/// Seeds are integers that every JSON reader keeps exactly.
const SEED_BITS: u32 = 53;

/// Rows with one seed give a repetition the same, so that all their algorithms get the same graph.
pub(super) fn seed_of_trial(row_seed: u64, repetition: u32) -> u64 {
    Random::new(row_seed, Purpose::Trial, repetition.into()).bits(SEED_BITS)
}

pub(in crate::service) struct SweepPlan {
    rows: Vec<PackedRow>,
    /// Stored graphs that an earlier trial has decoded.
    graphs: Mutex<HashMap<Uuid, Arc<Spare<Loaded>>>>,
    /// For the rows and the list of pending trials, until the sweep ends.
    pub(super) held: Reservation,
    bytes: u64,
}

impl SweepPlan {
    /// From the JSON of the [`PlannedRow`]s.
    pub(super) fn new(stored: &str, trials: u32, held: Reservation) -> Result<Self> {
        let rows: Vec<PackedRow> = serde_json::from_str(stored).map_err(|_| RunError::Damaged)?;
        let text: usize =
            rows.iter().map(|row| size_of::<PackedRow>() + row.request.get().len()).sum();
        let bytes = (text + size_of::<u32>() * trials as usize) as u64;
        Ok(Self { rows, graphs: Mutex::default(), held, bytes })
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Trials go round the rows, so that every row has results early.
    pub fn row_of(&self, trial: u32) -> &PackedRow {
        &self.rows[trial as usize % self.rows.len()]
    }

    pub(super) fn repetition_of(&self, trial: u32) -> u32 {
        trial / self.rows.len() as u32
    }

    pub(super) fn kept_graph(&self, id: Uuid) -> Option<Loaded> {
        self.graphs().get(&id)?.get()
    }

    /// Keeps a graph until the sweep ends, or its memory is needed.
    pub(super) fn keep_graph(&self, id: Uuid, loaded: Loaded, bytes: u64, memory: &Arc<Memory>) {
        if let Some(spare) = memory.keep(loaded, bytes) {
            self.graphs().insert(id, spare);
        }
    }

    fn graphs(&self) -> MutexGuard<'_, HashMap<Uuid, Arc<Spare<Loaded>>>> {
        self.graphs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

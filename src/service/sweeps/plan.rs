//! What a sweep's trials are made from.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::request::Settings;
use crate::run::{JobRequest, Loaded};
use crate::service::memory::{Memory, Spare};

/// One row as it is stored. Its request's graph is an id or a generator.
#[derive(Serialize, Deserialize)]
pub(in crate::service) struct PlannedRow {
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

pub(in crate::service) struct SweepPlan {
    rows: Vec<PlannedRow>,
    /// Stored graphs that an earlier trial has decoded.
    graphs: Mutex<HashMap<Uuid, Arc<Spare<Loaded>>>>,
}

impl SweepPlan {
    pub(super) fn new(rows: Vec<PlannedRow>) -> Self {
        Self { rows, graphs: Mutex::default() }
    }

    /// Trials go round the rows, so that every row has results early.
    pub fn row_of(&self, trial: u32) -> &PlannedRow {
        &self.rows[trial as usize % self.rows.len()]
    }

    pub(super) fn repetition_of(&self, trial: u32) -> u32 {
        trial / self.rows.len() as u32
    }

    pub(super) fn kept_graph(&self, id: Uuid) -> Option<Loaded> {
        self.graphs().get(&id)?.get()
    }

    /// Keeps a graph until the sweep ends, or its memory is needed.
    pub(super) fn keep_graph(&self, id: Uuid, loaded: Loaded, bytes: u64, memory: &Memory) {
        if let Some(spare) = memory.keep(loaded, bytes) {
            self.graphs().insert(id, spare);
        }
    }

    fn graphs(&self) -> MutexGuard<'_, HashMap<Uuid, Arc<Spare<Loaded>>>> {
        self.graphs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

//! A sweep's trials: the request of each, and what is kept of it once it has run.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::request::parse_stored;
use crate::random::{Purpose, Random};
use crate::report::Trial;
use crate::run::error::Result;
use crate::run::job::Report;
use crate::run::request::JobRequest;
use crate::run::task::TaskOutcome;

/// Seeds are integers that every JSON reader keeps exactly.
const SEED_BITS: u32 = 53;

/// Where a trial stands in its sweep. Trials go round the rows, so that every row has results early.
pub(super) struct TrialPlace {
    pub row: usize,
    repetition: u32,
}

impl TrialPlace {
    pub fn of(trial: u32, row_count: usize) -> Self {
        Self { row: trial as usize % row_count, repetition: trial / row_count as u32 }
    }

    /// Rows that share a seed get the same one here, so that all their algorithms see the same graph.
    pub fn seed(&self, row_seed: u64) -> u64 {
        Random::new(row_seed, Purpose::Trial, self.repetition.into()).bits(SEED_BITS)
    }
}

/// What the trials need of a stored row. The request stays text, which is far smaller than parsed.
#[derive(Deserialize)]
struct PackedRow {
    request: Box<RawValue>,
    memory_bytes: u64,
}

pub(crate) struct SweepPlan {
    rows: Vec<PackedRow>,
}

impl SweepPlan {
    pub fn new(stored_rows: &str) -> Result<Self> {
        Ok(Self { rows: parse_stored(stored_rows)? })
    }

    pub fn heap_bytes(&self) -> u64 {
        self.rows.iter().map(|row| (size_of::<PackedRow>() + row.request.get().len()) as u64).sum()
    }

    /// The memory that a trial is admitted with.
    pub fn memory_bytes(&self, trial: u32) -> u64 {
        self.rows[TrialPlace::of(trial, self.rows.len()).row].memory_bytes
    }

    /// A trial's request, with its own seed. Its graph is an id or a generator.
    pub fn request(&self, trial: u32) -> Result<JobRequest> {
        let place = TrialPlace::of(trial, self.rows.len());
        let request: JobRequest = parse_stored(self.rows[place.row].request.get())?;
        let seed = Some(place.seed(request.seed.unwrap_or(0)));
        // A trial keeps no trace, and tracing changes none of its measures.
        Ok(JobRequest { seed, trace: None, ..request })
    }
}

/// A trial leaves only its measures: no job, graph or result. One that was cancelled leaves nothing.
pub(crate) fn measure_trial(outcome: &TaskOutcome) -> Option<Trial> {
    let mut trial = match (&outcome.report, &outcome.resolved) {
        (Report { error: Some(failure), .. }, _) if failure.is_cancellation() => return None,
        (Report { error: Some(failure), .. }, _) => {
            Trial::failed(failure.code.clone(), &failure.detail)
        }
        (Report { summary: Some(summary), stats: Some(stats), .. }, Some(resolved)) => {
            Trial::of(&resolved.algorithm, summary, stats)
        }
        _ => Trial::default(),
    };
    trial.seconds = outcome.report.timing.map(|timing| timing.run_seconds);
    Some(trial)
}

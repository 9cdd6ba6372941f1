//! Reading a sweep back: its rows, its trials and its request.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use uuid::Uuid;

use super::plan::seed_of_trial;
use super::request::{Settings, SweepRequest};
use crate::report::{Row, Trial, TrialLine, warnings_on};
use crate::run::{RunError, parsed_bytes};
use crate::service::memory::Reservation;
use crate::service::refusal::{Refusal, Result};
use crate::service::state::{Service, blocking};
use crate::store::SweepRecord;

/// A trial's measures, each with its name, and its reason.
const BYTES_PER_TRIAL: u64 = 1500;
/// A row's spreads, and their JSON.
const BYTES_PER_ROW: u64 = 8192;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    /// How many trials failed, were invalid or gave up, with the commonest cause; and the warnings of
    /// its stored graphs.
    pub warnings: Vec<String>,
    pub rows: Vec<Row>,
}

/// What a report needs of a stored row. Its settings stay text until there is memory for them.
#[derive(Deserialize)]
struct RowOutline<S> {
    settings: S,
    request: Seeded,
}

#[derive(Clone, Copy, Deserialize)]
struct Seeded {
    seed: u64,
}

/// The trials that have ended.
pub(crate) struct Trials {
    record: SweepRecord,
    rows: Vec<RowOutline<Settings>>,
    /// By ascending number.
    ended: Vec<(u32, Trial)>,
    graph_warnings: Vec<String>,
}

impl Trials {
    pub fn lines(&self) -> impl Iterator<Item = TrialLine<'_>> + Clone {
        let count = self.rows.len() as u32;
        self.ended.iter().map(move |(number, trial)| {
            let row = &self.rows[(number % count) as usize];
            let seed = seed_of_trial(row.request.seed, number / count);
            TrialLine::new(*number, &row.settings, seed, trial)
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        [warnings_on(&self.ended), self.graph_warnings.clone()].concat()
    }

    /// The trials that failed, or whose answer did not pass its check.
    pub fn faulty_count(&self) -> usize {
        self.ended.iter().filter(|(_, trial)| trial.is_faulty()).count()
    }

    pub fn into_sweep(self) -> Sweep {
        let warnings = self.warnings();
        let record = SweepRecord { done: self.ended.len() as u32, ..self.record };
        let mut by_row = vec![Vec::new(); self.rows.len()];
        for (number, trial) in self.ended {
            by_row[number as usize % self.rows.len()].push(trial);
        }
        let rows =
            self.rows.into_iter().zip(by_row).map(|(row, trials)| Row::of(row.settings, &trials));
        Sweep { record, warnings, rows: rows.collect() }
    }
}

fn parse<'a, T: Deserialize<'a>>(stored: &'a str) -> Result<T> {
    Ok(serde_json::from_str(stored).map_err(|_| RunError::Damaged)?)
}

impl Service {
    pub(super) async fn stored_rows(&self, id: Uuid) -> Result<String> {
        self.store.sweep_settings(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    pub async fn sweep_record(&self, id: Uuid) -> Result<SweepRecord> {
        self.store.sweep(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    /// The sweep once it has ended, or as it stands after `patience`.
    pub async fn sweep(&self, id: Uuid, patience: Duration, held: &Reservation) -> Result<Sweep> {
        if let Some(live) = self.live(id) {
            self.wait(live.ended(), patience).await;
        }
        let trials = self.trials(id, held).await?;
        blocking(held, move |_| Ok(trials.into_sweep())).await
    }

    /// [`sweep`](Self::sweep) after a change. That has been made, so a lack of memory must not look
    /// like a refusal: it only leaves the rows out.
    pub async fn acknowledged_sweep(&self, id: Uuid, patience: Duration) -> Result<Sweep> {
        match self.sweep(id, patience, &self.reservation()).await {
            Err(Refusal::MemoryBusy | Refusal::Run(RunError::NeverFits { .. })) => {
                let warning =
                    "The rows and their warnings are left out, for lack of memory to read them.";
                let record = self.sweep_record(id).await?;
                Ok(Sweep { record, warnings: vec![warning.into()], rows: Vec::new() })
            }
            outcome => outcome,
        }
    }

    pub async fn trials(&self, id: Uuid, held: &Reservation) -> Result<Trials> {
        let record = self.sweep_record(id).await?;
        let text_bytes = 2 * self.store.sweep_text_length(id).await?;
        held.grow(text_bytes + BYTES_PER_TRIAL * u64::from(record.done)).await?;
        let stored = self.stored_rows(id).await?;
        let rows: Vec<RowOutline<Box<RawValue>>> = blocking(held, move |_| parse(&stored)).await?;

        let bytes = |row: &RowOutline<Box<RawValue>>| {
            BYTES_PER_ROW + parsed_bytes(row.settings.get().as_bytes())
        };
        held.grow(rows.iter().map(bytes).sum()).await?;
        let unpack = |row: RowOutline<Box<RawValue>>| {
            Ok(RowOutline { settings: parse(row.settings.get())?, request: row.request })
        };
        let rows = blocking(held, move |_| rows.into_iter().map(unpack).collect()).await?;
        let ended = self.store.trials(id).await?;
        let graph_warnings = self.store.sweep_graph_warnings(id).await?;
        Ok(Trials { record, rows, ended, graph_warnings })
    }

    /// The JSON of a request that runs the same sweep again.
    pub async fn sweep_request(&self, id: Uuid, held: &Reservation) -> Result<String> {
        let record = self.sweep_record(id).await?;
        held.grow(2 * self.store.sweep_text_length(id).await?).await?;
        if let Some(request) = self.store.sweep_request(id).await? {
            return Ok(request);
        }
        let stored = self.stored_rows(id).await?;
        held.grow(parsed_bytes(stored.as_bytes())).await?;
        blocking(held, move |_| {
            let request = SweepRequest::pieced_together(&record, parse(&stored)?);
            serde_json::to_string(&request).map_err(|error| Refusal::Internal(error.to_string()))
        })
        .await
    }
}

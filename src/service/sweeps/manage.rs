//! Resuming, reading, cancelling and deleting sweeps.

use std::time::Duration;

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::plan::{RowSettings, SweepPlan};
use super::request::Settings;
use crate::report::Row;
use crate::run::{RunError, Status, parsed_bytes};
use crate::service::memory::Reservation;
use crate::service::refusal::{Refusal, Result};
use crate::service::state::{Service, blocking};
use crate::store::SweepRecord;

/// A trial's measures, each with its name.
const BYTES_PER_TRIAL: u64 = 1200;
/// A row's spreads, and their JSON.
const BYTES_PER_ROW: u64 = 4096;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    pub rows: Vec<Row>,
}

impl Service {
    pub(in crate::service) async fn resume_sweeps(&self) -> Result<()> {
        for record in self.store.recover_sweeps().await? {
            let done = self.store.trial_numbers(record.id).await?;
            let pending = (0..record.total).filter(|number| done.binary_search(number).is_err());
            let stored = self.stored_rows(record.id).await?;
            let plan = SweepPlan::new(&stored, record.total, self.reservation())?;
            // The limit may have been lowered, and a sweep that was accepted must still run.
            let room = self.memory.light_limit().saturating_sub(self.queue.planned_bytes());
            plan.held.grow_if_spare(plan.bytes().min(room));
            self.queue.add_sweep(record.id, plan, pending.collect());
        }
        Ok(())
    }

    async fn stored_rows(&self, id: Uuid) -> Result<String> {
        self.store.sweep_settings(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    async fn sweep_record(&self, id: Uuid) -> Result<SweepRecord> {
        self.store.sweep(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    /// The sweep once it has ended, or as it stands after `patience`.
    pub async fn sweep(&self, id: Uuid, patience: Duration, held: &Reservation) -> Result<Sweep> {
        if let Some(live) = self.live(id) {
            self.wait(live.ended(), patience).await;
        }
        let mut record = self.sweep_record(id).await?;
        let text_bytes = 2 * self.store.sweep_settings_length(id).await?;
        held.grow(text_bytes + BYTES_PER_TRIAL * u64::from(record.done)).await?;
        let stored = self.stored_rows(id).await?;
        let settings = self.row_settings(stored, held).await?;
        held.grow(BYTES_PER_ROW * settings.len() as u64).await?;

        let trials = self.store.trials(id).await?;
        record.done = trials.len() as u32;
        blocking(held, move |_| {
            let mut by_row = vec![Vec::new(); settings.len()];
            for (number, trial) in trials {
                by_row[number as usize % settings.len()].push(trial);
            }
            let rows = settings.into_iter().zip(by_row).map(|(row, trials)| Row::of(row, &trials));
            Ok(Sweep { record, rows: rows.collect() })
        })
        .await
    }

    /// [`sweep`](Self::sweep) after a change. That has been made, so a lack of memory must not look
    /// like a refusal: it only leaves the rows out.
    pub async fn acknowledged_sweep(&self, id: Uuid, patience: Duration) -> Result<Sweep> {
        match self.sweep(id, patience, &self.reservation()).await {
            Err(Refusal::MemoryBusy | Refusal::Run(RunError::NeverFits { .. })) => {
                Ok(Sweep { record: self.sweep_record(id).await?, rows: Vec::new() })
            }
            outcome => outcome,
        }
    }

    async fn row_settings(&self, stored: String, held: &Reservation) -> Result<Vec<Settings>> {
        let split = move |_: &_| Ok(serde_json::from_str(&stored).map_err(|_| RunError::Damaged)?);
        let rows: Vec<RowSettings> = blocking(held, split).await?;
        held.grow(rows.iter().map(|row| parsed_bytes(row.settings.get().as_bytes())).sum()).await?;
        let parse = |row: &RowSettings| serde_json::from_str(row.settings.get());
        blocking(held, move |_| {
            Ok(rows.iter().map(parse).collect::<Result<_, _>>().map_err(|_| RunError::Damaged)?)
        })
        .await
    }

    /// The trials that have ended stay.
    pub async fn cancel_sweep(&self, id: Uuid) -> Result<()> {
        self.store.set_sweep_status(id, Status::Cancelled).await?;
        self.queue.abandon(id);
        match self.sweep_record(id).await?.status {
            Status::Cancelled => Ok(()),
            status => Err(Refusal::WrongState(
                "already_ended",
                format!("the sweep has already {}", status.name()),
            )),
        }
    }

    pub async fn delete_sweep(&self, id: Uuid) -> Result<()> {
        self.forget("sweep", id, self.store.delete_sweep(id).await?).await
    }
}

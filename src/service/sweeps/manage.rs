//! Resuming, cancelling and deleting sweeps.

use uuid::Uuid;

use super::plan::SweepPlan;
use crate::run::Status;
use crate::service::refusal::{Refusal, Result};
use crate::service::state::Service;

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

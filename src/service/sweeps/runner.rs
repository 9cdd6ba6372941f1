//! Runs the trials that the queue starts, and stores their measures.

use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

use crate::graph::packed;
use crate::report::Trial;
use crate::run::sweep::measure_trial;
use crate::run::{Caller, GraphFacts, GraphInput, RunError, Status, Task, TaskOutcome};
use crate::service::Shared;
use crate::service::blocking::blocking;
use crate::service::budget::Reservation;
use crate::service::queue::{ActiveSweep, NextTrial, WorkHandle};
use crate::service::refusal::Result;
use crate::store::BlobKind;

#[derive(Clone)]
pub(in crate::service) struct TrialRunner {
    pub shared: Arc<Shared>,
}

impl TrialRunner {
    pub async fn run(self, next: NextTrial, held: Reservation) {
        let NextTrial { sweep, number, is_first } = next;
        let handle = sweep.handle.clone();
        if is_first {
            let _ = self.shared.store.set_sweep_status(handle.id, Status::Running).await;
        }
        let executed = self.clone().execute(sweep, number, &held).await;
        drop(held);
        self.shared.queue.free_trial_slot();
        let outcome = executed.unwrap_or_else(|refusal| TaskOutcome::failed(refusal.into()));
        if let Some(trial) = measure_trial(&outcome) {
            self.record(&handle, number, &trial).await;
        }
    }

    async fn execute(
        self,
        sweep: Arc<ActiveSweep>,
        number: u32,
        held: &Reservation,
    ) -> Result<TaskOutcome> {
        // The limit may have been lowered since the sweep was queued.
        RunError::unless_fits(sweep.plan.memory_bytes(number), self.shared.executor.memory_limit)?;
        let mut task = Task { request: sweep.plan.request(number)?, graph: None };
        // The id and the size of a stored graph that this trial is the one to decode.
        let mut to_cache = None;
        if let Some(id) = task.request.stored_graph() {
            task.graph = self.cached_input(&sweep, id, held).await?;
            if task.graph.is_none() {
                let record = self.shared.graphs.get(id).await?;
                to_cache = Some((id, GraphFacts::of(&record)?.resident_bytes()));
                task.graph = Some(self.shared.graphs.input(record).await?);
            }
        }

        let execution = tokio::task::spawn_blocking(move || {
            let caller = Caller::unobserved(sweep.handle.interrupt.clone());
            let outcome = self.shared.executor.run(task, self.shared.queue.running(), caller);
            if let Some(((id, bytes), loaded)) = to_cache.zip(outcome.loaded) {
                sweep.cache_graph(id, loaded, bytes);
            }
            // The graph and the answer are freed here, while the trial's memory is still reserved.
            TaskOutcome { report: outcome.report, resolved: outcome.resolved, ..<_>::default() }
        });
        Ok(execution.await?)
    }

    /// A graph that an earlier trial has decoded. Its truth is read afresh, since it can be replaced
    /// at any time.
    async fn cached_input(
        &self,
        sweep: &ActiveSweep,
        id: Uuid,
        held: &Reservation,
    ) -> Result<Option<GraphInput>> {
        let Some(mut loaded) = sweep.cached_graph(id) else { return Ok(None) };
        let record = self.shared.graphs.get(id).await?;
        if let Some(bytes) = self.shared.store.blob(id, BlobKind::Truth).await? {
            loaded.truth = Some(blocking(held, move |_| Ok(packed::unpack(&bytes)?)).await?);
        }
        Ok(Some(GraphInput::in_memory(record, loaded)))
    }

    /// A trial is never dropped: if the disk is full, the sweep waits for room.
    async fn record(&self, sweep: &WorkHandle, number: u32, trial: &Trial) {
        while sweep.interrupt.check().is_ok() {
            match self.shared.store.insert_trial(sweep.id, number, trial).await {
                Ok(true) => return self.shared.queue.remove(sweep.id),
                Ok(false) => return,
                Err(error) => {
                    tracing::error!(sweep = %sweep.id, %error, "a trial could not be stored")
                }
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }
}

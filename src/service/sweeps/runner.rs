//! Runs the trials that the queue starts, on the server or on a worker, and stores their measures.

use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

use crate::graph::packed;
use crate::interrupt::Interrupt;
use crate::report::Trial;
use crate::run::sweep::measure_trial;
use crate::run::{Caller, GraphFacts, GraphInput, RunError, Status, TaskOutcome};
use crate::service::blocking::blocking;
use crate::service::budget::{Budget, Reservation};
use crate::service::queue::{ActiveSweep, NextTrial, Place, Turn, Work};
use crate::service::refusal::{Refusal, Result};
use crate::service::shutdown::Shutdown;
use crate::service::{Shared, workers};
use crate::store::BlobKind;

/// A trial that has lost a worker this often is taken for the cause, and fails.
const MOST_LOSSES: u32 = 10;
/// How long a trial keeps its slot after finding no memory, so that it does not ask again at once.
const BUSY_PAUSE: Duration = Duration::from_millis(500);
const DISK_PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(in crate::service) struct TrialRunner {
    pub shared: Arc<Shared>,
    pub budget: Arc<Budget>,
    pub shutdown: Shutdown,
}

impl TrialRunner {
    pub async fn run(self, next: NextTrial, turn: Turn, held: Reservation) {
        let NextTrial { sweep, number, is_first } = next.clone();
        if is_first {
            let _ = self.shared.store.set_sweep_status(sweep.handle.id, Status::Running).await;
        }
        let interrupt = turn.interrupt.clone();
        let executed = match turn.place {
            Place::Server => self.clone().run_here(sweep.clone(), number, interrupt, &held).await,
            Place::Worker(index) => self.clone().run_on(index, &sweep, number, interrupt).await,
        };
        drop(held);
        let Some(trial) = self.measure(executed, &next).await else {
            self.shared.queue.put_back(turn, Work::Trial(next));
            return;
        };
        sweep.count_unstored();
        self.shared.queue.end(turn);
        self.record(&sweep, number, &trial).await;
    }

    /// `None` for what says nothing of the trial itself: a cancel, a wait for memory, or an outage.
    async fn measure(&self, executed: Result<TaskOutcome>, trial: &NextTrial) -> Option<Trial> {
        let outcome = match executed {
            Ok(outcome) => outcome,
            Err(Refusal::MemoryBusy) => {
                tokio::time::sleep(BUSY_PAUSE).await;
                return None;
            }
            Err(refusal) => TaskOutcome::failed(refusal.into()),
        };
        let lost = outcome.report.error.as_ref().and_then(|failure| failure.worker.as_deref());
        let mut addresses = self.shared.executor.workers().iter().map(|worker| &*worker.address);
        if let Some(index) = addresses.position(|address| Some(address) == lost) {
            // A worker that has fallen silent takes long to probe, and the trial need not wait for that.
            self.shared.queue.set_capacity(index, None);
            tokio::spawn(workers::probe(self.shared.clone(), index));
            if trial.sweep.count_loss(trial.number) < MOST_LOSSES {
                return None;
            }
        }
        measure_trial(&outcome)
    }

    async fn run_here(
        self,
        sweep: Arc<ActiveSweep>,
        number: u32,
        interrupt: Interrupt,
        held: &Reservation,
    ) -> Result<TaskOutcome> {
        let mut task = sweep.plan.task(number)?;
        // The limit may have been lowered since the sweep was queued, and its graph is not to be read then.
        RunError::unless_fits(task.memory_bytes, self.shared.executor.memory_limit)?;
        // The id and the size of a stored graph that this trial is the one to decode.
        let mut to_cache = None;
        if let Some(id) = task.request.stored_graph() {
            if self.shared.executor.runs_here(&task.request) {
                task.graph = self.cached_input(&sweep, id, held).await?;
            }
            if task.graph.is_none() {
                let record = self.shared.graphs.get(id).await?;
                to_cache = Some((id, GraphFacts::of(&record)?.resident_bytes()));
                task.graph = Some(self.shared.graphs.input(record).await?);
            }
        }

        let execution = tokio::task::spawn_blocking(move || {
            let side_by_side = self.shared.queue.side_by_side();
            let mut outcome =
                self.shared.executor.run(task, side_by_side, Caller::unobserved(interrupt));
            // The graph is kept or freed here, while the trial's memory is still reserved.
            let loaded = outcome.loaded.take();
            if let Some(((id, bytes), loaded)) = to_cache.zip(loaded) {
                sweep.cache_graph(id, loaded, bytes);
            }
            outcome
        });
        Ok(execution.await?)
    }

    async fn run_on(
        self,
        index: usize,
        sweep: &ActiveSweep,
        number: u32,
        interrupt: Interrupt,
    ) -> Result<TaskOutcome> {
        let mut task = sweep.plan.task(number)?;
        task.memory_bytes = sweep.plan.needs(number).whole.ok_or(RunError::Damaged)?.memory_bytes;
        let for_sending = self.budget.reservation();
        if let Some(id) = task.request.stored_graph() {
            let record = self.shared.graphs.get(id).await?;
            for_sending.grow(GraphFacts::of(&record)?.sending_bytes()).await?;
            task.graph = Some(self.shared.graphs.input(record).await?);
        }

        let execution = tokio::task::spawn_blocking(move || {
            // The first progress shows that the task has been sent.
            let on_progress = &|_: &_| for_sending.shrink_to(0);
            let caller = Caller { on_progress, ..Caller::unobserved(interrupt) };
            let executor = &self.shared.executor;
            executor.run_on(&executor.workers()[index], task, caller)
        });
        execution.await?.ok_or(Refusal::MemoryBusy)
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
    async fn record(&self, sweep: &ActiveSweep, number: u32, trial: &Trial) {
        while !self.try_recording(sweep, number, trial).await {
            tokio::time::sleep(DISK_PAUSE).await;
        }
        if sweep.count_stored() {
            self.shared.queue.wake();
        }
    }

    /// Returns whether the trial has been stored, or no longer needs to be.
    async fn try_recording(&self, sweep: &ActiveSweep, number: u32, trial: &Trial) -> bool {
        let id = sweep.handle.id;
        if sweep.handle.is_withdrawn() || self.shutdown.has_begun() {
            return true;
        }
        match self.shared.store.insert_trial(id, number, trial, sweep.plan.ends_with(trial)).await {
            Ok(true) => self.shared.queue.remove(id),
            Ok(false) => {}
            Err(error) => {
                tracing::error!(sweep = %id, %error, "a trial could not be stored");
                return false;
            }
        }
        true
    }
}

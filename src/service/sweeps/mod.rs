//! Accepting, reading, cancelling and deleting sweeps. [`runner`] runs the trials that the queue starts.
//! What a sweep is, apart from its storage and its memory, is in [`run::sweep`](crate::run::sweep).

mod runner;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::runtime::Handle;
use uuid::Uuid;

pub(super) use self::runner::TrialRunner;
use super::Shared;
use super::blocking::blocking;
use super::budget::{Budget, Reservation};
use super::queue::ActiveSweep;
use super::refusal::{Refusal, Result, if_repeated};
use crate::invalid::Invalid;
use crate::report::Fitter;
use crate::run::executor::Worker;
use crate::run::sweep::{
    Draft, FigureError, RowTexts, SummedSweep, Sweep, SweepRecord, SweepRequest, TRIALS_PER_BATCH,
    Trials,
};
use crate::run::{RunError, Status, parsed_bytes, to_json};
use crate::store::{Idempotency, Insertion, NewSweep};

/// A trial of a batch that is being read: as text in the database and here, and parsed.
const BYTES_PER_READ_TRIAL: u64 = 4 << 10;
/// The same for a trial with many measures, by the bytes of its text.
const READ_BYTES_PER_TRIAL_BYTE: u64 = 8;
/// The list of the trials that a pass has covered, which grows by doubling.
const BYTES_PER_ENDED_TRIAL: u64 = 8;

fn unreadable(error: io::Error) -> Refusal {
    match error.kind() {
        io::ErrorKind::NotFound => Refusal::deleted(),
        _ => Refusal::Internal(error.to_string()),
    }
}

pub(crate) struct Sweeps {
    shared: Arc<Shared>,
    budget: Arc<Budget>,
    /// A sweep counts against the limits only once it is queued, so one is admitted at a time.
    admitting: tokio::sync::Mutex<()>,
}

impl Sweeps {
    pub(super) fn new(shared: &Arc<Shared>, budget: &Arc<Budget>) -> Self {
        Self { shared: shared.clone(), budget: budget.clone(), admitting: <_>::default() }
    }

    /// Queues the trials that had not ended when the server last stopped.
    pub(super) async fn resume(&self) -> Result<()> {
        for record in self.shared.store.recover_sweeps().await? {
            let done = self.shared.store.trial_numbers(record.id).await?;
            let pending = (0..record.total).filter(|number| done.binary_search(number).is_err());
            let rows = self.stored_rows(record.id).await?;
            let sweep = ActiveSweep::new(&record, &rows, self.budget.reservation())?;
            // The limit may have been lowered, and a sweep that was accepted must still run.
            let room = self.budget.light_limit().saturating_sub(self.shared.queue.sweep_bytes());
            sweep.held.grow_if_free(sweep.bytes.min(room));
            self.shared.queue.add_sweep(sweep, pending.collect());
        }
        Ok(())
    }

    /// Returns once the sweep is on disk.
    pub async fn submit(
        &self,
        request: SweepRequest,
        idempotency: Option<Idempotency>,
        held: &Reservation,
    ) -> Result<Uuid> {
        if let Some(ours) = &idempotency
            && let Some(holder) = self.shared.store.sweep_with_key(&ours.key).await?
        {
            return if_repeated("sweep", &holder, Some(ours));
        }
        self.shared.queue.check_room_for_sweep()?;
        let (new, sweep) = self.plan(request, held).await?;
        let new = NewSweep { idempotency: idempotency.clone(), ..new };
        let SweepRecord { id, total, .. } = new.sweep.record;
        let _alone = self.admitting.lock().await;
        self.shared.queue.check_room_for_sweep()?;
        self.reserve_until_it_ends(&sweep).await?;

        match self.shared.store.insert_sweep(new).await? {
            Insertion::GraphMissing(graph) => return Err(Refusal::Missing("graph", graph)),
            Insertion::KeyTaken(holder) => {
                return if_repeated("sweep", &holder, idempotency.as_ref());
            }
            Insertion::Done => self.shared.queue.add_sweep(sweep, (0..total).collect()),
        }
        // Whoever deleted or cancelled it in between found nothing in the queue to stop.
        if self.shared.store.sweep(id).await?.is_none_or(|stored| stored.status.has_ended()) {
            self.shared.queue.remove(id);
        }
        Ok(id)
    }

    async fn plan(
        &self,
        request: SweepRequest,
        held: &Reservation,
    ) -> Result<(NewSweep, ActiveSweep)> {
        let (bytes, request) =
            blocking(held, move |_| Ok((request.expanded_bytes(), request))).await?;
        RunError::unless_rows_fit(bytes, held.room())?;
        held.grow(bytes).await?;
        let draft = blocking(held, move |_| Ok(Draft::new(request)?)).await?;

        let (mut outlines, mut graph_ids, mut new_graphs) = (Vec::new(), Vec::new(), Vec::new());
        for graph in &draft.graphs {
            let found = self
                .shared
                .graphs
                .requested(&graph.request, draft.seed, None, <_>::default(), held)
                .await;
            let found =
                found.map_err(|refusal| refusal.map_invalid(|fault| graph.locate(fault)))?;
            if !graph.is_generated() {
                graph_ids.push(found.outline.record.id);
                new_graphs.extend(found.new);
            }
            outlines.push(found.outline);
        }
        let (shared, for_rows) = (self.shared.clone(), self.budget.reservation());
        let planning = blocking(held, move |_| {
            let sweep = draft.plan(&outlines, &shared.executor)?;
            let active = ActiveSweep::new(&sweep.record, &sweep.rows_json, for_rows)?;
            Ok((NewSweep { sweep, new_graphs, graph_ids, idempotency: None }, active))
        });
        planning.await
    }

    /// All active sweeps together must stay light work, or they would keep the largest jobs and trials
    /// out for good.
    async fn reserve_until_it_ends(&self, sweep: &ActiveSweep) -> Result<()> {
        let most = self.budget.light_limit();
        RunError::unless_rows_fit(sweep.bytes, most)?;
        if self.shared.queue.sweep_bytes() + sweep.bytes > most {
            return Err(Refusal::MemoryBusy);
        }
        sweep.held.grow(sweep.bytes).await
    }

    async fn record(&self, id: Uuid) -> Result<SweepRecord> {
        self.shared.store.sweep(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    async fn stored_rows(&self, id: Uuid) -> Result<String> {
        self.shared.store.sweep_rows(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    /// The sweep once it has ended, or as it stands after `patience`.
    pub async fn wait_for(
        &self,
        id: Uuid,
        patience: Duration,
        held: &Reservation,
    ) -> Result<Sweep> {
        self.shared.queue.wait_for(id, patience).await;
        let trials = self.trials(id, held).await?;
        blocking(held, move |_| Ok(trials.sum_up().map_err(unreadable)?.sweep)).await
    }

    /// Makes a fit or a plot of the sweep as it stands. The inner fault is in what was asked of it.
    pub async fn figure<T: Send + 'static>(
        &self,
        id: Uuid,
        held: &Reservation,
        make: impl FnOnce(&SummedSweep) -> Result<T, FigureError> + Send + 'static,
    ) -> Result<Result<T, Invalid>> {
        held.grow(Fitter::BYTES_PER_TRIAL * u64::from(self.record(id).await?.total)).await?;
        let trials = self.trials(id, held).await?;
        let making = blocking(held, move |_| match make(&trials.sum_up().map_err(unreadable)?) {
            Ok(figure) => Ok(Ok(figure)),
            Err(FigureError::Choice(fault)) => Ok(Err(fault)),
            Err(FigureError::Unreadable(error)) => Err(unreadable(error)),
        });
        making.await
    }

    /// [`wait_for`](Self::wait_for) as the reply to a change. The change has been made, so a lack of
    /// memory must not look like a refusal: it only leaves the rows out.
    pub async fn acknowledge(&self, id: Uuid, patience: Duration) -> Result<Sweep> {
        match self.wait_for(id, patience, &self.budget.reservation()).await {
            Err(Refusal::MemoryBusy | Refusal::Run(RunError::NeverFits { .. })) => {
                let warning =
                    "The rows and their warnings are left out, for lack of memory to read them.";
                Ok(Sweep::without_rows(self.record(id).await?, warning.into()))
            }
            outcome => outcome,
        }
    }

    pub async fn trials(&self, id: Uuid, held: &Reservation) -> Result<Trials> {
        let record = self.record(id).await?;
        let text_bytes = 2 * self.shared.store.sweep_text_length(id).await?;
        let longest_trial = self.shared.store.longest_early_trial(id).await?;
        let read_trial_bytes = BYTES_PER_READ_TRIAL.max(READ_BYTES_PER_TRIAL_BYTE * longest_trial);
        let batch_bytes = read_trial_bytes * u64::from(record.total.min(TRIALS_PER_BATCH));
        let trial_bytes = batch_bytes + BYTES_PER_ENDED_TRIAL * u64::from(record.total);
        let without_text = held.bytes() + trial_bytes;
        held.grow(text_bytes + trial_bytes).await?;
        // Even copying the rows' text can take long enough to hold up an async thread.
        let store = self.shared.store.clone();
        let reading = blocking(held, move |_| {
            let stored = Handle::current().block_on(store.sweep_rows(id))?;
            Ok(RowTexts::new(&stored.ok_or(Refusal::Missing("sweep", id))?)?)
        });
        let rows = reading.await?;
        held.shrink_to(without_text + rows.text_bytes());
        held.grow(rows.parsed_bytes(longest_trial)).await?;

        let graphs = self.shared.store.sweep_graphs(id).await?;
        let ended = self.shared.store.trials(id);
        let mut trials =
            blocking(held, move |_| Ok(Trials::new(record, rows, ended, &graphs)?)).await?;
        trials.other_warnings.extend(self.worker_warnings(id));
        Ok(trials)
    }

    /// A sweep waits for workers that are away, so it says which they are.
    fn worker_warnings(&self, id: Uuid) -> Vec<String> {
        let workers = self.shared.executor.workers();
        if !self.shared.queue.needs_workers(id) {
            return Vec::new();
        } else if workers.is_empty() {
            return vec!["Trials wait for the server to be started with `--workers` again.".into()];
        }
        let warning = |trouble| {
            format!("Trials wait for the other workers, or for this one to be back: {trouble}.")
        };
        workers.iter().filter_map(Worker::trouble).map(warning).collect()
    }

    /// The JSON of a request that runs the same sweep again.
    pub async fn request(&self, id: Uuid, held: &Reservation) -> Result<String> {
        let record = self.record(id).await?;
        held.grow(2 * self.shared.store.sweep_text_length(id).await?).await?;
        if let Some(request) = self.shared.store.sweep_request(id).await? {
            return Ok(request);
        }
        let rows = self.stored_rows(id).await?;
        held.grow(parsed_bytes(rows.as_bytes())).await?;
        blocking(held, move |_| Ok(to_json(&SweepRequest::from_rows(&record, &rows)?))).await
    }

    /// The trials that have ended stay.
    pub async fn cancel(&self, id: Uuid) -> Result<()> {
        self.shared.store.set_sweep_status(id, Status::Cancelled).await?;
        self.shared.queue.remove(id);
        match self.record(id).await?.status {
            Status::Cancelled => Ok(()),
            status => Err(Refusal::already_ended("sweep", status)),
        }
    }

    pub async fn delete(&self, id: Uuid) -> Result<()> {
        if !self.shared.store.delete_sweep(id).await? {
            return Err(Refusal::Missing("sweep", id));
        }
        self.shared.queue.remove(id);
        self.shared.store.shrink().await;
        Ok(())
    }
}

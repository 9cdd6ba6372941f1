//! Running one trial of a sweep. It leaves only its measures: no job, graph or result.

use std::sync::Arc;
use std::time::Duration;

use super::plan::{SweepPlan, seed_of_trial};
use crate::graph::packed;
use crate::interrupt::Interrupt;
use crate::report::Trial;
use crate::run::{
    Facts, Failure, GraphRecord, GraphRequest, JobRequest, Loaded, Report, RunError, Status,
    Stored, run,
};
use crate::service::memory::Reservation;
use crate::service::queue::NextTrial;
use crate::service::refusal::Result;
use crate::service::state::Service;
use crate::store::BlobKind;

/// Where a trial's graph comes from.
enum Supply {
    /// A spec, which no other trial of the row shares.
    Generated(Stored),
    /// A stored graph, which is worth keeping for the next trial.
    Fetched(Stored),
    /// One that was kept. Its truth is read afresh, since it can be replaced at any time.
    Kept { loaded: Loaded, truth: Option<Vec<u8>> },
}

impl Supply {
    fn load(self, interrupt: &Interrupt) -> Result<Loaded, RunError> {
        match self {
            Self::Generated(stored) | Self::Fetched(stored) => stored.load(interrupt),
            Self::Kept { loaded, truth: None } => Ok(loaded),
            Self::Kept { loaded, truth: Some(bytes) } => {
                Ok(Loaded { truth: Some(packed::unpack(&bytes)?), ..loaded })
            }
        }
    }
}

impl Service {
    pub(in crate::service) async fn see_trial_through(
        self: Arc<Self>,
        next: NextTrial,
        reservation: Reservation,
    ) {
        let NextTrial { sweep, plan, number, is_first } = next;
        if is_first {
            let _ = self.store.set_sweep_status(sweep.id, Status::Running).await;
        }
        let ran = self.run_trial(plan, number, sweep.interrupt.clone()).await;
        drop(reservation);
        self.queue.free_trial_slot();

        let timing = ran.as_ref().ok().and_then(|ran| ran.report.timing);
        let outcome = ran.map_err(Failure::from).and_then(measure);
        let mut trial = match outcome {
            Err(failure) if failure.is_cancellation() => return,
            outcome => {
                outcome.unwrap_or_else(|failure| Trial::failed(failure.code, &failure.detail))
            }
        };
        trial.seconds = timing.map(|timing| timing.run_seconds);
        // A trial is never dropped: if the disk is full, the sweep waits for room.
        while sweep.interrupt.check().is_ok() {
            match self.store.insert_trial(sweep.id, number, &trial).await {
                Ok(true) => return self.queue.abandon(sweep.id),
                Ok(false) => return,
                Err(error) => {
                    tracing::error!(sweep = %sweep.id, %error, "a trial could not be stored")
                }
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }

    async fn run_trial(
        self: &Arc<Self>,
        plan: Arc<SweepPlan>,
        number: u32,
        interrupt: Interrupt,
    ) -> Result<Ran> {
        let row = plan.row_of(number);
        self.memory.check_fits(row.memory_bytes)?;
        let mut request: JobRequest =
            serde_json::from_str(row.request.get()).map_err(|_| RunError::Damaged)?;
        self.check_allowed(&request)?;
        let seed = seed_of_trial(request.seed.unwrap_or(0), plan.repetition_of(number));
        request.seed = Some(seed);
        let (record, supply) = self.supply(&plan, request.graph.as_ref(), seed).await?;
        let facts = Facts::of(&record)?;

        let service = self.clone();
        let work = tokio::task::spawn_blocking(move || {
            let is_worth_keeping = matches!(supply, Supply::Fetched(_));
            let mut ignore_progress = |_: &_| {};
            let host = service.host(&request, &interrupt, &mut ignore_progress);
            let run = run(&request, &facts, |interrupt| supply.load(interrupt), host);
            if let Some(loaded) = run.loaded
                && is_worth_keeping
            {
                plan.keep_graph(record.id, loaded, facts.resident_bytes(), &service.memory);
            }
            Ran { algorithm: run.resolved.map(|resolved| resolved.algorithm), report: run.report }
        });
        Ok(work.await?)
    }

    async fn supply(
        &self,
        plan: &SweepPlan,
        graph: Option<&GraphRequest>,
        trial_seed: u64,
    ) -> Result<(GraphRecord, Supply)> {
        if let Some(GraphRequest { generator: Some(spec), seed, .. }) = graph {
            let record = GraphRecord::of_spec(spec, seed.unwrap_or(trial_seed), None)?;
            let supply = Supply::Generated(Stored::spec(record.source.clone()));
            return Ok((record, supply));
        }
        let record = self.graph(graph.and_then(|graph| graph.id).unwrap_or_default()).await?;
        let supply = match plan.kept_graph(record.id) {
            Some(loaded) => {
                Supply::Kept { loaded, truth: self.store.blob(record.id, BlobKind::Truth).await? }
            }
            None => Supply::Fetched(self.fetch(&record).await?),
        };
        Ok((record, supply))
    }
}

/// What is left of a trial's run.
struct Ran {
    /// The one that it resolved to, unless it failed before that.
    algorithm: Option<String>,
    report: Report,
}

fn measure(Ran { algorithm, report }: Ran) -> Result<Trial, Failure> {
    match report {
        Report { error: Some(failure), .. } => Err(failure),
        Report { summary: Some(summary), stats: Some(stats), .. } => {
            Ok(Trial::of(&algorithm.unwrap_or_default(), &summary, &stats))
        }
        _ => Ok(Trial::default()),
    }
}

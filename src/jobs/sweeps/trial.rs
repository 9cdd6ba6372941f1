//! Running one trial of a sweep. It leaves only its measures: no job, graph or result.

use std::sync::Arc;
use std::time::Duration;

use super::PlannedRow;
use crate::jobs::input::{Facts, spec_record};
use crate::jobs::memory::Reservation;
use crate::jobs::queue::{Live, NextTrial};
use crate::jobs::refusal::Result;
use crate::jobs::request::GraphRequest;
use crate::jobs::run::{CANCELLED, Host, run};
use crate::jobs::service::Service;
use crate::random::{Purpose, Random};
use crate::report::Trial;
use crate::store::{Failure, Status};

impl Service {
    pub(in crate::jobs) async fn see_trial_through(
        self: Arc<Self>,
        next: NextTrial,
        reservation: Reservation,
    ) {
        let NextTrial { sweep, rows, number, is_first } = next;
        if is_first {
            let _ = self.store.set_sweep_status(sweep.id, Status::Running).await;
        }
        let (row, repetition) = (&rows[number as usize % rows.len()], number / rows.len() as u32);
        let outcome = self
            .run_trial(&sweep, row, repetition)
            .await
            .unwrap_or_else(|refusal| Err(refusal.into()));
        drop(reservation);
        self.queue.free_slot(true);
        let trial = match outcome {
            Err(failure) if failure.code == CANCELLED => return,
            outcome => outcome.unwrap_or_else(|failure| Trial::failed(failure.code)),
        };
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
        sweep: &Live,
        row: &PlannedRow,
        repetition: u32,
    ) -> Result<Result<Trial, Failure>> {
        self.memory.check_fits(row.memory_bytes)?;
        let mut request = row.request.clone();
        // The seed does not depend on the row, so within a trial all algorithms get the same graph.
        let seed =
            Random::new(request.seed.unwrap_or(0), Purpose::Trial, repetition.into()).bits(53);
        request.seed = Some(seed);
        let record = match request.graph.take() {
            Some(GraphRequest { generator: Some(spec), seed: own, .. }) => {
                spec_record(&spec, own.unwrap_or(seed), None)?
            }
            graph => self.graph(graph.and_then(|graph| graph.id).unwrap_or_default()).await?,
        };
        let (facts, stored) = (Facts::of(&record)?, self.fetch(&record).await?);
        let (service, interrupt, threads) =
            (self.clone(), sweep.interrupt.clone(), self.threads_for_one());
        let work = tokio::task::spawn_blocking(move || {
            let host = Host {
                threads,
                interrupt,
                cluster: service.cluster_for(&request),
                on_progress: &mut |_| {},
            };
            let report = run(&request, &facts, |interrupt| stored.load(interrupt), host).0.report;
            let trial = report
                .summary
                .zip(report.stats)
                .map(|(summary, stats)| Trial::of(&summary, &stats));
            report.error.map_or(Ok(trial.unwrap_or_default()), Err)
        });
        Ok(work.await?)
    }
}

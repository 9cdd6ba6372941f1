//! Storing a sweep, and reading, cancelling and deleting it.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::plan::{PlannedRow, SweepPlan};
use super::request::{Expanded, Settings, SweepRequest, in_row};
use crate::invalid::Invalid;
use crate::report::Row;
use crate::run::{GraphRequest, JobRequest, MAX_NAME_CHARS, RunError, Status, now, seed_or_draw};
use crate::service::refusal::{Refusal, Result};
use crate::service::state::{Service, blocking};
use crate::service::submit::Target;
use crate::store::{NewSweep, SweepRecord};

/// Sweeps that may have trials left at once.
const MAX_LIVE_SWEEPS: usize = 100;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    pub rows: Vec<Row>,
}

impl Service {
    /// Checks every row, and returns once the sweep is on disk.
    pub async fn submit_sweep(self: &Arc<Self>, request: SweepRequest) -> Result<Uuid> {
        self.queue.check_room_for_sweep(MAX_LIVE_SWEEPS)?;
        let (name, seed) = (request.name.clone(), request.seed);
        let Expanded { rows: expanded, trials } = blocking(move |_| Ok(request.expand()?)).await?;
        let seed = seed_or_draw(seed.or(expanded.first().and_then(|(_, request)| request.seed)))?;
        let (mut rows, mut stored) = (Vec::new(), HashMap::new());
        for (settings, request) in expanded {
            rows.push(self.plan_row(settings, request, seed, &mut stored).await?);
        }
        let record = SweepRecord {
            id: Uuid::new_v4(),
            name: name
                .unwrap_or_else(|| rows[0].sweep_name())
                .chars()
                .take(MAX_NAME_CHARS)
                .collect(),
            status: Status::Queued,
            seed,
            done: 0,
            total: rows.len() as u32 * trials,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            created_at: now(),
            finished_at: None,
        };
        let new = NewSweep {
            record: record.clone(),
            settings: serde_json::to_string(&rows)
                .map_err(|error| Refusal::Internal(error.to_string()))?,
            graph_ids: stored.values().map(|target| target.record.id).collect(),
            new_graphs: stored.values_mut().filter_map(|target| target.new.take()).collect(),
        };
        // In a task of its own: a client that hangs up must not leave a stored sweep out of the queue.
        let service = self.clone();
        let enqueue = tokio::spawn(async move {
            match service.store.insert_sweep(new).await? {
                Some(graph) => return Err(Refusal::Missing("graph", graph)),
                None => service.queue.add_sweep(
                    record.id,
                    SweepPlan::new(rows),
                    (0..record.total).collect(),
                ),
            }
            Ok(record.id)
        });
        enqueue.await?
    }

    /// `stored` collects the graphs that are not generated, so that rows share them.
    async fn plan_row(
        &self,
        settings: Settings,
        mut request: JobRequest,
        seed: u64,
        stored: &mut HashMap<String, Target>,
    ) -> Result<PlannedRow> {
        let planned = async {
            let graph = request
                .graph
                .take()
                .ok_or_else(|| Invalid::at("graph", "the job needs a `graph`"))?;
            let own_seed = request.seed.filter(|_| settings.contains_key("seed"));
            request.seed = Some(seed_or_draw(own_seed.or(Some(seed)))?);
            let key = serde_json::to_string(&graph).unwrap_or_default();
            let target = match stored.remove(&key) {
                Some(known) => known,
                None => self
                    .target(graph.clone(), None, <_>::default(), seed)
                    .await
                    .map_err(|refusal| refusal.inside("graph"))?,
            };
            let estimate = self.estimate_on(&request, &target.record, &target.labels)?;
            estimate.require_admitted()?;
            request.graph = Some(if graph.generator.is_some() {
                graph
            } else {
                GraphRequest::stored(stored.entry(key).or_insert(target).record.id)
            });
            Ok(estimate.memory_bytes)
        };
        match planned.await {
            Ok(memory_bytes) => Ok(PlannedRow { settings, request, memory_bytes }),
            Err(Refusal::Run(RunError::Invalid(fault))) => Err(in_row(fault, &settings).into()),
            Err(other) => Err(other),
        }
    }

    pub(in crate::service) async fn resume_sweeps(&self) -> Result<()> {
        for record in self.store.recover_sweeps().await? {
            let done = self.store.trials(record.id).await?;
            let pending = (0..record.total)
                .filter(|number| done.binary_search_by_key(number, |(done, _)| *done).is_err());
            let plan = SweepPlan::new(self.planned_rows(record.id).await?);
            self.queue.add_sweep(record.id, plan, pending.collect());
        }
        Ok(())
    }

    async fn planned_rows(&self, id: Uuid) -> Result<Vec<PlannedRow>> {
        self.store.sweep_settings(id).await?.ok_or(Refusal::Missing("sweep", id))
    }

    /// The sweep once it has ended, or as it stands after `patience`.
    pub async fn sweep(&self, id: Uuid, patience: Duration) -> Result<Sweep> {
        let planned = self.planned_rows(id).await?;
        if let Some(live) = self.live(id) {
            self.wait(live.ended(), patience).await;
        }
        let mut record = self.store.sweep(id).await?.ok_or(Refusal::Missing("sweep", id))?;
        let mut by_row = vec![Vec::new(); planned.len()];
        let trials = self.store.trials(id).await?;
        record.done = trials.len() as u32;
        for (number, trial) in trials {
            by_row[number as usize % planned.len()].push(trial);
        }
        let rows =
            planned.into_iter().zip(by_row).map(|(row, trials)| Row::of(row.settings, &trials));
        blocking(move |_| Ok(Sweep { record, rows: rows.collect() })).await
    }

    /// The trials that have ended stay.
    pub async fn cancel_sweep(&self, id: Uuid) -> Result<Sweep> {
        self.store.set_sweep_status(id, Status::Cancelled).await?;
        let sweep = self.sweep(id, Duration::ZERO).await?;
        self.queue.abandon(id);
        match sweep.record.status {
            Status::Cancelled => Ok(sweep),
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

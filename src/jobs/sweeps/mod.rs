//! Sweeps: storing one, and reading, cancelling and deleting it.

mod request;
mod trial;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::request::SweepRequest;
use self::request::{Settings, in_row};
use super::refusal::{Refusal, Result};
use super::request::{GraphRequest, JobRequest, seed_or_draw};
use super::service::{Service, blocking};
use super::submit::Target;
use crate::invalid::Invalid;
use crate::report::Row;
use crate::store::{NewSweep, Status, SweepRecord, now};

/// Sweeps that may have trials left at once.
const MAX_LIVE_SWEEPS: usize = 100;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    pub rows: Vec<Row>,
}

/// One row as it is stored. Its request's graph is an id or a generator.
#[derive(Serialize, Deserialize)]
pub(super) struct PlannedRow {
    settings: Settings,
    request: JobRequest,
    pub memory_bytes: u64,
}

impl PlannedRow {
    fn sweep_name(&self) -> String {
        let is_comparison = self.settings.contains_key("algorithm");
        let subject = if is_comparison { "algorithms" } else { &self.request.algorithm };
        let paths =
            self.settings.keys().filter(|path| !["algorithm", "label"].contains(&path.as_str()));
        let varied = Vec::from_iter(paths.filter_map(|path| path.rsplit('.').next())).join(", ");
        format!("{subject} over {}", if varied.is_empty() { "seeds" } else { &varied })
    }
}

impl Service {
    /// Checks every row, and returns once the sweep is on disk.
    pub async fn submit_sweep(self: &Arc<Self>, request: SweepRequest) -> Result<Uuid> {
        self.queue.check_room_for_sweep(MAX_LIVE_SWEEPS)?;
        let (name, seed) = (request.name.clone(), request.seed);
        let (expanded, trials) = blocking(move |_| Ok(request.expand()?)).await?;
        let seed = seed_or_draw(seed.or(expanded[0].1.seed))?;
        let (mut rows, mut stored) = (Vec::new(), HashMap::new());
        for (settings, request) in expanded {
            rows.push(self.plan_row(settings, request, seed, &mut stored).await?);
        }
        let record = SweepRecord {
            id: Uuid::new_v4(),
            name: name.unwrap_or_else(|| rows[0].sweep_name()).chars().take(200).collect(),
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
                None => service.queue.add_sweep(record.id, rows, (0..record.total).collect()),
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
            Err(Refusal::Invalid(fault)) => Err(in_row(fault, &settings).into()),
            Err(other) => Err(other),
        }
    }

    pub(super) async fn resume_sweeps(&self) -> Result<()> {
        for record in self.store.recover_sweeps().await? {
            let done = self.store.trials(record.id).await?;
            let pending = (0..record.total)
                .filter(|number| done.binary_search_by_key(number, |trial| trial.0).is_err());
            self.queue.add_sweep(record.id, self.planned_rows(record.id).await?, pending.collect());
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
        trials
            .into_iter()
            .for_each(|(number, trial)| by_row[number as usize % planned.len()].push(trial));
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

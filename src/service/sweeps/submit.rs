//! Checking every row of a sweep, and putting it durably in the queue.

use std::collections::HashMap;

use bytesize::ByteSize;
use uuid::Uuid;

use super::plan::{PlannedRow, SweepPlan};
use super::request::{Expanded, Settings, SweepRequest, in_row};
use crate::invalid::Invalid;
use crate::run::{GraphRequest, JobRequest, MAX_NAME_CHARS, RunError, Status, now, seed_or_draw};
use crate::service::memory::Reservation;
use crate::service::refusal::{Refusal, Result};
use crate::service::state::{Service, blocking};
use crate::service::submit::Target;
use crate::store::{Idempotency, Insertion, NewSweep, SweepRecord};

/// Sweeps that may have trials left at once.
const MAX_LIVE_SWEEPS: usize = 100;

impl Service {
    /// Returns once the sweep is on disk.
    pub async fn submit_sweep(
        &self,
        request: SweepRequest,
        idempotency: Option<Idempotency>,
        held: &Reservation,
    ) -> Result<Uuid> {
        let replay = |id: Uuid, fingerprint: String| match &idempotency {
            Some(ours) if ours.fingerprint == fingerprint => Ok(id),
            _ => Err(Refusal::KeyReused("sweep", id)),
        };
        if let Some(ours) = &idempotency
            && let Some((id, fingerprint)) = self.store.sweep_with_key(&ours.key).await?
        {
            return replay(id, fingerprint);
        }
        self.queue.check_room_for_sweep(MAX_LIVE_SWEEPS)?;
        let new =
            NewSweep { idempotency: idempotency.clone(), ..self.plan_sweep(request, held).await? };
        let SweepRecord { id, total, .. } = new.record;
        let plan = SweepPlan::new(&new.settings, total, self.reservation())?;
        self.hold_until_it_ends(&plan).await?;

        match self.store.insert_sweep(new).await? {
            Insertion::GraphMissing(graph) => return Err(Refusal::Missing("graph", graph)),
            Insertion::KeyTaken(id, fingerprint) => return replay(id, fingerprint),
            Insertion::Done => self.queue.add_sweep(id, plan, (0..total).collect()),
        }
        // Whoever deleted or cancelled it in between found nothing in the queue to stop.
        if self.store.sweep(id).await?.is_none_or(|stored| stored.status.has_ended()) {
            self.queue.abandon(id);
        }
        Ok(id)
    }

    /// All plans together stay light, or they would keep the largest jobs and trials out for good.
    async fn hold_until_it_ends(&self, plan: &SweepPlan) -> Result<()> {
        let most = self.memory.light_limit();
        if plan.bytes() > most {
            return Err(too_repetitive(plan.bytes(), most));
        }
        if self.queue.planned_bytes() + plan.bytes() > most {
            return Err(Refusal::MemoryBusy);
        }
        plan.held.grow(plan.bytes()).await
    }

    async fn plan_sweep(&self, request: SweepRequest, held: &Reservation) -> Result<NewSweep> {
        let (Expanded { rows: expanded, trials }, request) = self.expand(request, held).await?;
        let seed =
            seed_or_draw(request.seed.or(expanded.first().and_then(|(_, request)| request.seed)))?;
        let (mut rows, mut stored) = (Vec::new(), HashMap::new());
        for (settings, request) in expanded {
            rows.push(self.plan_row(settings, request, seed, &mut stored, held).await?);
        }

        let name = request.name.clone().unwrap_or_else(|| rows[0].sweep_name());
        let record = SweepRecord {
            id: Uuid::new_v4(),
            name: name.chars().take(MAX_NAME_CHARS).collect(),
            status: Status::Queued,
            seed,
            done: 0,
            total: rows.len() as u32 * trials,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            created_at: now(),
            finished_at: None,
        };
        let unwritable = |error: serde_json::Error| Refusal::Internal(error.to_string());
        Ok(NewSweep {
            request: serde_json::to_string(&request.completed(&record, trials))
                .map_err(unwritable)?,
            record,
            settings: serde_json::to_string(&rows).map_err(unwritable)?,
            graph_ids: stored.values().map(|target| target.record.id).collect(),
            new_graphs: stored.values_mut().filter_map(|target| target.new.take()).collect(),
            idempotency: None,
        })
    }

    async fn expand(
        &self,
        request: SweepRequest,
        held: &Reservation,
    ) -> Result<(Expanded, SweepRequest)> {
        let (bytes, request) =
            blocking(held, move |_| Ok((request.expanded_bytes(), request))).await?;
        let room = self.memory.limit - held.bytes();
        if bytes > room {
            return Err(too_repetitive(bytes, room));
        }
        held.grow(bytes).await?;
        blocking(held, move |_| Ok((request.expand()?, request))).await
    }

    /// `stored` collects the graphs that are not generated, so that rows share them.
    async fn plan_row(
        &self,
        settings: Settings,
        mut request: JobRequest,
        seed: u64,
        stored: &mut HashMap<String, Target>,
        held: &Reservation,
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
                    .target(graph.clone(), None, <_>::default(), seed, held)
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
}

fn too_repetitive(needed: u64, room: u64) -> Refusal {
    let detail = format!(
        "the sweep's rows need about {} of memory, and `--memory-limit` leaves them {}; store each \
         graph first and give its `id`, or make fewer rows",
        ByteSize(needed),
        ByteSize(room)
    );
    Refusal::TooLargeForMemory(detail)
}

//! Starting the service, and stopping it.

use std::sync::Arc;

use super::memory::Memory;
use super::queue::{Drained, Queue};
use super::refusal::Result;
use super::state::{Config, STOP_PATIENCE, Service};
use crate::store::Store;

impl Service {
    /// Opens the database, and carries on with whatever was queued or running.
    pub async fn start(config: Config) -> Result<Arc<Self>> {
        let store = Store::open(&config.data).await?;
        let queue = Queue::default();
        for (id, memory_bytes) in store.recover_queue().await? {
            let job = queue.admit(id, memory_bytes, usize::MAX)?;
            queue.arrive(job);
        }
        let service = Arc::new(Self {
            memory: Memory::new(config.memory_limit),
            config,
            store,
            queue,
            changing_attributes: <_>::default(),
            totals: Default::default(),
            stopping: Default::default(),
        });
        service.resume_sweeps().await?;
        tokio::spawn(service.clone().dispatch());
        tokio::spawn(service.clone().keep_trim());
        if let Some(period) = service.config.retention {
            tokio::spawn(service.clone().keep_only_the_last(period));
        }
        Ok(service)
    }

    /// Ends all waiting, and puts running jobs back in the durable queue.
    pub async fn begin_stopping(&self) {
        self.stopping.send_replace(true);
        let Drained { running, sweeps } = self.queue.drain();
        running.iter().chain(&sweeps).for_each(|live| live.interrupt.cancel());
        let all_ended = futures_util::future::join_all(running.iter().map(|job| job.ended()));
        let _ = tokio::time::timeout(STOP_PATIENCE, all_ended).await;
        // Also for work that has yet to notice: a clean stop must never count as a crash.
        if let Err(error) = self.store.requeue_running().await {
            tracing::error!(%error, "running work could not be put back in the queue");
        }
    }
}

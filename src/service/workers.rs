//! Keeps the queue told of which workers are there, and what each can take.

use std::sync::Arc;
use std::time::Duration;

use super::Shared;
use super::shutdown::Shutdown;

const BETWEEN_PROBES: Duration = Duration::from_secs(1);

pub(super) async fn watch(shared: Arc<Shared>, index: usize, shutdown: Shutdown) {
    while !shutdown.has_begun() {
        probe(shared.clone(), index).await;
        shutdown.wait(std::future::pending(), BETWEEN_PROBES).await;
    }
}

pub(super) async fn probe(shared: Arc<Shared>, index: usize) {
    let probe = move || {
        let worker = &shared.executor.workers()[index];
        let (earlier_trouble, status) = (worker.trouble(), worker.probe());
        match &status {
            Err(trouble) if earlier_trouble.as_ref() != Some(trouble) => {
                tracing::warn!("{trouble}")
            }
            Ok(_) if earlier_trouble.is_some() => {
                tracing::info!("the worker {} is back", worker.address)
            }
            _ => {}
        }
        shared.queue.set_capacity(index, status.ok());
    };
    let _ = tokio::task::spawn_blocking(probe).await;
}

//! `--retain`: deleting what has grown old.

use std::sync::Arc;
use std::time::Duration;

use super::shutdown::Shutdown;
use crate::run::time_ago;
use crate::store::Store;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

pub(super) async fn delete_after(period: Duration, store: Arc<Store>, shutdown: Shutdown) {
    while !shutdown.has_begun() {
        match store.delete_older_than(time_ago(period)).await {
            Ok(0) => {}
            Ok(count) => tracing::info!(count, "deleted old jobs, sweeps and graphs"),
            Err(error) => tracing::warn!(%error, "old records could not be deleted"),
        }
        let pause = (period / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        shutdown.wait(std::future::pending(), pause).await;
    }
}

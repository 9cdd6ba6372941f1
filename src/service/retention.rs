//! `--retain`: deleting what has grown old.

use std::sync::Arc;
use std::time::Duration;

use super::state::Service;
use crate::run::time_ago;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

impl Service {
    pub(super) async fn keep_only_the_last(self: Arc<Self>, period: Duration) {
        while !self.is_stopping() {
            match self.store.delete_older_than(time_ago(period)).await {
                Ok(0) => {}
                Ok(count) => tracing::info!(count, "deleted old jobs, sweeps and graphs"),
                Err(error) => tracing::warn!(%error, "old records could not be deleted"),
            }
            let pause = (period / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            self.wait(std::future::pending(), pause).await;
        }
    }
}

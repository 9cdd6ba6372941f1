//! Trims the allocator whenever the process holds much more memory than its work has reserved.

use std::sync::Arc;
use std::time::Duration;

use super::budget::Budget;
use crate::run::executor::allocator;

const SHORTEST_PAUSE: Duration = Duration::from_millis(10);

pub(super) async fn trim_after_releases(budget: Arc<Budget>) {
    let mut releases = budget.releases();
    let slack = budget.limit / allocator::LIMIT_PER_SLACK;
    // What the process held beyond its reservations after the last trim.
    let mut baseline = 0;
    let unaccounted = || allocator::resident_bytes().unwrap_or(0).saturating_sub(budget.reserved());
    while releases.changed().await.is_ok() {
        if unaccounted() > baseline + slack {
            let _ = tokio::task::spawn_blocking(allocator::trim).await;
            baseline = unaccounted();
        }
        baseline = baseline.min(unaccounted());
        tokio::time::sleep(SHORTEST_PAUSE).await;
    }
}

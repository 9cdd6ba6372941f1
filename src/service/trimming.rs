//! Hands freed memory back to the system.
//!
//! glibc keeps what a thread has freed for that thread's arena. Work that moves from thread to
//! thread would leave its peak behind in each, and the process would far outgrow its budget.

use std::sync::Arc;
use std::time::Duration;

use super::state::Service;

const SHORTEST_PAUSE: Duration = Duration::from_millis(10);

impl Service {
    pub(super) async fn keep_trim(self: Arc<Self>) {
        let mut releases = self.memory.releases();
        let slack = self.memory.limit / 16;
        // What the process held beyond its reservations after the last trim.
        let mut baseline = 0;
        let unaccounted = || resident_bytes().unwrap_or(0).saturating_sub(self.memory.reserved());
        while releases.changed().await.is_ok() {
            if unaccounted() > baseline + slack {
                let _ = tokio::task::spawn_blocking(trim).await;
                baseline = unaccounted();
            }
            baseline = baseline.min(unaccounted());
            tokio::time::sleep(SHORTEST_PAUSE).await;
        }
    }
}

fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("RssAnon:")?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "`benches/soak.py` passes its cap without it")]
fn trim() {
    // SAFETY: it takes no pointer, locks each arena while it works, and touches only free chunks.
    unsafe { libc::malloc_trim(0) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn trim() {}

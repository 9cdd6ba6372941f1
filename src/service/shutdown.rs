//! The signal that the server is stopping, which ends all waiting.

use std::time::Duration;

use tokio::sync::watch;

/// Clones share the signal.
#[derive(Clone, Default)]
pub(crate) struct Shutdown(watch::Sender<bool>);

impl Shutdown {
    pub(super) fn begin(&self) {
        self.0.send_replace(true);
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn begun(&self) {
        let _ = self.0.subscribe().wait_for(|&has_begun| has_begun).await;
    }

    /// Waits for `event`, but not beyond `patience` or the start of a shutdown.
    pub async fn wait(&self, event: impl Future<Output = ()>, patience: Duration) {
        if !patience.is_zero() {
            tokio::select! {
                _ = tokio::time::timeout(patience, event) => {}
                () = self.begun() => {}
            }
        }
    }
}

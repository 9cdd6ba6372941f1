//! How a job or a sweep that has not ended is followed and stopped.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tokio::sync::watch;
use uuid::Uuid;

use crate::interrupt::Interrupt;
use crate::run::Progress;

pub(crate) struct WorkHandle {
    pub id: Uuid,
    /// What a job is admitted with. A sweep has 0, since each of its trials is admitted by itself.
    pub memory_bytes: u64,
    pub interrupt: Interrupt,
    /// `None` until a job starts.
    pub progress: watch::Sender<Option<Progress>>,
    /// Whether a client has stopped it. A shutdown uses the same `interrupt`.
    pub is_withdrawn: AtomicBool,
    pub(super) has_ended: watch::Sender<bool>,
}

impl WorkHandle {
    pub(super) fn new(id: Uuid, memory_bytes: u64) -> Arc<Self> {
        let (interrupt, progress, is_withdrawn, has_ended) = Default::default();
        Arc::new(Self { id, memory_bytes, interrupt, progress, is_withdrawn, has_ended })
    }

    /// Returns once the work's ending is in the database, or a shutdown has stopped it.
    pub async fn ended(&self) {
        let _ = self.has_ended.subscribe().wait_for(|&has_ended| has_ended).await;
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress.borrow().clone()
    }
}

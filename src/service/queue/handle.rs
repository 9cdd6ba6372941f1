//! How a job or a sweep that has not ended is followed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::watch;
use uuid::Uuid;

use crate::run::Progress;

pub(crate) struct WorkHandle {
    pub id: Uuid,
    /// What a job is admitted with. A sweep has 0, since each of its trials is admitted by itself.
    pub memory_bytes: u64,
    /// `None` until a job starts.
    pub progress: watch::Sender<Option<Progress>>,
    /// Whether a job that has started waits for its next turn.
    pub(super) is_paused: AtomicBool,
    /// Whether a client has stopped it.
    pub(super) is_withdrawn: AtomicBool,
    pub(super) has_ended: watch::Sender<bool>,
}

impl WorkHandle {
    pub(super) fn new(id: Uuid, memory_bytes: u64) -> Arc<Self> {
        let (progress, is_paused, is_withdrawn, has_ended) = Default::default();
        Arc::new(Self { id, memory_bytes, progress, is_paused, is_withdrawn, has_ended })
    }

    /// Returns once the work's ending is in the database, or a shutdown has stopped it.
    pub async fn ended(&self) {
        let _ = self.has_ended.subscribe().wait_for(|&has_ended| has_ended).await;
    }

    pub fn progress(&self) -> Option<Progress> {
        let progress = self.progress.borrow().clone();
        match self.is_paused.load(Ordering::Relaxed) {
            true => Some(Progress { paused: true, ..progress.unwrap_or_else(Progress::loading) }),
            false => progress,
        }
    }

    pub fn is_withdrawn(&self) -> bool {
        self.is_withdrawn.load(Ordering::SeqCst)
    }
}

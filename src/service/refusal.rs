//! Why the service will not, or could not, do what was asked.

use uuid::Uuid;

use crate::invalid::Invalid;
use crate::run::{Failure, RunError, Status};
use crate::store::{Idempotency, KeyHolder, StoreError};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Run(RunError),
    #[error("there is no {0} with the id {1}")]
    Missing(&'static str, Uuid),
    /// Something is not in the state that the request needs; with a stable code.
    #[error("{1}")]
    WrongState(&'static str, String),
    /// With a count, and what it is of.
    #[error("the queue is full, with {0} {1}; try again later")]
    QueueFull(usize, &'static str),
    #[error("other work holds the memory that this needs; try again later")]
    MemoryBusy,
    #[error("this Idempotency-Key was used for a different request, by the {0} {1}")]
    KeyReused(&'static str, Uuid),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("an internal error: {0}")]
    Internal(String),
}

pub(super) type Result<T, E = Refusal> = std::result::Result<T, E>;

impl Refusal {
    pub(super) fn deleted() -> Self {
        Self::WrongState("deleted", "it was deleted while it was being read".into())
    }

    pub(super) fn already_ended(kind: &str, status: Status) -> Self {
        Self::WrongState("already_ended", format!("the {kind} has already {}", status.name()))
    }

    pub(super) fn map_invalid(self, change: impl FnOnce(Invalid) -> Invalid) -> Self {
        self.map_run_error(|error| error.map_invalid(change))
    }

    pub(super) fn map_run_error(self, change: impl FnOnce(RunError) -> RunError) -> Self {
        if let Self::Run(error) = self { Self::Run(change(error)) } else { self }
    }
}

/// The id of the job or sweep that has an idempotency key, if `ours` repeats its request.
pub(super) fn if_repeated(
    kind: &'static str,
    holder: &KeyHolder,
    ours: Option<&Idempotency>,
) -> Result<Uuid> {
    let is_same_request = ours.is_some_and(|ours| ours.fingerprint == holder.fingerprint);
    if is_same_request { Ok(holder.id) } else { Err(Refusal::KeyReused(kind, holder.id)) }
}

impl<E: Into<RunError>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Run(error.into())
    }
}

impl From<tokio::task::JoinError> for Refusal {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Run(error) => error.into(),
            Refusal::Store(StoreError::DiskFull) => Self::new("disk_full", refusal),
            _ => Self::new("internal", refusal),
        }
    }
}

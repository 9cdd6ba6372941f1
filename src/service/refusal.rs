//! Why the service will not, or could not, do what was asked.

use uuid::Uuid;

use crate::run::{Failure, RunError};
use crate::store::StoreError;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Run(RunError),
    #[error("there is no {0} with the id {1}")]
    Missing(&'static str, Uuid),
    /// Something is not in the state that the request needs; with a stable code.
    #[error("{1}")]
    WrongState(&'static str, String),
    #[error("the queue is full, with {0} jobs waiting; try again later")]
    QueueFull(usize),
    #[error("other work holds the memory that this needs; try again later")]
    MemoryBusy,
    #[error("{0}")]
    TooLargeForMemory(String),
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

    /// Moves a fault in a JSON value to where that value lies in the request.
    pub(super) fn inside(self, field: &str) -> Self {
        match self {
            Self::Run(RunError::Invalid(invalid)) => invalid.inside(field).into(),
            other => other,
        }
    }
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

//! Why the service will not, or could not, do what was asked.

use uuid::Uuid;

use crate::graph::packed::UnpackError;
use crate::graph::read::ReadError;
use crate::interrupt::Interrupted;
use crate::invalid::Invalid;
use crate::store::StoreError;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the body is not valid JSON: {0}")]
    NotJson(String),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    File(#[from] ReadError),
    #[error("there is no {0} with the id {1}")]
    Missing(&'static str, Uuid),
    /// Something is not in the state that the request needs; with a stable code.
    #[error("{1}")]
    WrongState(&'static str, String),
    #[error("this needs about {} of memory, and the limit is {}", size(*.needed), size(*.limit))]
    NeverFits { needed: u64, limit: u64 },
    #[error("the queue is full, with {0} jobs waiting; try again later")]
    QueueFull(usize),
    #[error("running jobs hold the memory that this needs; try again later")]
    MemoryBusy,
    #[error("this Idempotency-Key was used for a different request, by the job {0}")]
    KeyReused(Uuid),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("an internal error: {0}")]
    Internal(String),
}

pub(super) type Result<T, E = Refusal> = std::result::Result<T, E>;

fn size(bytes: u64) -> bytesize::ByteSize {
    bytesize::ByteSize(bytes)
}

impl Refusal {
    /// Moves a fault in a JSON value to where that value lies in the request.
    pub(super) fn inside(self, field: &str) -> Self {
        match self {
            Self::Invalid(invalid) => Self::Invalid(invalid.inside(field)),
            other => other,
        }
    }
}

impl From<UnpackError> for Refusal {
    fn from(error: UnpackError) -> Self {
        match error {
            UnpackError::Interrupted(reason) => reason.into(),
            UnpackError::Damaged => Self::Internal(error.to_string()),
        }
    }
}

impl From<tokio::task::JoinError> for Refusal {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::Internal(error.to_string())
    }
}

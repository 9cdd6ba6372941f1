//! Why a job cannot be read, loaded or planned.

use bytesize::ByteSize;

use crate::graph::generate::GenerateError;
use crate::graph::packed::UnpackError;
use crate::graph::read::{Fault, ReadError};
use crate::interrupt::Interrupted;
use crate::invalid::Invalid;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error("the body is not valid JSON: {0}")]
    NotJson(String),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    File(#[from] ReadError),
    #[error("this needs about {} of memory, and the limit is {}", ByteSize(*.needed), ByteSize(*.limit))]
    NeverFits { needed: u64, limit: u64 },
    #[error(
        "the sweep's rows need about {} of memory, and `--memory-limit` leaves them {}; store each \
         graph first and give its `id`, or make fewer rows",
        ByteSize(*.needed),
        ByteSize(*.room)
    )]
    RowsNeverFit { needed: u64, room: u64 },
    #[error("this server runs no scripts; whoever runs it can turn them on with `--scripts on`")]
    ScriptsOff,
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    #[error("an internal error: the stored data is damaged")]
    Damaged,
}

pub(super) type Result<T, E = RunError> = std::result::Result<T, E>;

impl RunError {
    pub fn unless_fits(needed: u64, limit: u64) -> Result<()> {
        if needed <= limit { Ok(()) } else { Err(Self::NeverFits { needed, limit }) }
    }

    pub fn unless_rows_fit(needed: u64, room: u64) -> Result<()> {
        if needed <= room { Ok(()) } else { Err(Self::RowsNeverFit { needed, room }) }
    }

    /// Changes a fault in a JSON value, as to say where that value lies in the request.
    pub fn map_invalid(self, change: impl FnOnce(Invalid) -> Invalid) -> Self {
        if let Self::Invalid(invalid) = self { change(invalid).into() } else { self }
    }

    /// Inline edges are read as a file, but the client sent them as the field `edges`.
    pub fn in_inline_edges(self) -> Self {
        match self {
            Self::File(error) if error.fault == Fault::Invalid => {
                Invalid::at("edges", error.cause).into()
            }
            other => other,
        }
    }
}

impl From<GenerateError> for RunError {
    fn from(error: GenerateError) -> Self {
        match error {
            GenerateError::Interrupted(reason) => reason.into(),
            GenerateError::Invalid(invalid) => invalid.inside("generator").into(),
        }
    }
}

impl From<UnpackError> for RunError {
    fn from(error: UnpackError) -> Self {
        match error {
            UnpackError::Interrupted(reason) => reason.into(),
            UnpackError::Damaged => Self::Damaged,
        }
    }
}

pub(crate) fn is_disk_full(error: &std::io::Error) -> bool {
    use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge)
}

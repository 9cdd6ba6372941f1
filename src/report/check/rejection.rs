//! How a check fails.

use crate::interrupt::Interrupted;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("the answer failed its check: {0}")]
    Wrong(&'static str),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

pub(super) fn require(holds: bool, otherwise: &'static str) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection::Wrong(otherwise)) }
}

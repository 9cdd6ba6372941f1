//! What a long-running server adds to a run: admission, the queue, sweeps and stored graphs.

mod dispatch;
mod exploring;
mod graphs;
mod ingest;
mod jobs;
mod lifecycle;
mod memory;
mod node_tables;
mod outputs;
mod queue;
mod refusal;
mod retention;
mod state;
mod submit;
mod sweeps;
mod trimming;

pub(crate) use self::exploring::Answered;
pub(crate) use self::memory::Reservation;
pub(crate) use self::outputs::StoredResult;
pub(crate) use self::refusal::Refusal;
pub(crate) use self::state::{Config, Load, Service, blocking};
pub(crate) use self::submit::{Estimate, Submission};
pub(crate) use self::sweeps::{Sweep, SweepRequest};

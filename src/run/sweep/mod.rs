//! A sweep: one job, run over many settings and seeds. A *row* is one setting, and a *trial* is one run
//! of a row with one seed. In the order of a sweep's life:
//!
//! - [`request`]: what a client asks for, expanded into a job's request for each row.
//! - [`draft`]: checks every row against its graph, and gives the [`record`] and rows to store.
//! - [`plan`]: makes each trial's request from the stored rows, and measures the trial.
//! - [`results`]: the trials that have ended, summed up by row.
//! - [`local`]: all of these in one call, for the command line.

mod draft;
mod local;
mod plan;
mod record;
mod request;
mod results;

pub(crate) use self::draft::{Draft, PlannedSweep};
pub(crate) use self::local::run_locally;
pub(crate) use self::plan::{SweepPlan, measure_trial};
pub(crate) use self::record::SweepRecord;
pub(crate) use self::request::SweepRequest;
pub(crate) use self::results::{RowTexts, Sweep, Trials, graph_warnings};

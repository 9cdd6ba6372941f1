//! A sweep: one job, run over many settings and seeds. A *row* is one setting, and a *trial* is one run
//! of a row with one seed. In the order of a sweep's life:
//!
//! - [`request`]: what a client asks for, expanded into a job's request for each row.
//! - [`search`]: the rows and the trials of a sweep that looks for a counterexample.
//! - [`draft`]: checks every row against its graph, and gives the [`record`] and rows to store.
//! - [`plan`]: makes each trial's request from the stored rows, by their [`order`], and measures the trial.
//! - [`results`]: the trials that have [`ended`], summed up under the [`outline`] of their rows.
//! - [`figures`]: the fits and the plot of those.
//! - [`local`]: all of these without a server, for the command line.
//! - [`parts`]: shares of the trials that run apart, and merging them.

mod draft;
mod ended;
mod figures;
mod local;
mod order;
mod outline;
mod parts;
mod plan;
mod record;
mod request;
mod results;
mod search;

pub(crate) use self::draft::{Draft, PlannedSweep};
pub(crate) use self::ended::{EndedTrials, TRIALS_PER_BATCH, TrialRange};
pub(crate) use self::figures::FigureError;
pub(crate) use self::local::LocalSweep;
pub(crate) use self::outline::{RowTexts, SweepGraph};
pub(crate) use self::parts::{Part, PartNumber, merge};
pub(crate) use self::plan::{Needs, SweepPlan, measure_trial};
pub(crate) use self::record::SweepRecord;
pub(crate) use self::request::SweepRequest;
pub(crate) use self::results::{SummedSweep, Sweep, Trials};

//! The figures of a sweep, which runs several trials for each of its settings.
//!
//! - [`trial`]: what is kept of one trial, and the list of measures.
//! - [`shortfall`]: the ways in which a trial can fall short of success.
//! - [`row`]: the trials of one setting, added up, with a [`spread`] for each measure.
//! - [`warnings`]: sentences on the trials that make the means doubtful.
//! - [`tables`]: rows and trials as they are listed, in JSON and CSV.

mod row;
mod shortfall;
mod spread;
mod tables;
mod trial;
mod warnings;

pub(super) use self::row::varied_paths;
pub(crate) use self::row::{Row, RowSums};
pub(super) use self::shortfall::Shortfall;
pub(crate) use self::spread::Spread;
pub(crate) use self::tables::{TrialLine, TrialTable, rows_as_csv};
pub(super) use self::trial::MEASURES;
pub(crate) use self::trial::Trial;
pub(crate) use self::warnings::WarningCounts;

//! The figures of a sweep, which runs several trials for each of its settings.
//!
//! - [`trial`]: what is kept of one trial, and [`measures`]: the names of its figures.
//! - [`shortfall`]: the ways in which a trial can fall short of success.
//! - [`row`]: the trials of one setting, added up, with a [`spread`] for each measure.
//! - [`warnings`]: sentences on the trials that make the means doubtful.
//! - [`tables`]: rows and trials as they are listed, in JSON and CSV.
//! - [`curves`]: which rows make a curve together. [`fit`] finds each curve's law, with an interval from
//!   [`student`].

mod curves;
mod fit;
mod measures;
mod row;
mod shortfall;
mod spread;
mod student;
mod tables;
mod trial;
mod warnings;

pub(super) use self::curves::{Abscissa, place_in};
pub(crate) use self::curves::{CurveChoice, Curves};
pub(super) use self::fit::Law;
pub(crate) use self::fit::{CurveFit, Fitter};
pub(crate) use self::measures::MeasureNames;
pub(crate) use self::row::{Row, RowHead, RowSums};
pub(super) use self::shortfall::Shortfall;
pub(super) use self::student::t_for_95_percent;
pub(crate) use self::tables::{TrialLine, TrialTable, rows_as_csv};
pub(crate) use self::trial::{GraphSize, Trial};
pub(crate) use self::warnings::WarningCounts;

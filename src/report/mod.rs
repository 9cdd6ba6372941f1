//! What is done with an answer outside the simulator, where the whole graph may be looked at.
//!
//! - [`answer`]: the kinds of answer, and how the nodes' outputs are collected into one.
//! - [`mod@check`]: a check for each guarantee that an algorithm can give. A new check goes here.
//! - [`score`]: an answer's summary, with its scores against the graph and the truth.
//! - [`export`]: an answer as JSON, and as columns of a table of nodes.
//! - [`explore`]: searching nodes, describing communities, and comparing two partitions.
//! - [`sweep`]: what is kept of a sweep's trials, and the rows that they add up to.
//! - [`plot`]: SVG pictures.
//! - [`excerpt`]: the start of a long text.

pub(crate) mod answer;
mod check;
mod excerpt;
mod explore;
mod export;
pub(crate) mod plot;
mod score;
mod sweep;

pub(crate) use self::answer::Answer;
pub(crate) use self::check::{Checked, Guarantee, Promises, Rejection, check};
pub(crate) use self::explore::{
    CommunityProfile, Comparison, NodeListing, NodeOrder, NodePage, NodeSearch, PageRange, profiles,
};
pub(crate) use self::export::{JobResult, attributes, write_groups, write_json};
pub(crate) use self::score::{ExactnessWatch, Summary, least_conductance};
pub(crate) use self::sweep::{
    Row, RowSums, Spread, Trial, TrialLine, TrialTable, WarningCounts, rows_as_csv,
};

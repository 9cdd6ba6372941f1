//! What is done with an answer outside the simulator, where the whole graph may be looked at.
//!
//! - [`answer`]: the kinds of answer, and how the nodes' outputs are collected into one.
//! - [`mod@check`]: a check for each guarantee that an algorithm can give. A new check goes here.
//! - [`score`]: an answer's summary, with its scores against the graph and the truth.
//! - [`export`]: an answer as JSON, and as columns of a table of nodes.
//! - [`explore`]: searching nodes, describing communities, and comparing two partitions.
//! - [`sweep`]: what is kept of a sweep's trials, and the rows that they add up to.
//! - [`plot`]: SVG pictures.
//! - [`mod@excerpt`], [`numbers`]: the start of a long text, and numbers as text.

pub(crate) mod answer;
mod check;
mod excerpt;
mod explore;
mod export;
mod numbers;
pub(crate) mod plot;
mod score;
mod sweep;

pub(crate) use self::answer::{Answer, View};
pub(crate) use self::check::{Checked, Guarantee, Promises, Rejection, check};
pub(crate) use self::excerpt::excerpt;
pub(crate) use self::explore::{
    AttributeComparison, CommunityProfile, Comparison, NodeListing, NodeOrder, NodePage,
    NodeSearch, PageRange, Side, profiles,
};
pub(crate) use self::export::{
    JobResult, NodeTable, OneOrAll, Selection, WriteGraph, write_groups, write_json,
};
pub(crate) use self::score::{
    ExactnessWatch, NodeMeasure, NodeMeasures, Summary, least_conductance,
};
pub(crate) use self::sweep::{
    CurveChoice, CurveFit, Curves, Fitter, GraphSize, MeasureNames, Row, RowHead, RowSums, Trial,
    TrialLine, TrialTable, WarningCounts, rows_as_csv,
};

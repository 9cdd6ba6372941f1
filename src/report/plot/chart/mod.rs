//! The pictures that have axes.
//!
//! - [`mod@traffic`]: a job's messages over time.
//! - [`sweep`]: the points and the fitted laws of a sweep's curves, as a client's [`query`] asks for them.
//! - [`coverage`]: how many trials each of those points stands for, in its label and in the caption.
//! - [`lines`] draws the curves with their [`marks`], and [`point_labels`] their labels.
//! - [`axis`]: the axes and the grid of either picture.

mod axis;
mod coverage;
mod lines;
mod marks;
mod point_labels;
mod query;
mod sweep;
mod traffic;

pub(crate) use self::query::Axes;
pub(crate) use self::sweep::SweepPlot;
pub(crate) use self::traffic::traffic;

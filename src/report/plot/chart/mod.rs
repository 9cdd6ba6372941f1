//! The pictures that have axes.
//!
//! - [`mod@traffic`]: a job's messages over time.
//! - [`mod@curves`]: which points and curves a sweep's rows make.
//! - [`coverage`]: how many trials each of those points stands for, in its label and in the caption.
//! - [`lines`] draws the curves, and [`point_labels`] their labels.
//! - [`axis`]: the axes and the grid of either picture.

mod axis;
mod coverage;
mod curves;
mod lines;
mod point_labels;
mod traffic;

pub(crate) use self::curves::{Axes, curves};
pub(crate) use self::traffic::traffic;

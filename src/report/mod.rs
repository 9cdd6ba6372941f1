//! Everything that may look at a whole graph and an answer: checks, scores and pictures.

mod answer;
mod check;
mod cycles;
mod exactness;
mod quality;
mod render;
mod summary;

pub(crate) use self::answer::Answer;
pub(crate) use self::check::{Rejection, check};
pub(crate) use self::exactness::ExactnessWatch;
pub(crate) use self::render::{JobResult, attributes, write_groups, write_json};
pub(crate) use self::summary::Summary;

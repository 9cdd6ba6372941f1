//! Sweeps: one job, run over many settings and seeds.

mod manage;
mod plan;
mod reading;
mod request;
mod submit;
mod trial;

pub(super) use self::plan::SweepPlan;
pub(crate) use self::reading::Sweep;
pub(crate) use self::request::SweepRequest;

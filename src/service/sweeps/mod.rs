//! Sweeps: one job, run over many settings and seeds.

mod manage;
mod plan;
mod request;
mod submit;
mod trial;

pub(crate) use self::manage::Sweep;
pub(super) use self::plan::SweepPlan;
pub(crate) use self::request::SweepRequest;

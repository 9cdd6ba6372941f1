//! Requests, the catalogue of algorithms, the queue, and running one job.

pub(crate) mod catalogue;
mod direct;
mod dispatch;
mod graphs;
mod ingest;
mod input;
mod memory;
mod outputs;
mod plan;
mod queue;
mod refusal;
mod request;
mod run;
mod service;
mod submit;
mod sweeps;

pub(crate) use self::direct::DirectJob;
pub(crate) use self::ingest::Spool;
pub(crate) use self::memory::Reservation;
pub(crate) use self::outputs::{StoredResult, TraceLine};
pub(crate) use self::refusal::Refusal;
pub(crate) use self::request::{GeneratorRequest, JobRequest, parse_json};
pub(crate) use self::service::{Config, Service, blocking};
pub(crate) use self::submit::{Estimate, Submission};
pub(crate) use self::sweeps::{Sweep, SweepRequest};

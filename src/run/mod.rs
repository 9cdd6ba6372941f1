//! Work from its request to its checked answer, with no database and no async runtime. The server and
//! the command line both stand on it.
//!
//! - [`request`]: a job as a client asks for it, with its [`network`]. [`job`]: a job as a client is shown it.
//! - [`input`]: the graph that work runs on.
//! - [`plan`]: a request with its defaults filled in, its settings and its memory.
//! - [`task`]: a job or a trial as one serialisable value, and its one `run`.
//! - [`executor`]: whether a task may run, and where.
//! - [`sweep`]: a sweep's rows and trials.
//! - [`as_json`], [`error`], [`json_size`] and [`timestamp`] serve them all.

mod as_json;
mod error;
pub(crate) mod executor;
mod input;
mod job;
mod json_size;
mod network;
mod plan;
mod request;
pub(crate) mod sweep;
mod task;
#[cfg(test)]
mod tests;
mod timestamp;

pub(crate) use self::error::{RunError, is_disk_full};
pub(crate) use self::input::{
    AttributeList, GraphFacts, GraphInput, GraphOutline, GraphRecord, LoadedGraph, PackedGraph,
    ReadGraph, Source, Spool, UploadedFiles, all_warnings, check_name,
};
pub(crate) use self::job::{Failure, Job, Progress, Report, Resolved, Status};
pub(crate) use self::json_size::{parsed_bytes, parsed_job_bytes};
pub(crate) use self::request::{
    Engine, GeneratorRequest, GraphChoice, GraphRequest, JobRequest, parse_json, seed_or_draw,
    to_json,
};
pub(crate) use self::task::{
    ActivityLine, Caller, Keep, LogLine, Recording, RecordingPart, RecordingSpools, StateLine,
    Task, TaskOutcome, TraceLine,
};
pub(crate) use self::timestamp::{now, time_ago};

//! One job, from its request to its checked answer, with no database and no async runtime. The types
//! that describe a job and its graph live here.

mod direct;
mod error;
mod execute;
mod input;
mod job;
mod json_size;
mod plan;
mod record;
mod recording;
mod request;
mod spool;
#[cfg(test)]
mod tests;

pub(crate) use self::direct::DirectJob;
pub(crate) use self::error::{RunError, is_disk_full};
pub(crate) use self::execute::{Host, Run, run};
pub(crate) use self::input::{Facts, Loaded, Stored, describe};
pub(crate) use self::job::{Failure, Job, Progress, Report, Resolved, Status};
pub(crate) use self::json_size::{most_parsed_bytes, parsed_bytes, parsed_job_bytes, value_bytes};
pub(crate) use self::plan::Plan;
pub(crate) use self::record::{
    AttributeList, GraphRecord, MAX_NAME_CHARS, Source, all_warnings, check_name, now, time_ago,
};
pub(crate) use self::recording::{Recording, StateLine, TraceLine};
pub(crate) use self::request::{
    Engine, GeneratorRequest, GraphRequest, JobRequest, parse_json, seed_or_draw,
};
pub(crate) use self::spool::Spool;

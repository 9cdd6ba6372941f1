//! A job as clients see it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::error::{RunError, is_disk_full};
use super::input::GraphRecord;
use super::request::JobRequest;
use super::timestamp::now;
use crate::catalogue::CheckerError;
use crate::graph::Labels;
use crate::interrupt::{Interrupt, Interrupted};
use crate::report::{Rejection, Summary};
use crate::sim::{self, Statistics, Unreturned};

/// Where a job or a sweep stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

/// One run of an algorithm on a graph.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Job {
    pub id: Uuid,
    pub status: Status,
    /// The algorithm that was asked for.
    pub algorithm: String,
    pub graph_id: Uuid,
    pub graph_name: String,
    /// Its graph's warnings: where the file may have been misread.
    pub warnings: Vec<String>,
    pub seed: u64,
    pub resolved: Resolved,
    /// The version of Roundwise that runs it.
    pub version: String,
    /// The memory that it is admitted with.
    pub memory_bytes: u64,
    /// While it waits for memory, a sentence that says so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waiting: Option<String>,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(format = DateTime, required)]
    pub started_at: Option<String>,
    #[schema(format = DateTime, required)]
    pub finished_at: Option<String>,
    #[serde(flatten)]
    #[schema(inline)]
    pub report: Report,
}

impl Job {
    /// A new job, for a request whose seed has been fixed.
    pub fn queued(
        request: &JobRequest,
        graph: &GraphRecord,
        resolved: Resolved,
        memory_bytes: u64,
    ) -> Self {
        Self {
            id: Uuid::new_v4(),
            status: Status::Queued,
            algorithm: request.algorithm.clone(),
            graph_id: graph.id,
            graph_name: graph.name.clone(),
            waiting: None,
            warnings: graph.all_warnings(),
            seed: request.seed.unwrap_or(0),
            resolved,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            memory_bytes,
            created_at: now(),
            started_at: None,
            finished_at: None,
            report: Report::default(),
        }
    }
}

/// What really runs. Until a generated graph has been made, it rests on the expected edge count.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub(crate) struct Resolved {
    pub algorithm: String,
    /// Every parameter, defaults included. Sent back with this `algorithm`, they run the same job.
    #[schema(value_type = HashMap<String, Value>)]
    pub params: Box<serde_json::value::RawValue>,
    /// What to know before quoting the counts: why this algorithm runs, how the graph was prepared
    /// for it, whether it gathers the graph at one node, and what its nodes are told at no cost.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub(crate) struct Report {
    #[schema(required)]
    pub progress: Option<Progress>,
    #[schema(required)]
    pub error: Option<Failure>,
    #[schema(required)]
    pub summary: Option<Summary>,
    #[schema(required)]
    pub timing: Option<Timing>,
    #[schema(required)]
    pub stats: Option<Statistics>,
}

/// How far a job has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Progress {
    /// `load` before the first round, and then the algorithm's phases.
    pub phase: String,
    pub round: u64,
    pub messages: u64,
    /// True while a running job waits for its next turn. That time does not count against
    /// `limits.seconds`.
    #[serde(default)]
    #[schema(required)]
    pub paused: bool,
}

impl Progress {
    pub fn loading() -> Self {
        Self { phase: "load".into(), ..Self::default() }
    }
}

/// Why a job failed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Failure {
    /// Stable, such as `round_limit` or `time_limit`.
    pub code: String,
    pub detail: String,
    /// With `worker_failed`, that worker's address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worker: Option<Box<str>>,
    /// The line, from 1, at which a script failed, or with `checker_error` its checker. After a stall or a limit, that at which `node` stood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The label of the node at which it failed. After a stall or a script's limit, one that had not returned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<Box<str>>,
    /// The round in which it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<u64>,
    /// With `stalled`: the first ten of the nodes that wait.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<WaitingNode>>, nullable = false)]
    pub waiting: Option<Box<[WaitingNode]>>,
}

/// A node that waits for a message that cannot come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct WaitingNode {
    /// Its label.
    pub node: String,
    /// The round in which it last ran.
    pub since: u64,
    /// For a script, the line at which it waits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

const CANCELLED: &str = "cancelled";

impl Report {
    /// The report of work that failed before it began.
    pub fn of_failure(failure: Failure) -> Self {
        Self { error: Some(failure), ..Self::default() }
    }
}

impl Failure {
    pub fn new(code: &str, detail: impl ToString) -> Self {
        Self { code: code.to_owned(), detail: detail.to_string(), ..Self::default() }
    }

    /// `unreturned` has the first nodes that had not returned when the run ended.
    pub(super) fn of_run(error: sim::Error, unreturned: &[Unreturned], labels: &Labels) -> Self {
        match error {
            sim::Error::Script { node, round, line, ref cause, .. } => {
                let label = labels.get(node);
                let at_line = line.map_or(String::new(), |line| format!("line {line}, "));
                let detail = format!("{at_line}node `{label}`, round {round}: {cause}");
                Self { detail, line, node: Some(label.into()), round: Some(round), ..error.into() }
            }
            sim::Error::Stalled { round, .. } => {
                let waiting = |each: &Unreturned| WaitingNode {
                    node: labels.get(each.node).into(),
                    since: each.since.unwrap_or(round),
                    line: each.line,
                };
                let failure = Self { round: Some(round), ..error.into() };
                failure.with_waiting(unreturned.iter().map(waiting).collect())
            }
            sim::Error::TimeLimit
            | sim::Error::RoundLimit { .. }
            | sim::Error::HaltLimit { .. } => {
                let first = unreturned.first().filter(|first| first.line.is_some());
                let line = first.and_then(|first| first.line);
                let node = first.map(|first| labels.get(first.node).into());
                Self { line, node, ..error.into() }
            }
            _ => error.into(),
        }
    }

    fn with_waiting(mut self, waiting: Vec<WaitingNode>) -> Self {
        if let Some(WaitingNode { node, since, line }) = waiting.first() {
            let at_line = line.map_or(String::new(), |line| format!(" at line {line}"));
            self.detail += &format!("; node `{node}` has waited{at_line} since round {since}");
            self.node = Some(node.as_str().into());
            self.line = *line;
        }
        Self { waiting: Some(waiting.into()), ..self }
    }

    /// A checker that was stopped from outside has not failed itself.
    pub(super) fn of_checker(error: CheckerError, interrupt: &Interrupt) -> Self {
        let CheckerError { line, cause } = error;
        let at_line = line.map_or(String::new(), |line| format!(" at line {line}"));
        match interrupt.reason_to_stop().map(Self::from) {
            Some(stopped) => {
                Self { detail: format!("{}, in the checker{at_line}", stopped.detail), ..stopped }
            }
            None => Self {
                line,
                ..Self::new("checker_error", format!("the checker failed{at_line}: {cause}"))
            },
        }
    }

    pub(super) fn of_writing(error: std::io::Error) -> Self {
        let code = if is_disk_full(&error) { "disk_full" } else { "internal" };
        Self::new(code, format!("the trace could not be written: {error}"))
    }

    /// A run that was cancelled ends this way, and is not reported as a failure.
    pub fn is_cancellation(&self) -> bool {
        self.code == CANCELLED
    }
}

/// Wall-clock times, which unlike the counts vary from run to run.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
pub(crate) struct Timing {
    /// Reading or generating the graph.
    pub load_seconds: f64,
    /// The simulation alone.
    pub run_seconds: f64,
    /// How often a node's program was resumed. With the messages, it is what the simulation's time
    /// follows; it is no cost in the model, and may change between releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wake_ups: Option<u64>,
}

impl From<sim::Error> for Failure {
    fn from(error: sim::Error) -> Self {
        let code = match error {
            sim::Error::BandwidthExceeded { .. }
            | sim::Error::Script { is_about_bandwidth: true, .. } => "bandwidth_exceeded",
            sim::Error::Script { .. } | sim::Error::Forbidden { .. } => "script_error",
            sim::Error::RoundLimit { .. } | sim::Error::HaltLimit { .. } => "round_limit",
            sim::Error::TimeLimit => "time_limit",
            sim::Error::Cancelled => CANCELLED,
            sim::Error::Stalled { .. } => "stalled",
            sim::Error::Worker { ref address, .. } => {
                return Self {
                    worker: Some(address.as_str().into()),
                    ..Self::new("worker_failed", &error)
                };
            }
        };
        Self::new(code, error)
    }
}

impl From<Interrupted> for Failure {
    fn from(reason: Interrupted) -> Self {
        sim::Error::from(reason).into()
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Interrupted(reason) => reason.into(),
            Rejection::Wrong(_) => Self::new("wrong_answer", rejection),
        }
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        let code = match error {
            RunError::Interrupted(reason) => return reason.into(),
            RunError::Invalid(_) => "invalid_request",
            RunError::ScriptsOff => "scripts_disabled",
            RunError::NeverFits { .. } | RunError::RowsNeverFit { .. } => "memory_limit",
            RunError::NotJson(_) | RunError::File(_) | RunError::Damaged => "internal",
        };
        Self::new(code, error)
    }
}

//! Decides whether a task may run, and where.
//!
//! | Where | For | Files |
//! | --- | --- | --- |
//! | this process's threads | built-in algorithms | |
//! | a [`child_process`] under a cap on its memory | scripts; archives and workbooks | [`script_children`]; [`unpacking_child`] |
//! | one worker | a cluster's trials, whole | [`worker`] in the server, [`supervisor`] in the worker |
//! | all workers | a cluster's jobs, and trials too large for one | [`supervisor`], which starts a [`shard_process`] |
//!
//! A [`link`] carries tasks to a child or a worker. [`allocator`] hands the memory of ended tasks back
//! to the system.

pub(crate) mod allocator;
pub(crate) mod child_process;
mod link;
mod script_children;
mod shard_process;
mod supervisor;
mod unpacking_child;
mod worker;

use serde::Serialize;
use utoipa::ToSchema;

use self::link::TaskAssignment;
pub(crate) use self::script_children::{ScriptChildren, serve_scripts};
pub(crate) use self::shard_process::run_shard_process;
pub(crate) use self::supervisor::Supervisor;
pub(crate) use self::unpacking_child::{serve_unpacking, start_unpacker};
pub(crate) use self::worker::{WholeTrial, Worker, WorkerCapacity};
use super::error::{Result, RunError};
use super::input::{GraphFacts, GraphOutline};
use super::job::{Failure, Resolved};
use super::plan::Plan;
use super::request::{Engine, JobRequest};
use super::task::{Caller, Placement, Task, TaskOutcome};
use crate::graph::read::{Limits, StartUnpacker};
use crate::invalid::Invalid;
use crate::sim::cluster::Cluster;

/// What a process has to run tasks with.
pub(crate) struct Executor {
    /// Tasks that run side by side share these out.
    pub threads: usize,
    pub memory_limit: u64,
    /// The ceiling on any task's `limits.seconds`.
    pub max_seconds: Option<f64>,
    /// The ceiling on any one task's memory in this process.
    pub max_task_bytes: Option<u64>,
    pub runs_scripts: bool,
    /// Without these two, scripts run and archives are opened in this process.
    pub script_children: Option<ScriptChildren>,
    pub start_unpacker: Option<StartUnpacker>,
    cluster: Cluster,
    workers: Vec<Worker>,
}

/// What a job would need.
#[derive(Serialize, ToSchema)]
pub(crate) struct Estimate {
    /// An upper estimate of its peak memory.
    pub memory_bytes: u64,
    /// On a cluster, the same for each worker, which holds it to its own limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worker_memory_bytes: Option<u64>,
    /// On a cluster, the same for one worker that runs all of it.
    #[serde(skip)]
    pub whole_bytes: Option<u64>,
    pub memory_limit_bytes: u64,
    /// Whether it fits in the limit. It may still have to wait for other jobs.
    pub admitted: bool,
    pub resolved: Resolved,
}

impl Estimate {
    pub fn require_admitted(&self) -> Result<()> {
        RunError::unless_fits(self.memory_bytes, self.memory_limit_bytes)
    }
}

impl Executor {
    /// One that runs everything, scripts included, in this process.
    pub fn in_process(threads: usize, memory_limit: u64) -> Self {
        Self {
            threads,
            memory_limit,
            max_seconds: None,
            max_task_bytes: None,
            runs_scripts: true,
            script_children: None,
            start_unpacker: None,
            cluster: Cluster::default(),
            workers: Vec::new(),
        }
    }

    pub fn set_cluster(&mut self, cluster: Cluster) {
        let worker = |address: &String| Worker::new(address.clone(), cluster.hello(0));
        self.workers = cluster.addresses.iter().map(worker).collect();
        self.cluster = cluster;
    }

    pub fn workers(&self) -> &[Worker] {
        &self.workers
    }

    /// The limits on reading a file that may take all the memory.
    pub fn reading_limits(&self) -> Limits {
        Limits {
            memory_bytes: self.memory_limit,
            start_unpacker: self.start_unpacker,
            ..Limits::none()
        }
    }

    /// Checks a request against its graph and against what this process allows, and runs nothing.
    pub fn estimate(&self, request: &JobRequest, graph: &GraphOutline) -> Result<Estimate> {
        self.check_allowed(request)?;
        let plan = Plan::new(request, &GraphFacts::of(&graph.record)?, &graph.labels, None)?;
        let workers = self.workers.len();
        let is_on_cluster = request.engine == Some(Engine::Cluster);
        if is_on_cluster && workers == 0 {
            let detail = "`cluster` needs workers, and this server was started without `--workers`";
            return Err(Invalid::at("engine", detail).into());
        }
        let memory_bytes = if is_on_cluster {
            plan.server_bytes(workers)
        } else {
            plan.memory_bytes(self.threads)
        };
        let limit = self.memory_limit.min(self.max_task_bytes.unwrap_or(u64::MAX));
        Ok(Estimate {
            memory_bytes,
            worker_memory_bytes: is_on_cluster.then(|| plan.worker_bytes(workers)),
            whole_bytes: is_on_cluster.then(|| plan.memory_bytes(1)),
            memory_limit_bytes: limit,
            admitted: memory_bytes <= limit,
            resolved: plan.resolved(),
        })
    }

    /// The estimate for a sweep's trial, unless it can never run. One that runs whole on a worker need
    /// not fit in this process.
    pub fn admit_trial(&self, request: &JobRequest, graph: &GraphOutline) -> Result<Estimate> {
        let estimate = self.estimate(request, graph)?;
        let may_run_whole = estimate.whole_bytes.is_some_and(|memory_bytes| {
            let trial = WholeTrial { memory_bytes, is_script: request.is_script() };
            self.workers.iter().any(|worker| worker.may_take(trial))
        });
        if !may_run_whole {
            estimate.require_admitted()?;
        }
        Ok(estimate)
    }

    /// Blocks until the task has ended. `side_by_side` counts the tasks that run now, with this one.
    pub fn run(&self, mut task: Task, side_by_side: usize, caller: Caller) -> TaskOutcome {
        // The server may have been restarted with other flags since the task was accepted.
        if let Err(error) = self.check_allowed(&task.request) {
            return TaskOutcome::failed(error.into());
        }
        let ceiling = self.apply_ceiling(&mut task.request);
        let threads = (self.threads / side_by_side.max(1)).max(1);
        let cluster = (task.request.engine == Some(Engine::Cluster)).then_some(&self.cluster);
        let outcome = match &self.script_children {
            // On a cluster the nodes run elsewhere, but a checker still runs on this machine.
            Some(children)
                if task.request.has_checker() || task.request.is_script() && cluster.is_none() =>
            {
                let assignment = TaskAssignment { task, threads, cluster: cluster.cloned() };
                children.run(assignment, &caller).unwrap_or_else(TaskOutcome::failed)
            }
            _ => task.run(cluster.map_or(Placement::Threads(threads), Placement::Cluster), caller),
        };
        naming_ceiling(outcome, ceiling)
    }

    /// Runs a trial whole, on one thread of a worker. `None` if other work holds that worker's memory.
    pub fn run_on(&self, worker: &Worker, mut task: Task, caller: Caller) -> Option<TaskOutcome> {
        if let Err(error) = self.check_allowed(&task.request) {
            return Some(TaskOutcome::failed(error.into()));
        }
        let ceiling = self.apply_ceiling(&mut task.request);
        task.request.engine = Some(Engine::Local);
        let outcome = worker.run(TaskAssignment { task, threads: 1, cluster: None }, &caller)?;
        Some(naming_ceiling(outcome, ceiling))
    }

    /// Whether a task's graph would be of use in this process, or only be packed again.
    pub fn runs_here(&self, request: &JobRequest) -> bool {
        self.script_children.is_none() || !request.is_script()
    }

    fn check_allowed(&self, request: &JobRequest) -> Result<()> {
        if self.runs_scripts || !request.is_script() { Ok(()) } else { Err(RunError::ScriptsOff) }
    }

    /// Returns the ceiling, if that is now the request's time limit.
    fn apply_ceiling(&self, request: &mut JobRequest) -> Option<f64> {
        let asked = request.limits.and_then(|limits| limits.seconds);
        let ceiling =
            self.max_seconds.filter(|&ceiling| asked.is_none_or(|asked| asked > ceiling))?;
        request.limits.get_or_insert_default().seconds = Some(ceiling);
        Some(ceiling)
    }
}

/// Whoever meets a time limit that they did not set is told where it comes from.
fn naming_ceiling(mut outcome: TaskOutcome, ceiling: Option<f64>) -> TaskOutcome {
    if let (Some(Failure { code, detail, .. }), Some(seconds)) =
        (&mut outcome.report.error, ceiling)
        && code == "time_limit"
    {
        *detail += &format!(", which this server's `--max-seconds` sets to {seconds}");
    }
    outcome
}

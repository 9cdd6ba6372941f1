//! Decides whether a task may run, and where: on this process's threads, or on a cluster's workers.
//!
//! - [`supervisor`]: the process behind `roundwise worker`, which starts a child for each job.
//! - [`child`]: that child, which runs one shard. It is a process, since timely panics when a peer dies.
//! - [`allocator`]: handing the memory of ended tasks back to the system.

pub(crate) mod allocator;
mod child;
mod supervisor;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use utoipa::ToSchema;

pub(crate) use self::child::run_child;
pub(crate) use self::supervisor::Supervisor;
use super::error::{Result, RunError};
use super::input::{GraphFacts, GraphOutline};
use super::job::{Failure, Resolved};
use super::plan::Plan;
use super::request::{Engine, JobRequest};
use super::task::{Caller, Placement, Task, TaskOutcome};
use crate::invalid::Invalid;
use crate::sim::cluster::Cluster;

/// What a process has to run tasks with.
#[derive(Clone, Debug)]
pub(crate) struct Executor {
    /// Tasks that run side by side share these out.
    pub threads: usize,
    pub memory_limit: u64,
    pub runs_scripts: bool,
    pub cluster: Cluster,
}

/// What a job would need.
#[derive(Serialize, ToSchema)]
pub(crate) struct Estimate {
    /// An upper estimate of its peak memory.
    pub memory_bytes: u64,
    /// On a cluster, the same for each worker. It is held to the server's limit too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worker_memory_bytes: Option<u64>,
    pub memory_limit_bytes: u64,
    /// Whether it fits in the limit. It may still have to wait for other jobs.
    pub admitted: bool,
    pub resolved: Resolved,
}

impl Estimate {
    pub fn require_admitted(&self) -> Result<()> {
        let needed = self.memory_bytes.max(self.worker_memory_bytes.unwrap_or(0));
        RunError::unless_fits(needed, self.memory_limit_bytes)
    }
}

impl Executor {
    /// As the command line has it: the user's own scripts may run, and there are no workers.
    pub fn without_cluster(threads: usize, memory_limit: u64) -> Self {
        Self { threads, memory_limit, runs_scripts: true, cluster: Cluster::default() }
    }

    /// Checks a request against its graph and against what this process allows, and runs nothing.
    pub fn estimate(&self, request: &JobRequest, graph: &GraphOutline) -> Result<Estimate> {
        self.check_allowed(request)?;
        let plan = Plan::new(request, &GraphFacts::of(&graph.record)?, &graph.labels, None)?;
        let (memory_bytes, worker_memory_bytes) = match self.placement(request, 1) {
            Placement::Threads(threads) => (plan.memory_bytes(threads), None),
            Placement::Cluster(cluster) if cluster.addresses.is_empty() => {
                let detail =
                    "`cluster` needs workers, and this server was started without `--workers`";
                return Err(Invalid::at("engine", detail).into());
            }
            Placement::Cluster(cluster) => {
                let workers = cluster.addresses.len();
                (plan.server_bytes(workers), Some(plan.worker_bytes(workers)))
            }
        };
        Ok(Estimate {
            memory_bytes,
            worker_memory_bytes,
            memory_limit_bytes: self.memory_limit,
            admitted: memory_bytes.max(worker_memory_bytes.unwrap_or(0)) <= self.memory_limit,
            resolved: plan.resolved(),
        })
    }

    /// Blocks until the task has ended. `side_by_side` counts the tasks that run now, with this one.
    /// A panic fails this task alone.
    pub fn run(&self, task: Task, side_by_side: usize, caller: Caller) -> TaskOutcome {
        // The server may have been restarted with other flags since the task was accepted.
        if let Err(error) = self.check_allowed(&task.request) {
            return TaskOutcome::failed(error.into());
        }
        let placement = self.placement(&task.request, side_by_side);
        catch_unwind(AssertUnwindSafe(|| task.run(placement, caller))).unwrap_or_else(|_| {
            TaskOutcome::failed(Failure::new("internal", "an internal error: the run panicked"))
        })
    }

    fn check_allowed(&self, request: &JobRequest) -> Result<()> {
        if self.runs_scripts || !request.is_script() { Ok(()) } else { Err(RunError::ScriptsOff) }
    }

    fn placement(&self, request: &JobRequest, side_by_side: usize) -> Placement<'_> {
        match request.engine.unwrap_or_default() {
            Engine::Local => Placement::Threads((self.threads / side_by_side.max(1)).max(1)),
            Engine::Cluster => Placement::Cluster(&self.cluster),
        }
    }
}

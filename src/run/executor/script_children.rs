//! The child processes in which scripts run. The system holds each to its task's memory, and one that
//! dies takes no other task along.

use std::io;
use std::sync::Mutex;
use std::time::Duration;

use bytesize::ByteSize;

use super::allocator;
use super::child_process::{ChildProcess, Death, become_expendable, cap_own_memory};
use super::link::{self, Completion, Link, TaskAssignment};
use crate::lock::lock;
use crate::run::job::Failure;
use crate::run::task::{Caller, Placement, TaskOutcome};

/// The stacks of a shard's thread, its compiler's and its watchdog's. The cap counts them whole, though
/// they are hardly used, and the allocator keeps them for the next task.
const STACK_BYTES_PER_THREAD: u64 = 21 << 20;
/// A child's heap counts against its next cap, so it may have grown by that task's memory divided by this.
const ESTIMATE_PER_GROWTH: u64 = 3;
/// Beside a task that takes more, starting a child costs little.
const MOST_KEPT_GROWTH: u64 = 64 << 20;
/// No reservation covers an idle child, so one that holds more than this hands it back.
const MOST_IDLE_BYTES: u64 = 4 << 20;
/// A service manager signals a server and its children together, and may reach a child first.
const SHUTDOWN_LAG: Duration = Duration::from_millis(100);

pub(crate) struct ScriptChildren {
    /// Starting a child and filling its heap takes longer than a small script runs, so some are kept.
    idle: Mutex<Vec<ScriptChild>>,
    most_idle: usize,
}

struct ScriptChild {
    process: ChildProcess,
    link: Link,
    heap_growth: u64,
}

impl ScriptChild {
    fn suits(&self, task_bytes: u64) -> bool {
        self.heap_growth <= (task_bytes / ESTIMATE_PER_GROWTH).min(MOST_KEPT_GROWTH)
    }
}

impl ScriptChildren {
    pub fn new(most_idle: usize) -> Self {
        Self { idle: Mutex::default(), most_idle }
    }

    pub(super) fn run(
        &self,
        assignment: TaskAssignment,
        caller: &Caller,
    ) -> Result<TaskOutcome, Failure> {
        let admitted_bytes = assignment.task.memory_bytes;
        let mut child = self.take(admitted_bytes).map_err(|error| {
            Failure::new("internal", format!("no process could be started for the script: {error}"))
        })?;
        if let Ok(Completion { outcome: Some(outcome), heap_growth }) =
            child.link.run(assignment, caller)
        {
            child.heap_growth = heap_growth;
            if child.suits(admitted_bytes) {
                self.keep(child);
            }
            return Ok(outcome);
        }
        let death = child.process.death();
        std::thread::sleep(SHUTDOWN_LAG);
        Err(match (caller.interrupt.reason_to_stop(), death) {
            (Some(reason), _) => reason.into(),
            (None, Death::PassedCap) => {
                let admitted = ByteSize(admitted_bytes);
                let detail = format!(
                    "the script's process took far more than the {admitted} that it was admitted with, and \
                     was stopped; `params.memory_mib` asks for more"
                );
                Failure::new("memory_limit", detail)
            }
            (None, Death::Other(cause)) => Failure::new(
                "crashed",
                format!("the script's process ended unexpectedly, with {cause}"),
            ),
        })
    }

    fn take(&self, task_bytes: u64) -> io::Result<ScriptChild> {
        let next_idle = || lock(&self.idle).pop();
        while let Some(mut child) = next_idle() {
            if child.suits(task_bytes) && child.process.is_alive() {
                return Ok(child);
            }
        }
        let (process, to_child, from_child) = ChildProcess::start(&["scripts"])?;
        Ok(ScriptChild { process, link: Link::new(from_child, to_child)?, heap_growth: 0 })
    }

    fn keep(&self, child: ScriptChild) {
        let mut idle = lock(&self.idle);
        if idle.len() < self.most_idle {
            idle.push(child);
        }
    }
}

/// What a process may take for a script that is estimated at `memory_bytes`. An estimate is of the memory
/// that is touched, while a cap also counts what lists keep spare.
pub(super) fn script_cap(memory_bytes: u64, threads: usize) -> u64 {
    memory_bytes / 2 * 3 + threads as u64 * STACK_BYTES_PER_THREAD
}

/// The child's side. It exits as soon as its parent has gone.
pub(crate) fn serve_scripts() -> io::Result<()> {
    become_expendable();
    let own_bytes = allocator::writable_bytes();
    let run = |TaskAssignment { task, threads, cluster }, caller: Caller| {
        let (placement, threads) = match &cluster {
            // The link to a worker has threads of its own, whose stacks take less than a shard's.
            Some(cluster) => (Placement::Cluster(cluster), 1 + cluster.addresses.len()),
            None => {
                let threads = threads.min(task.useful_threads().unwrap_or(1));
                (Placement::Threads(threads), threads)
            }
        };
        cap_own_memory(own_bytes + script_cap(task.memory_bytes, threads));
        allocator::return_large_blocks(task.memory_bytes);
        let outcome = TaskOutcome { loaded: None, ..task.run(placement, caller) };
        // The next task is read before its own cap is known, and may be far larger.
        cap_own_memory(u64::MAX);
        let heap_growth =
            allocator::writable_bytes().saturating_sub(own_bytes + STACK_BYTES_PER_THREAD);
        Completion { outcome: Some(outcome), heap_growth }
    };
    let on_idle = || {
        if allocator::resident_bytes() > Some(MOST_IDLE_BYTES) {
            allocator::trim();
        }
    };
    link::serve(io::stdin(), io::stdout(), run, on_idle, || std::process::exit(0))
}

//! A worker as its server sees it: whether it is there, what it can take, and sending it whole trials.

use std::io;
use std::net::{Shutdown, TcpStream};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::link::{Link, TaskAssignment};
use crate::lock::lock;
use crate::run::job::Failure;
use crate::run::task::{Caller, TaskOutcome};
use crate::sim::cluster::frames::{self, Hello, SILENCE, SMALL_FRAME};
use crate::sim::cluster::{greet, worker_error};

/// Both ends close a link after a [`SILENCE`], so an idle one is used again only well within that.
const LONGEST_IDLE: Duration = Duration::from_secs(SILENCE.as_secs() / 2);

/// What a worker says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WorkerCapacity {
    /// The trials that it runs at once.
    pub slots: usize,
    pub memory_limit: u64,
    pub runs_scripts: bool,
}

/// What a trial needs to run whole on one worker.
#[derive(Clone, Copy)]
pub(crate) struct WholeTrial {
    pub memory_bytes: u64,
    pub is_script: bool,
}

impl WorkerCapacity {
    pub fn takes(&self, trial: WholeTrial) -> bool {
        trial.memory_bytes <= self.memory_limit && (self.runs_scripts || !trial.is_script)
    }
}

pub(crate) struct Worker {
    pub address: String,
    hello: Hello,
    /// From the last [`probe`](Self::probe): what it can take, or why it cannot be used.
    status: Mutex<Option<Result<WorkerCapacity, String>>>,
    idle: Mutex<Vec<WorkerLink>>,
}

struct WorkerLink {
    link: Link,
    socket: TcpStream,
    used_at: Instant,
}

impl Drop for WorkerLink {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

impl Worker {
    pub(super) fn new(address: String, hello: Hello) -> Self {
        Self { address, hello, status: Mutex::default(), idle: Mutex::default() }
    }

    /// Asks the worker what it can take.
    pub fn probe(&self) -> Result<WorkerCapacity, String> {
        let status = match self.connect() {
            Ok((_, capacity)) => Ok(capacity),
            Err(error) => Err(worker_error(&self.address, &error).to_string()),
        };
        lock(&self.idle).retain(|idle| idle.used_at.elapsed() < LONGEST_IDLE);
        lock(&self.status).insert(status).clone()
    }

    /// Why it cannot be used, as of the last probe.
    pub fn trouble(&self) -> Option<String> {
        lock(&self.status).clone()?.err()
    }

    /// A worker that is away may come back with room for anything.
    pub(super) fn may_take(&self, trial: WholeTrial) -> bool {
        !matches!(&*lock(&self.status), Some(Ok(capacity)) if !capacity.takes(trial))
    }

    /// `None` if other work holds the worker's memory.
    pub(super) fn run(&self, assignment: TaskAssignment, caller: &Caller) -> Option<TaskOutcome> {
        self.try_run(assignment, caller).unwrap_or_else(|error| {
            // Whatever broke this link has most likely broken the others.
            lock(&self.idle).clear();
            let lost = || Failure::from(worker_error(&self.address, &error));
            Some(TaskOutcome::failed(
                caller.interrupt.reason_to_stop().map_or_else(lost, Failure::from),
            ))
        })
    }

    fn try_run(
        &self,
        assignment: TaskAssignment,
        caller: &Caller,
    ) -> io::Result<Option<TaskOutcome>> {
        let idle = lock(&self.idle).pop().filter(|idle| idle.used_at.elapsed() < LONGEST_IDLE);
        let mut open = idle.map_or_else(|| self.open_link(), Ok)?;
        let completion = open.link.run(assignment, caller)?;
        open.used_at = Instant::now();
        lock(&self.idle).push(open);
        Ok(completion.outcome)
    }

    fn open_link(&self) -> io::Result<WorkerLink> {
        let (socket, _) = self.connect()?;
        socket.set_write_timeout(Some(SILENCE))?;
        let link = Link::new(socket.try_clone()?, socket.try_clone()?)?;
        Ok(WorkerLink { link, socket, used_at: Instant::now() })
    }

    fn connect(&self) -> io::Result<(TcpStream, WorkerCapacity)> {
        let mut socket = greet(&self.address, &self.hello)?;
        let capacity = frames::read(&mut socket, SMALL_FRAME)?;
        Ok((socket, capacity))
    }
}

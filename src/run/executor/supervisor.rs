//! `roundwise worker`. It checks each caller, and then either runs the trials that it sends, or relays
//! between it and a child process that runs one shard of a job.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::SystemTime;

use bytesize::ByteSize;

use super::link::{self, Completion, TaskAssignment};
use super::worker::WorkerCapacity;
use super::{Executor, allocator};
use crate::run::task::{Caller, TaskOutcome};
use crate::secret::Secret;
use crate::sim::cluster::frames::{self, BUSY, Hello, SILENCE, SMALL_FRAME, VERSION, Welcome};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

pub(crate) struct Supervisor {
    key: Option<Secret>,
    /// It has a thread for each trial that may run at once.
    executor: Executor,
    /// This program's own file, whose subcommand `shard` calls
    /// [`run_shard_process`](super::run_shard_process).
    program: PathBuf,
    /// When that file was written, as of the worker's start.
    program_date: Option<SystemTime>,
    /// The memory of the shards and trials that run now.
    reserved: AtomicU64,
}

/// Some of the worker's memory, until this is dropped.
struct Reserved<'a> {
    total: &'a AtomicU64,
    bytes: u64,
}

impl Drop for Reserved<'_> {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

impl Supervisor {
    pub fn new(key: Option<Secret>, executor: Executor, program: PathBuf) -> Self {
        let program_date = date_of(&program);
        Self { key, executor, program, program_date, reserved: 0.into() }
    }

    /// Serves for ever.
    pub fn serve(&self, listener: &TcpListener) {
        thread::scope(|scope| {
            for server in listener.incoming() {
                // Accepting fails at once while the process is out of file descriptors. The sleep keeps
                // that from being a busy loop.
                let Ok(server) = server.inspect_err(|_| thread::sleep(frames::HEARTBEAT)) else {
                    continue;
                };
                let _ = thread::Builder::new().spawn_scoped(scope, move || {
                    if let Err(error) = self.attend(&server) {
                        tracing::warn!(%error, "a job was not run to its end");
                    }
                });
            }
        });
    }

    fn attend(&self, mut server: &TcpStream) -> io::Result<()> {
        server.set_nodelay(true)?;
        // Writing has no timeout, since a server reads nothing of a job that is paused.
        server.set_read_timeout(Some(SILENCE))?;
        let hello: Hello = frames::read(&mut server, SMALL_FRAME)?;
        let admitted = self.admit(&hello, || self.check_program());
        let welcome: Welcome = admitted.as_ref().map(drop).map_err(String::clone);
        frames::write(&mut server, &welcome)?;
        match admitted {
            Ok(reserved) if hello.asks_for_shard() => self.relay_for_child(server, reserved.bytes),
            Ok(_) => self.run_trials(server),
            // The server reports it, and asks again every second.
            Err(cause) => {
                tracing::debug!(cause, "a server was refused");
                Ok(())
            }
        }
    }

    fn admit(
        &self,
        hello: &Hello,
        check_program: impl FnOnce() -> Welcome,
    ) -> Result<Reserved<'_>, String> {
        if self.key.as_ref().is_some_and(|key| !key.matches(&hello.key)) {
            return Err("it refused the server's key; give both the same `--api-key`".into());
        }
        if hello.version != VERSION {
            return Err(format!(
                "it runs version {VERSION}, and the server runs {}",
                hello.version.escape_debug()
            ));
        }
        if hello.memory_bytes > self.executor.memory_limit {
            let [needed, limit] = [hello.memory_bytes, self.executor.memory_limit].map(ByteSize);
            return Err(format!("its share needs {needed}, and its `--memory-limit` is {limit}"));
        }
        check_program()?;
        self.reserve(hello.memory_bytes).ok_or_else(|| BUSY.into())
    }

    fn reserve(&self, bytes: u64) -> Option<Reserved<'_>> {
        let limit = self.executor.memory_limit;
        let add = |reserved: u64| reserved.checked_add(bytes).filter(|&total| total <= limit);
        self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).ok()?;
        Some(Reserved { total: &self.reserved, bytes })
    }

    fn run_trials(&self, mut server: &TcpStream) -> io::Result<()> {
        let Executor { threads, memory_limit, runs_scripts, .. } = self.executor;
        frames::write(&mut server, &WorkerCapacity { slots: threads, memory_limit, runs_scripts })?;
        let run = |TaskAssignment { task, .. }, caller: Caller| {
            let outcome = self.reserve(task.memory_bytes).map(|reserved| {
                let outcome =
                    TaskOutcome { loaded: None, ..self.executor.run(task, threads, caller) };
                allocator::trim_after_task(reserved.bytes, memory_limit);
                outcome
            });
            Completion { outcome, heap_growth: 0 }
        };
        link::serve(server, server, run, || (), || drop(server.shutdown(Shutdown::Both)))
    }

    /// An upgrade can replace the program's file while the worker runs.
    fn check_program(&self) -> Welcome {
        if date_of(&self.program).is_some_and(|date| Some(date) == self.program_date) {
            return Ok(());
        }
        let output = Command::new(&self.program).arg("--version").output();
        let printed = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned());
        match printed.as_ref().map(|text| text.split_whitespace().last().unwrap_or("unknown")) {
            Ok(RELEASE) => Ok(()),
            Ok(version) => Err(format!(
                "it runs version {RELEASE}, but its program file is now version {}; restart it",
                version.escape_debug()
            )),
            Err(error) => Err(format!("its program file cannot be run ({error}); restart it")),
        }
    }

    /// The child lives until either side closes or falls silent.
    fn relay_for_child(&self, server: &TcpStream, memory_bytes: u64) -> io::Result<()> {
        let address = server.local_addr()?.ip().to_string();
        let mut command = Command::new(&self.program);
        command.args(["shard", &address, if self.executor.runs_scripts { "on" } else { "off" }]);
        command.arg(memory_bytes.to_string());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (to_child, from_child) =
            child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let (ended, first_end) = std::sync::mpsc::channel();
        thread::scope(|scope| {
            let also_ended = ended.clone();
            scope.spawn(move || ended.send(relay(from_child, server)));
            scope.spawn(move || also_ended.send(relay(server, to_child)));
            let outcome = first_end.recv().unwrap_or(Ok(()));
            let _ = (child.kill(), child.wait(), server.shutdown(Shutdown::Both));
            outcome
        })
    }
}

fn date_of(file: &Path) -> Option<SystemTime> {
    file.metadata().and_then(|metadata| metadata.modified()).ok()
}

fn relay(mut from: impl Read, mut to: impl Write) -> io::Result<()> {
    let mut buffer = vec![0; 64 << 10];
    loop {
        match from.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => to.write_all(&buffer[..count])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            // The server hangs up without reading the last heartbeats.
            Err(error) if error.kind() == io::ErrorKind::ConnectionReset => return Ok(()),
            Err(error) => return Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_version_a_wrong_key_and_too_much_memory_are_refused() {
        let key = "sesame".parse().ok();
        let supervisor = Supervisor::new(key, Executor::in_process(1, 100), PathBuf::new());
        let admit = |version: &str, key: &str, memory_bytes| {
            supervisor
                .admit(&Hello { version: version.into(), key: key.into(), memory_bytes }, || Ok(()))
        };
        let refusal = |version, key, bytes| admit(version, key, bytes).err().unwrap();
        assert!(refusal("0.0.0", "sesame", 1).contains("the server runs 0.0.0"));
        assert!(refusal(VERSION, "", 1).contains("key"));
        assert!(refusal(VERSION, "sesame", 101).contains("--memory-limit"));
        let first = admit(VERSION, "sesame", 60).unwrap();
        assert_eq!(refusal(VERSION, "sesame", 60), BUSY);
        drop(first);
        assert!(admit(VERSION, "sesame", 60).is_ok());
    }
}

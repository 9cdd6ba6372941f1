//! A child process that runs this same program under a cap on its memory: starting it, setting the cap
//! from inside, and telling why it ended.
//!
//! A child talks over its standard streams, and exits when those close, so it ends with its parent.

use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};

use super::allocator;

/// The child refuses to run unless it is of this version.
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// It is killed when this is dropped.
pub(super) struct ChildProcess(Child);

/// Why a child ended before its work did.
pub(super) enum Death {
    PassedCap,
    Other(String),
}

impl ChildProcess {
    /// Runs `roundwise child VERSION ARGUMENTS…`.
    pub fn start(arguments: &[&str]) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        let mut command = own_program()?;
        command.args(["child", VERSION]).args(arguments).env_remove("ROUNDWISE_API_KEY");
        let mut child = Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        let streams = child.0.stdin.take().zip(child.0.stdout.take());
        let (to_child, from_child) = streams.ok_or(io::ErrorKind::BrokenPipe)?;
        Ok((child, to_child, from_child))
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.0.try_wait(), Ok(None))
    }

    /// For a child whose streams have broken.
    pub fn death(&mut self) -> Death {
        match self.end() {
            Ok(status) if has_aborted(status) => Death::PassedCap,
            Ok(status) => Death::Other(status.to_string()),
            Err(error) => Death::Other(error.to_string()),
        }
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        self.0.kill()?;
        self.0.wait()
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

#[cfg(unix)]
fn own_program() -> io::Result<Command> {
    use std::os::unix::process::CommandExt;
    // This path names the running program even after an upgrade has replaced its file.
    let running = Some(std::path::PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let mut command = Command::new(running.map_or_else(std::env::current_exe, Ok)?);
    // In a group of its own, the child does not get the Ctrl-C that is meant for its parent.
    command.arg0("roundwise").process_group(0);
    Ok(command)
}

#[cfg(not(unix))]
fn own_program() -> io::Result<Command> {
    Ok(Command::new(std::env::current_exe()?))
}

/// Rust and C++ both abort when they are refused memory.
#[cfg(target_os = "linux")]
fn has_aborted(status: ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(libc::SIGABRT)
}

#[cfg(not(target_os = "linux"))]
fn has_aborted(_: ExitStatus) -> bool {
    false
}

/// Whether [`cap_own_memory`] does anything. Only Linux holds every allocation to a process's limit.
pub(crate) fn can_cap_memory() -> bool {
    cfg!(target_os = "linux") && allocator::writable_bytes() > 0
}

/// Makes this process the first that the system kills if memory runs out, and one that leaves no core dump.
#[cfg(target_os = "linux")]
pub(super) fn become_expendable() {
    use rustix::process::{Resource, Rlimit, setrlimit};
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
}

#[cfg(not(target_os = "linux"))]
pub(super) fn become_expendable() {}

/// Has the system refuse this process any writable memory beyond `bytes` in all.
#[cfg(target_os = "linux")]
pub(super) fn cap_own_memory(bytes: u64) {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let maximum = getrlimit(Resource::Data).maximum;
    let cap = bytes.min(maximum.unwrap_or(u64::MAX));
    // It is within the maximum, so it cannot be refused.
    let _ = setrlimit(Resource::Data, Rlimit { current: Some(cap), maximum });
}

#[cfg(not(target_os = "linux"))]
pub(super) fn cap_own_memory(_: u64) {}

//! `roundwise worker`: it checks each caller, and relays between it and a child process of its own.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use bytesize::ByteSize;

use crate::secret::Secret;
use crate::sim::cluster::frames::{self, BUSY, Hello, SILENCE, SMALL_FRAME, Welcome};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) struct Supervisor {
    pub key: Option<Secret>,
    pub memory_limit: u64,
    /// This program's own file, whose subcommand `shard` calls [`run_child`](super::run_child).
    pub program: PathBuf,
    pub runs_scripts: bool,
    /// The memory of the shares that run now.
    pub reserved: AtomicU64,
}

impl Supervisor {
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
        server.set_read_timeout(Some(SILENCE))?;
        server.set_write_timeout(Some(SILENCE))?;
        let hello: Hello = frames::read(&mut server, SMALL_FRAME)?;
        let welcome = self.admit(&hello, || self.check_program());
        let answered = frames::write(&mut server, &welcome);
        match welcome {
            Err(cause) if cause == BUSY => return Ok(()),
            other => other.map_err(io::Error::other)?,
        }
        let outcome = answered.and_then(|()| self.relay_for_child(server));
        self.reserved.fetch_sub(hello.memory_bytes, Ordering::Relaxed);
        outcome
    }

    fn admit(&self, hello: &Hello, check_program: impl FnOnce() -> Welcome) -> Welcome {
        if self.key.as_ref().is_some_and(|key| !key.matches(&hello.key)) {
            return Err("it refused the server's key; give both the same `--api-key`".into());
        }
        if hello.version != VERSION {
            return Err(format!(
                "it runs version {VERSION}, and the server runs {}",
                hello.version.escape_debug()
            ));
        }
        if hello.memory_bytes > self.memory_limit {
            let [needed, limit] = [hello.memory_bytes, self.memory_limit].map(ByteSize);
            return Err(format!("its share needs {needed}, and its `--memory-limit` is {limit}"));
        }
        check_program()?;
        let reserve = |reserved: u64| {
            reserved.checked_add(hello.memory_bytes).filter(|&total| total <= self.memory_limit)
        };
        let reserving = self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve);
        reserving.map(drop).map_err(|_| BUSY.into())
    }

    /// An upgrade can replace the program's file while the worker runs.
    fn check_program(&self) -> Welcome {
        let output = Command::new(&self.program).arg("--version").output();
        let printed = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned());
        match printed.as_ref().map(|text| text.split_whitespace().last().unwrap_or("unknown")) {
            Ok(VERSION) => Ok(()),
            Ok(version) => Err(format!(
                "it runs version {VERSION}, but its program file is now version {}; restart it",
                version.escape_debug()
            )),
            Err(error) => Err(format!("its program file cannot be run ({error}); restart it")),
        }
    }

    /// The child lives until either side closes or falls silent.
    fn relay_for_child(&self, server: &TcpStream) -> io::Result<()> {
        let address = server.local_addr()?.ip().to_string();
        let mut command = Command::new(&self.program);
        command.args(["shard", &address, if self.runs_scripts { "on" } else { "off" }]);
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
        let (program, runs_scripts, reserved) = Default::default();
        let supervisor = Supervisor { key, memory_limit: 100, program, runs_scripts, reserved };
        let admit = |version: &str, key: &str, memory_bytes| {
            supervisor
                .admit(&Hello { version: version.into(), key: key.into(), memory_bytes }, || Ok(()))
        };
        assert!(admit("0.0.0", "sesame", 1).unwrap_err().contains("the server runs 0.0.0"));
        assert!(admit(VERSION, "", 1).unwrap_err().contains("key"));
        assert!(admit(VERSION, "sesame", 101).unwrap_err().contains("--memory-limit"));
        assert_eq!(admit(VERSION, "sesame", 60), Ok(()));
        assert_eq!(admit(VERSION, "sesame", 60), Err(BUSY.into()));
    }
}

//! `roundwise worker`: it checks each caller, and relays between it and a child process of its own.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Shutdown, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use bytesize::ByteSize;

use super::wire::{self, Hello, SILENCE, SMALL_FRAME, Welcome};
use crate::secret::Secret;

struct Supervisor<F> {
    key: Option<Secret>,
    memory_limit: u64,
    reserved: AtomicU64,
    child_command: F,
}

/// Serves for ever. `child_command` starts a process that runs a [`Session`](super::Session) on an address.
pub(crate) fn supervise(
    listener: &TcpListener,
    key: Option<Secret>,
    memory_limit: u64,
    child_command: impl Fn(IpAddr) -> Command + Sync,
) {
    let supervisor = &Supervisor { key, memory_limit, reserved: AtomicU64::new(0), child_command };
    thread::scope(|scope| {
        for server in listener.incoming().flatten() {
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if let Err(error) = supervisor.attend(&server) {
                    tracing::warn!(%error, "a job was not run to its end");
                }
            });
        }
    });
}

impl<F: Fn(IpAddr) -> Command> Supervisor<F> {
    fn attend(&self, mut server: &TcpStream) -> io::Result<()> {
        server.set_nodelay(true)?;
        server.set_read_timeout(Some(SILENCE))?;
        server.set_write_timeout(Some(SILENCE))?;
        let hello: Hello = wire::read(&mut server, SMALL_FRAME)?;
        let welcome = self.admit(&hello);
        let answered = wire::write(&mut server, &welcome);
        welcome.map_err(io::Error::other)?;
        let outcome = answered.and_then(|()| self.run_child(server));
        self.reserved.fetch_sub(hello.memory_bytes, Ordering::Relaxed);
        outcome
    }

    fn admit(&self, hello: &Hello) -> Welcome {
        const VERSION: &str = env!("CARGO_PKG_VERSION");
        if self.key.as_ref().is_some_and(|key| !key.matches(&hello.key)) {
            return Err("it refused the server's key; give both the same `--api-key`".into());
        }
        if hello.version != VERSION {
            return Err(format!(
                "it runs version {VERSION}, and the server runs {}",
                hello.version.escape_debug()
            ));
        }
        let reserve = |reserved: u64| {
            reserved.checked_add(hello.memory_bytes).filter(|&total| total <= self.memory_limit)
        };
        // A job that has just ended may not have been cleared away yet.
        for _ in 0..20 {
            if self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve).is_ok() {
                return Ok(());
            }
            thread::sleep(wire::HEARTBEAT);
        }
        let [needed, limit] = [hello.memory_bytes, self.memory_limit].map(ByteSize);
        Err(format!(
            "its share needs {needed}, which is not free within its `--memory-limit` of {limit}"
        ))
    }

    /// The child lives until either side closes or falls silent.
    fn run_child(&self, server: &TcpStream) -> io::Result<()> {
        let mut command = (self.child_command)(server.local_addr()?.ip());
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
        let (key, child_command) = ("sesame".parse().ok(), |_| Command::new(""));
        let supervisor =
            Supervisor { key, memory_limit: 100, reserved: AtomicU64::new(0), child_command };
        let admit = |version: &str, key: &str, memory_bytes| {
            supervisor.admit(&Hello { version: version.into(), key: key.into(), memory_bytes })
        };
        let ours = env!("CARGO_PKG_VERSION");
        assert!(admit("0.0.0", "sesame", 1).unwrap_err().contains("the server runs 0.0.0"));
        assert!(admit(ours, "", 1).unwrap_err().contains("key"));
        assert_eq!(admit(ours, "sesame", 60), Ok(()));
        assert!(admit(ours, "sesame", 60).unwrap_err().contains("--memory-limit"));
    }
}

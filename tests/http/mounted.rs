//! Tests that need a file system of their own, which they mount in a namespace of their own. Where
//! the system forbids that they are passed over, unless `ROUNDWISE_TEST_MOUNTS` is set.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use tempfile::TempDir;

use crate::support::{BINARY, Server, digest, endless_job, graph_path, is_simulating, small_job};

/// A tmpfs that only the processes of [`command`](Self::command) see.
struct Mount {
    holder: Child,
    namespaces: &'static [&'static str],
}

impl Mount {
    fn new(place: &Path, size: &str) -> Option<Self> {
        let as_root = Self::in_namespaces(&["--mount"], &["--mount"], place, size);
        let entering = &["--mount", "--user", "--preserve-credentials"];
        let mount = as_root.or_else(|| {
            Self::in_namespaces(&["--mount", "--map-root-user"], entering, place, size)
        });
        assert!(
            mount.is_some() || std::env::var_os("ROUNDWISE_TEST_MOUNTS").is_none(),
            "cannot mount"
        );
        mount
    }

    fn in_namespaces(
        new: &[&str],
        namespaces: &'static [&'static str],
        place: &Path,
        size: &str,
    ) -> Option<Self> {
        let script = format!("mount -t tmpfs -o size={size} none \"$0\" && echo && exec cat");
        let mut unshare = Command::new("unshare");
        unshare.args(new).args(["sh", "-c", &script]).arg(place);
        let holder = unshare.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
        let mut mount = Self { holder, namespaces };
        mount.holder.stdout.take()?.read_exact(&mut [0]).ok().map(|()| mount)
    }

    fn command(&self) -> Command {
        let mut command = Command::new("nsenter");
        command.args(["--target", &self.holder.id().to_string()]).args(self.namespaces).arg(BINARY);
        command
    }

    fn seen_from_outside(&self, path: &Path) -> PathBuf {
        format!("/proc/{}/root{}", self.holder.id(), path.display()).into()
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        let _ = self.holder.wait();
    }
}

/// Uploads ever smaller graphs, until not even the smallest fits.
fn fill_by_uploads(server: &Server, stored: &mut Vec<String>) {
    for edges in [30_000, 3000, 100, 1] {
        loop {
            let line = |edge| digest(&format!("{} {edge}", stored.len()));
            let file = String::from_iter((0..edges).map(|edge| format!("n{} hub\n", line(edge))));
            let reply = server.post("/graphs", file);
            if reply.status != 201 {
                reply.problem(507, "disk_full");
                break;
            }
            stored.push(graph_path(&reply.json(201)));
        }
    }
}

#[test]
fn a_really_full_disk_still_restarts_and_deletes() {
    let folder = Arc::new(TempDir::new().unwrap());
    let Some(disk) = Mount::new(folder.path(), "16m") else { return };
    let start = || Server::launched(disk.command(), folder.clone(), &[]);
    let stranger = disk.seen_from_outside(&folder.path().join("stranger"));
    let take_the_rest = || {
        let mut file = File::options().create(true).append(true).open(&stranger).unwrap();
        assert_eq!(
            io::copy(&mut io::repeat(1), &mut file).unwrap_err().kind(),
            io::ErrorKind::StorageFull
        );
    };

    let mut server = start();
    let mut stored = vec![server.submit(&endless_job())];
    server.wait_until(&stored[0], is_simulating);
    fill_by_uploads(&server, &mut stored);
    for signal in ["KILL", "TERM"] {
        server.process.signal(signal);
        server.process.child.wait().unwrap();
        take_the_rest();
        server = start();
    }

    take_the_rest();
    for path in &stored {
        assert_eq!([server.get(path).status, server.delete(path).status], [200, 204], "{path}");
    }
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
    let mut again = Vec::new();
    fill_by_uploads(&server, &mut again);
    assert!(again.len() > 3);
}

#[test]
fn the_default_limit_follows_the_processs_own_cgroup() {
    let root = Path::new("/sys/fs/cgroup");
    let Some(pretence) = Mount::new(root, "1m") else { return };
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap();
    let own = |marker: &str| memberships.lines().find_map(|line| Some(line.split_once(marker)?.1));
    let (top, own, files) = match own(":memory:/") {
        Some(own) => (root.join("memory"), own, ["memory.limit_in_bytes", "memory.usage_in_bytes"]),
        None => (root.to_owned(), own("0::/").unwrap(), ["memory.max", "memory.current"]),
    };
    let top = pretence.seen_from_outside(&top);
    let own = top.join(own);
    fs::create_dir_all(&own).unwrap();
    for group in own.ancestors().take_while(|group| group.starts_with(&top)) {
        let limit = if group == own { "1000000000" } else { "2000000000" };
        fs::write(group.join(files[0]), limit).unwrap();
        fs::write(group.join(files[1]), "1").unwrap();
        fs::write(group.join("memory.stat"), "anon 1\ntotal_rss 1\n").unwrap();
    }

    let server = Server::launched(pretence.command(), Arc::new(TempDir::new().unwrap()), &[]);
    assert_eq!(server.metric("memory_limit_bytes"), 700_000_000);
}

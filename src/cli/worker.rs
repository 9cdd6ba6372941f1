//! `roundwise worker`, and the child processes that it starts.

use std::io;
use std::net::{IpAddr, TcpListener};
use std::path::PathBuf;
use std::process::Command;

use super::memory_limit::{self, MemoryLimit};
use super::signals::stop_signal;
use super::{Logging, Result};
use crate::catalogue;
use crate::secret::Secret;
use crate::sim::cluster::{ChildProgram, Session, supervise};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address to listen on. Keep it on a private network.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = "127.0.0.1:8090")]
    listen: String,
    /// The key that a server must have.
    #[arg(long, env = "ROUNDWISE_API_KEY", hide_env_values = true)]
    api_key: Option<Secret>,
    /// The memory that this worker's shares of jobs may hold: a size, or a share of what there is.
    #[arg(long, env = "ROUNDWISE_MEMORY_LIMIT", default_value = memory_limit::DEFAULT)]
    memory_limit: MemoryLimit,
    #[command(flatten)]
    logging: Logging,
}

pub(super) fn run(flags: Flags) -> Result {
    flags.logging.start();
    // The first process of a container gets only the signals that it listens for.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let stop_signal = runtime.block_on(async { stop_signal() })?;
    let listener = TcpListener::bind(&flags.listen)
        .map_err(|error| format!("cannot listen on {}: {error}", flags.listen))?;
    let (address, program) = (listener.local_addr()?, std::env::current_exe()?);
    if !address.ip().is_loopback() && flags.api_key.is_none() {
        tracing::warn!(
            "listening beyond loopback without --api-key: whoever reaches this port can run jobs"
        );
    }
    tracing::info!("worker listening on {address}");
    let memory_limit = flags.memory_limit.bytes();
    std::thread::spawn(move || supervise(&listener, flags.api_key, memory_limit, OwnFile(program)));

    // Its children end by themselves when their pipes close.
    runtime.block_on(stop_signal);
    tracing::info!("stopping");
    Ok(())
}

/// The file that this process was started from.
struct OwnFile(PathBuf);

impl ChildProgram for OwnFile {
    fn version(&self) -> io::Result<String> {
        let printed = Command::new(&self.0).arg("--version").output()?.stdout;
        let printed = String::from_utf8_lossy(&printed);
        Ok(printed.split_whitespace().last().unwrap_or("unknown").to_owned())
    }

    fn command(&self, address: IpAddr) -> Command {
        let mut child = Command::new(&self.0);
        child.args(["shard", &address.to_string()]);
        child
    }
}

pub(super) fn run_shard(address: IpAddr) -> Result {
    let session = Session::open(address)?;
    (catalogue::find(session.algorithm())?.serve)(session)
}

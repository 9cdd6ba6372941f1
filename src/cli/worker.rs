//! `roundwise worker`, and the child processes that it starts.

use std::net::{IpAddr, TcpListener};
use std::process::Command;

use bytesize::ByteSize;

use super::{Logging, Result, default_memory_limit};
use crate::catalogue;
use crate::secret::Secret;
use crate::sim::cluster::{Session, supervise};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address to listen on. Keep it on a private network.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = "127.0.0.1:8090")]
    listen: String,
    /// The key that a server must have.
    #[arg(long, env = "ROUNDWISE_API_KEY", hide_env_values = true)]
    api_key: Option<Secret>,
    /// The memory that this worker's shares of jobs may hold. [default: 70% of what there is]
    #[arg(long, env = "ROUNDWISE_MEMORY_LIMIT")]
    memory_limit: Option<ByteSize>,
    #[command(flatten)]
    logging: Logging,
}

pub(super) fn run(flags: Flags) -> Result {
    flags.logging.start();
    let listener = TcpListener::bind(&flags.listen)
        .map_err(|error| format!("cannot listen on {}: {error}", flags.listen))?;
    let (address, program) = (listener.local_addr()?, std::env::current_exe()?);
    if !address.ip().is_loopback() && flags.api_key.is_none() {
        tracing::warn!(
            "listening beyond loopback without --api-key: whoever reaches this port can run jobs"
        );
    }
    tracing::info!("worker listening on {address}");
    let memory_limit = flags.memory_limit.map_or_else(default_memory_limit, |limit| limit.as_u64());
    supervise(&listener, flags.api_key, memory_limit, |address| {
        let mut child = Command::new(&program);
        child.args(["shard", &address.to_string()]);
        child
    });
    Ok(())
}

pub(super) fn run_shard(address: IpAddr) -> Result {
    let session = Session::open(address)?;
    (catalogue::find(session.algorithm())?.serve)(session)
}

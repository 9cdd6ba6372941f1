//! `roundwise worker`, and the child processes that it starts.

use std::net::{IpAddr, TcpListener};
use std::num::NonZero;

use super::memory_limit::{self, MemoryLimit};
use super::signals::blocking_stop_signal;
use super::{Logging, Result, Scripting, Switch, or_cores, prepare_to_serve};
use crate::run::executor::{Executor, Supervisor, run_shard_process};
use crate::secret::Secret;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address to listen on. Keep it on a private network.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = "127.0.0.1:8090")]
    listen: String,
    /// The key that a server must have.
    #[arg(long, env = "ROUNDWISE_API_KEY", hide_env_values = true)]
    api_key: Option<Secret>,
    /// Trials running at once, each on one thread. [default: the number of cores]
    #[arg(long, visible_alias = "threads", env = "ROUNDWISE_JOBS")]
    jobs: Option<NonZero<u16>>,
    /// The memory that this worker's trials and shares of jobs may hold: a size, or a share of what there is.
    #[arg(long, env = "ROUNDWISE_MEMORY_LIMIT", default_value = memory_limit::DEFAULT)]
    memory_limit: MemoryLimit,
    #[command(flatten)]
    scripting: Scripting,
    #[command(flatten)]
    logging: Logging,
}

pub(super) fn run(flags: Flags) -> Result {
    flags.logging.start();
    // The first process of a container gets only the signals that it listens for.
    let wait_for_stop = blocking_stop_signal()?;
    let listener = TcpListener::bind(&flags.listen)
        .map_err(|error| format!("cannot listen on {}: {error}", flags.listen))?;
    let address = listener.local_addr()?;
    let is_open_to_all = !address.ip().is_loopback() && flags.api_key.is_none();
    let slots = or_cores(flags.jobs);
    let mut executor = Executor::in_process(slots, flags.memory_limit.bytes());
    executor.runs_scripts = flags.scripting.is_on(is_open_to_all);
    prepare_to_serve(&mut executor, slots);
    let supervisor = Supervisor::new(flags.api_key, executor, std::env::current_exe()?);
    if is_open_to_all {
        tracing::warn!(
            "listening beyond loopback without --api-key: whoever reaches this port can run jobs"
        );
    }
    tracing::info!(jobs = slots, "worker listening on {address}");
    std::thread::spawn(move || supervisor.serve(&listener));

    // Its children end by themselves when their pipes close.
    wait_for_stop();
    tracing::info!("stopping");
    Ok(())
}

pub(super) fn run_shard(address: IpAddr, scripts: Switch, memory_bytes: u64) -> Result {
    let Err(error) = run_shard_process(address, scripts == Switch::On, memory_bytes);
    Err(error.into())
}

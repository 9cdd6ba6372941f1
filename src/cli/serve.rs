//! `roundwise`: the server, from start to a clean stop.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use tokio::net::TcpListener;

use super::signals::stop_signal;
use super::{Logging, Resources, Result, Scripting, or_cores, prepare_to_serve};
use crate::api::{self, Access, ConnectionLimits};
use crate::run::executor::Executor;
use crate::secret::Secret;
use crate::service::{Config, Service};
use crate::sim::cluster::Cluster;

pub(super) const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";
pub(super) const DEFAULT_DATA: &str = "./data";
/// Each task that has started holds one, even while it is paused or runs on a worker. The queue limits
/// those, and requests must still find one beside them.
const MOST_BLOCKING_THREADS: usize = 1 << 15;
/// How long open requests get to finish once the jobs have stopped.
const DRAIN_PATIENCE: Duration = Duration::from_secs(2);

/// From here on, the memory that is kept back for small work has room for a script.
const LEAST_TO_SHARE_SCRIPTS: ByteSize = ByteSize::mib(768);

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address to listen on.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = DEFAULT_ADDRESS)]
    listen: String,
    /// The folder of the database, which is created and migrated at start.
    #[arg(long, env = "ROUNDWISE_DATA", default_value = DEFAULT_DATA)]
    data: PathBuf,
    /// Jobs and trials running at once. The others take turns with them. [default: the number of cores]
    #[arg(long, env = "ROUNDWISE_JOBS")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    resources: Resources,
    /// The most seconds that a job or a trial may run, whatever its own limits say.
    #[arg(long, env = "ROUNDWISE_MAX_SECONDS", value_parser = seconds)]
    max_seconds: Option<f64>,
    /// The most memory that one job or trial may ask for. By default, all of --memory-limit.
    #[arg(long, env = "ROUNDWISE_MAX_JOB_MEMORY")]
    max_job_memory: Option<ByteSize>,
    /// The largest upload, both as sent and unpacked.
    #[arg(long, env = "ROUNDWISE_MAX_UPLOAD", default_value = "2GiB")]
    max_upload: ByteSize,
    /// The most jobs that may wait.
    #[arg(long, env = "ROUNDWISE_MAX_QUEUE", default_value = "10000")]
    max_queue: NonZero<usize>,
    /// Seconds of silence after which an upload is given up, or an idle connection is closed.
    #[arg(long, env = "ROUNDWISE_UPLOAD_TIMEOUT", default_value = "30")]
    upload_timeout: NonZero<u32>,
    /// Delete jobs and sweeps this many days after they end, and graphs of that age that nothing uses.
    #[arg(long, env = "ROUNDWISE_RETAIN", value_name = "DAYS", value_parser = days)]
    retain: Option<Duration>,
    /// The bearer key that clients must send.
    #[arg(long, env = "ROUNDWISE_API_KEY", hide_env_values = true)]
    api_key: Option<Secret>,
    /// Origins whose pages may call the API, separated by commas.
    #[arg(long, env = "ROUNDWISE_CORS_ORIGIN", value_delimiter = ',')]
    cors_origin: Vec<String>,
    /// Host names to answer to beside loopback's, each perhaps with a port, separated by commas.
    /// Without it, a server that listens beyond loopback answers to any.
    #[arg(long, env = "ROUNDWISE_ALLOW_HOST", value_delimiter = ',')]
    allow_host: Vec<String>,
    /// The `host:port` of each `roundwise worker`, separated by commas.
    #[arg(long, env = "ROUNDWISE_WORKERS", value_delimiter = ',')]
    workers: Vec<String>,
    #[command(flatten)]
    scripting: Scripting,
    #[command(flatten)]
    logging: Logging,
}

pub(super) fn run(flags: Flags) -> Result {
    flags.logging.start();
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.enable_all().max_blocking_threads(MOST_BLOCKING_THREADS).build()?;
    let outcome = runtime.block_on(serve(flags));
    // Everything is on disk by now, so a download that is still open need not hold up the exit.
    runtime.shutdown_background();
    outcome
}

async fn serve(flags: Flags) -> Result {
    let stop_signal = stop_signal()?;
    let listener = TcpListener::bind(&flags.listen).await;
    let listener =
        listener.map_err(|error| format!("cannot listen on {}: {error}", flags.listen))?;
    let address = listener.local_addr()?;
    let is_loopback = address.ip().is_loopback();
    let is_open_to_all = !is_loopback && flags.api_key.is_none();
    let jobs = or_cores(flags.jobs);
    let mut executor = flags.resources.executor();
    executor.max_seconds = flags.max_seconds;
    executor.max_task_bytes = flags.max_job_memory.map(|size| size.as_u64());
    executor.runs_scripts = flags.scripting.is_on(is_open_to_all);
    prepare_to_serve(&mut executor, jobs);
    executor.set_cluster(Cluster {
        addresses: flags.workers.into_iter().filter(|address| !address.is_empty()).collect(),
        key: flags.api_key.clone(),
    });
    let Executor { threads, memory_limit, runs_scripts, .. } = executor;
    if runs_scripts && memory_limit < LEAST_TO_SHARE_SCRIPTS.as_u64() {
        tracing::warn!(
            "each unfinished script holds about 30 MiB, so with a --memory-limit under \
             {LEAST_TO_SHARE_SCRIPTS} a few endless ones can keep others waiting"
        );
    }
    let config = Config {
        data: flags.data,
        jobs,
        max_upload: flags.max_upload.as_u64(),
        max_queue: flags.max_queue.get(),
        retention: flags.retain,
    };
    let service = Service::start(config, executor).await?;
    if is_open_to_all {
        tracing::warn!(
            "listening beyond loopback without --api-key: whoever reaches this port can run and read jobs"
        );
    }
    let access = Access {
        key: flags.api_key,
        origins: flags.cors_origin,
        hosts: (is_loopback || !flags.allow_host.is_empty()).then_some(flags.allow_host),
    };
    let patience = Duration::from_secs(flags.upload_timeout.get().into());
    let router = api::router(service.clone(), access, patience);
    let limits = ConnectionLimits { most_open: most_connections(memory_limit), patience };
    let server = tokio::spawn(api::serve(listener, router, service.shutdown.clone(), limits));
    tracing::info!(jobs, threads, memory_limit = %ByteSize(memory_limit), "listening on http://{address}");

    stop_signal.await;
    tracing::info!("stopping; unfinished jobs will run at the next start");
    service.begin_stopping().await;
    let _ = tokio::time::timeout(DRAIN_PATIENCE, server).await;
    service.store.close().await;
    Ok(())
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| 0.0 < seconds && seconds <= 1e9);
    seconds.ok_or("it must be a number of seconds above 0, and at most 1e9")
}

fn days(text: &str) -> std::result::Result<Duration, &'static str> {
    const SECONDS_PER_DAY: f64 = 86_400.0;
    let days = text.parse().ok().filter(|&days: &f64| 0.0 < days && days <= 100_000.0);
    let days = days.ok_or("it must be a number of days above 0, and at most 100,000")?;
    Ok(Duration::from_secs_f64(days * SECONDS_PER_DAY))
}

/// Each connection may need a second descriptor for its upload, and some memory that no request
/// has reserved.
fn most_connections(memory_limit: u64) -> usize {
    const OWN_DESCRIPTORS: u64 = 64;
    const BYTES_PER_CONNECTION: u64 = 256 << 10;
    const FEWEST: u64 = 8;
    let by_descriptors = descriptor_limit().saturating_sub(OWN_DESCRIPTORS) / 2;
    by_descriptors.min(memory_limit / BYTES_PER_CONNECTION).max(FEWEST) as usize
}

/// It is first raised as far as the system lets it be.
#[cfg(unix)]
fn descriptor_limit() -> u64 {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let maximum = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX)
}

#[cfg(not(unix))]
fn descriptor_limit() -> u64 {
    u64::MAX
}

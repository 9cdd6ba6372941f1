//! `roundwise`: the server, from start to a clean stop.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use axum::serve::ListenerExt;
use bytesize::ByteSize;
use tokio::net::TcpListener;

use super::{Logging, Resources, Result, or_cores};
use crate::api::{self, Access};
use crate::secret::Secret;
use crate::service::{Config, Service};
use crate::sim::cluster::Cluster;

pub(super) const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";
/// How long open requests get to finish once the jobs have stopped.
const DRAIN_PATIENCE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address to listen on.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = DEFAULT_ADDRESS)]
    listen: String,
    /// The folder of the database, which is created and migrated at start.
    #[arg(long, env = "ROUNDWISE_DATA", default_value = "./data")]
    data: PathBuf,
    /// Jobs running at once. [default: the number of cores]
    #[arg(long, env = "ROUNDWISE_JOBS")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    resources: Resources,
    /// The largest upload, both as sent and unpacked.
    #[arg(long, env = "ROUNDWISE_MAX_UPLOAD", default_value = "2GiB")]
    max_upload: ByteSize,
    /// The most jobs that may wait.
    #[arg(long, env = "ROUNDWISE_MAX_QUEUE", default_value = "10000")]
    max_queue: NonZero<usize>,
    /// Seconds of silence after which an upload is given up.
    #[arg(long, env = "ROUNDWISE_UPLOAD_TIMEOUT", default_value = "30")]
    upload_timeout: NonZero<u32>,
    /// The bearer key that clients must send.
    #[arg(long, env = "ROUNDWISE_API_KEY", hide_env_values = true)]
    api_key: Option<Secret>,
    /// Origins whose pages may call the API, separated by commas.
    #[arg(long, env = "ROUNDWISE_CORS_ORIGIN", value_delimiter = ',')]
    cors_origin: Vec<String>,
    /// Host names to answer to beside loopback's, separated by commas. Without it, a server that
    /// listens beyond loopback answers to any.
    #[arg(long, env = "ROUNDWISE_ALLOW_HOST", value_delimiter = ',')]
    allow_host: Vec<String>,
    /// The `host:port` of each `roundwise worker`, separated by commas.
    #[arg(long, env = "ROUNDWISE_WORKERS", value_delimiter = ',')]
    workers: Vec<String>,
    #[command(flatten)]
    logging: Logging,
}

pub(super) fn run(flags: Flags) -> Result {
    flags.logging.start();
    let runtime = tokio::runtime::Runtime::new()?;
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
    let service = Service::start(Config {
        data: flags.data,
        jobs: or_cores(flags.jobs),
        threads: or_cores(flags.resources.threads),
        memory_limit: flags.resources.memory_limit(),
        max_upload: flags.max_upload.as_u64(),
        max_queue: flags.max_queue.get(),
        cluster: Cluster {
            addresses: flags.workers.into_iter().filter(|address| !address.is_empty()).collect(),
            key: flags.api_key.clone(),
        },
    })
    .await?;
    let is_loopback = address.ip().is_loopback();
    if !is_loopback && flags.api_key.is_none() {
        tracing::warn!(
            "listening beyond loopback without --api-key: whoever reaches this port can run and read jobs"
        );
    }
    let access = Access {
        key: flags.api_key,
        origins: flags.cors_origin,
        hosts: (is_loopback || !flags.allow_host.is_empty()).then_some(flags.allow_host),
    };
    let router = api::router(
        service.clone(),
        access,
        Duration::from_secs(flags.upload_timeout.get().into()),
    );
    let watched = service.clone();
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let server = axum::serve(listener, router)
        .with_graceful_shutdown(async move { watched.stopping().await });
    let server = tokio::spawn(server.into_future());
    let Config { jobs, threads, memory_limit, .. } = service.config;
    tracing::info!(jobs, threads, memory_limit = %ByteSize(memory_limit), "listening on http://{address}");

    stop_signal.await;
    tracing::info!("stopping; unfinished jobs will run at the next start");
    service.begin_stopping().await;
    let _ = tokio::time::timeout(DRAIN_PATIENCE, server).await;
    service.store.close().await;
    Ok(())
}

/// Listens from the moment that it is called.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // Left alone, SIGXFSZ would kill the server at a file size limit, which should be a 507.
    const SIGXFSZ: i32 = 25;
    drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

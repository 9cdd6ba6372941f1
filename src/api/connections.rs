//! Accepting connections, and closing those that only hold a descriptor.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Router;
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::task::{AbortHandle, Id, JoinSet};

use super::socket::Socket;
use crate::service::Shutdown;

/// What a connection buffers in each direction, and so the longest head of a request.
pub(super) const BUFFER_BYTES: usize = 256 << 10;
/// A client that reads nothing of its reply for this long loses it.
const READING_PATIENCE: Duration = Duration::from_secs(60);
/// A connection that has been silent for less than this never makes way for a new one.
const GRACE: Duration = Duration::from_millis(500);
/// How often a connection is looked at for a client that has stalled or gone.
const BETWEEN_LOOKS: Duration = Duration::from_millis(500);
/// The most that is drained of a refused body that does not declare its length.
const MOST_DRAINED_UNDECLARED: u64 = 16 << 20;
const RETRY_PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub(crate) struct ConnectionLimits {
    pub most_open: usize,
    /// For the whole head of a request, from the end of the last.
    pub patience: Duration,
}

/// Serves until the service stops, and then until the open requests have been answered.
pub(crate) async fn serve(
    listener: TcpListener,
    router: Router,
    shutdown: Shutdown,
    limits: ConnectionLimits,
) {
    let mut open = Connections::default();
    let accepting = async {
        loop {
            match listener.accept().await {
                Ok((stream, _)) => {
                    open.keep_below(limits.most_open).await;
                    let socket = Arc::new(Socket::new(stream));
                    let talk =
                        converse(socket.clone(), router.clone(), shutdown.clone(), limits.patience);
                    open.add(&socket, talk);
                }
                // Most likely the descriptors have run out.
                Err(_) => {
                    open.close_quietest();
                    tokio::time::sleep(RETRY_PAUSE).await;
                }
            }
        }
    };
    tokio::select! {
        () = accepting => {}
        () = shutdown.begun() => {}
    }
    drop(listener);
    while open.tasks.join_next().await.is_some() {}
}

#[derive(Default)]
struct Connections {
    tasks: JoinSet<()>,
    by_task: HashMap<Id, (Weak<Socket>, AbortHandle)>,
}

impl Connections {
    fn add(&mut self, socket: &Arc<Socket>, talk: impl Future<Output = ()> + Send + 'static) {
        let task = self.tasks.spawn(talk);
        self.by_task.insert(task.id(), (Arc::downgrade(socket), task));
    }

    async fn keep_below(&mut self, most: usize) {
        loop {
            while let Some(ended) = self.tasks.try_join_next_with_id() {
                self.by_task.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
            }
            if self.by_task.len() < most || self.close_quietest() {
                return;
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }

    /// The one that has been silent longest, and if possible one without a request. Returns whether
    /// there was any.
    fn close_quietest(&mut self) -> bool {
        let open =
            self.by_task.iter().filter_map(|(&id, (socket, _))| Some((id, socket.upgrade()?)));
        let quiet = open.filter(|(_, socket)| socket.silence() >= GRACE);
        let quietest = quiet.max_by_key(|(_, socket)| (!socket.is_served(), socket.silence()));
        let Some((id, _)) = quietest else { return false };
        self.by_task.remove(&id).inspect(|(_, task)| task.abort()).is_some()
    }
}

/// What a connection knows of its latest request.
#[derive(Default)]
struct LatestRequest {
    is_read: AtomicBool,
    /// What the client may still send if the request has been refused.
    unread_bytes: AtomicU64,
}

async fn converse(socket: Arc<Socket>, router: Router, shutdown: Shutdown, patience: Duration) {
    let (socket, latest) = (&*socket, &LatestRequest::default());
    let router = TowerToHyperService::new(router);
    let answer = service_fn(move |request: hyper::Request<Incoming>| {
        socket.set_served(true);
        latest.is_read.store(request.method().is_safe(), Ordering::Relaxed);
        let body_bytes = request.body().size_hint().exact().unwrap_or(MOST_DRAINED_UNDECLARED);
        let reply = router.call(request);
        async move {
            let reply = reply.await;
            socket.set_served(false);
            let is_refused = reply.as_ref().is_ok_and(|reply| !reply.status().is_success());
            latest.unread_bytes.store(if is_refused { body_bytes } else { 0 }, Ordering::Relaxed);
            reply
        }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(BUFFER_BYTES);
    // Otherwise a request that is followed by a close is dropped, though it has been received whole.
    http.half_close(true);
    let mut connection = pin!(http.serve_connection(TokioIo::new(socket), answer));
    tokio::select! {
        _ = &mut connection => {
            let draining = socket.drain(latest.unread_bytes.load(Ordering::Relaxed));
            shutdown.wait(draining, patience).await;
        }
        () = abandoned(socket, latest, READING_PATIENCE.max(patience)) => {}
        () = shutdown.begun() => {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
    }
}

/// Returns once it has been the client's turn for `patience`, or the client has hung up on a read that
/// is taking a while. A change is carried out even so.
async fn abandoned(socket: &Socket, latest: &LatestRequest, patience: Duration) {
    loop {
        tokio::time::sleep(BETWEEN_LOOKS).await;
        let is_abandoned = match socket.is_served() {
            true => {
                let is_slow_read =
                    latest.is_read.load(Ordering::Relaxed) && socket.silence() >= BETWEEN_LOOKS;
                is_slow_read && socket.has_stopped_sending().await
            }
            false => socket.silence() >= patience,
        };
        if is_abandoned {
            return;
        }
    }
}

//! Accepting connections, and closing those that only hold a descriptor.

use std::collections::HashMap;
use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, Id, JoinSet};

use crate::service::Shutdown;

/// What a connection buffers in each direction, and so the longest head of a request.
pub(super) const BUFFER_BYTES: usize = 256 << 10;
/// A client that reads nothing of its reply for this long loses it.
const READING_PATIENCE: Duration = Duration::from_secs(60);
/// A connection that has been silent for less than this never makes way for a new one.
const GRACE: Duration = Duration::from_millis(500);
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
                    let socket = Socket { stream, activity: Activity::new() };
                    let activity = socket.activity.clone();
                    let talk = converse(socket, router.clone(), shutdown.clone(), limits.patience);
                    open.add(activity, talk);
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
    by_task: HashMap<Id, (Arc<Activity>, AbortHandle)>,
}

impl Connections {
    fn add(&mut self, activity: Arc<Activity>, talk: impl Future<Output = ()> + Send + 'static) {
        let task = self.tasks.spawn(talk);
        self.by_task.insert(task.id(), (activity, task));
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
        let quiet = self.by_task.iter().filter(|(_, (activity, _))| activity.silence() >= GRACE);
        let quietest =
            quiet.max_by_key(|(_, (activity, _))| (!activity.is_served(), activity.silence()));
        let Some(id) = quietest.map(|(&id, _)| id) else { return false };
        self.by_task.remove(&id).inspect(|(_, task)| task.abort()).is_some()
    }
}

async fn converse(socket: Socket, router: Router, shutdown: Shutdown, patience: Duration) {
    let _ = socket.stream.set_nodelay(true);
    let activity = &socket.activity.clone();
    let router = TowerToHyperService::new(router);
    let answer = service_fn(move |request| {
        activity.is_served.store(true, Ordering::Relaxed);
        let reply = router.call(request);
        async move {
            let reply = reply.await;
            activity.touch();
            activity.is_served.store(false, Ordering::Relaxed);
            reply
        }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(BUFFER_BYTES);
    let mut connection = pin!(http.serve_connection(TokioIo::new(socket), answer));
    tokio::select! {
        _ = &mut connection => return,
        () = activity.stalled(READING_PATIENCE.max(patience)) => return,
        () = shutdown.begun() => {}
    }
    connection.as_mut().graceful_shutdown();
    let _ = connection.await;
}

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

struct Activity {
    /// When bytes last moved, in milliseconds from the `EPOCH`.
    last: AtomicU64,
    /// Whether a handler is at work on its request.
    is_served: AtomicBool,
}

impl Activity {
    fn new() -> Arc<Self> {
        let activity = Self { last: AtomicU64::new(0), is_served: AtomicBool::new(false) };
        activity.touch();
        Arc::new(activity)
    }

    fn touch(&self) {
        self.last.store(EPOCH.elapsed().as_millis() as u64, Ordering::Relaxed);
    }

    fn silence(&self) -> Duration {
        EPOCH.elapsed().saturating_sub(Duration::from_millis(self.last.load(Ordering::Relaxed)))
    }

    fn is_served(&self) -> bool {
        self.is_served.load(Ordering::Relaxed)
    }

    /// Returns once it has been the client's turn for `patience`.
    async fn stalled(&self, patience: Duration) {
        while self.is_served() || self.silence() < patience {
            tokio::time::sleep(patience / 10).await;
        }
    }
}

/// A stream that notes when it is used.
struct Socket {
    stream: TcpStream,
    activity: Arc<Activity>,
}

impl Socket {
    fn noting<T>(&mut self, step: impl FnOnce(Pin<&mut TcpStream>) -> Poll<T>) -> Poll<T> {
        let outcome = step(Pin::new(&mut self.stream));
        if outcome.is_ready() {
            self.activity.touch();
        }
        outcome
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        into: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        self.noting(|stream| stream.poll_read(context, into))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.noting(|stream| stream.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.noting(|stream| stream.poll_write_vectored(context, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

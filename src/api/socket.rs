//! One connection's stream, and what is known of its client: when it was last heard, and whether it has gone.

use std::future::poll_fn;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use crate::lock::lock;

/// A client that is still sending after its refusal is given up once it pauses for this long.
const DRAIN_SILENCE: Duration = Duration::from_secs(2);

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

pub(super) struct Socket {
    /// Only one task uses it, but hyper has it while that task also watches for a hang-up.
    stream: Mutex<TcpStream>,
    /// When bytes last moved, in milliseconds from the `EPOCH`.
    last_used: AtomicU64,
    /// Whether a handler is at work on its request.
    is_served: AtomicBool,
}

impl Socket {
    pub fn new(stream: TcpStream) -> Self {
        let _ = stream.set_nodelay(true);
        let socket =
            Self { stream: Mutex::new(stream), last_used: 0.into(), is_served: false.into() };
        socket.touch();
        socket
    }

    fn stream(&self) -> MutexGuard<'_, TcpStream> {
        lock(&self.stream)
    }

    fn touch(&self) {
        self.last_used.store(EPOCH.elapsed().as_millis() as u64, Ordering::Relaxed);
    }

    pub fn silence(&self) -> Duration {
        EPOCH
            .elapsed()
            .saturating_sub(Duration::from_millis(self.last_used.load(Ordering::Relaxed)))
    }

    pub fn is_served(&self) -> bool {
        self.is_served.load(Ordering::Relaxed)
    }

    pub fn set_served(&self, is_served: bool) {
        self.touch();
        self.is_served.store(is_served, Ordering::Relaxed);
    }

    /// Whether the client will send no more. It may have gone, or still be waiting for its reply.
    pub async fn has_stopped_sending(&self) -> bool {
        poll_fn(|context| {
            let peeked = self.stream().poll_peek(context, &mut ReadBuf::new(&mut [0]));
            Poll::Ready(matches!(peeked, Poll::Ready(Ok(0) | Err(_))))
        })
        .await
    }

    /// Reads and drops what the client still sends, up to `most_bytes`. Closing a socket with unread bytes
    /// resets it, and most clients then report a broken pipe in place of the reply.
    pub async fn drain(&self, most_bytes: u64) {
        let (mut rest, mut buffer) = (self.take(most_bytes), vec![0; 16 << 10]);
        while let Ok(Ok(1..)) = tokio::time::timeout(DRAIN_SILENCE, rest.read(&mut buffer)).await {}
    }

    fn noting<T>(&self, step: impl FnOnce(Pin<&mut TcpStream>) -> Poll<T>) -> Poll<T> {
        let outcome = step(Pin::new(&mut self.stream()));
        if outcome.is_ready() {
            self.touch();
        }
        outcome
    }
}

impl AsyncRead for &Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        into: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        self.noting(|stream| stream.poll_read(context, into))
    }
}

impl AsyncWrite for &Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.noting(|stream| stream.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.noting(|stream| stream.poll_write_vectored(context, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.stream().is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream()).poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream()).poll_shutdown(context)
    }
}

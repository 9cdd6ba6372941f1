//! Replies that are written as they are sent, so that a large one is never whole in memory.

use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes, HttpBody, to_bytes};
use axum::extract::{Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use tokio::sync::{mpsc, oneshot};

use super::App;
use super::problem::{ProblemCode, Result};
use crate::service::{MEMORY_PATIENCE, Refusal, Reservation};

pub(super) const JSON: &str = "application/json";
pub(super) const CSV: &str = "text/csv; charset=utf-8";
pub(super) const GEXF: &str = "application/gexf+xml";
pub(super) const GRAPHML: &str = "application/graphml+xml";

const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_AHEAD: usize = 4;
/// The chunks on their way, the connection's buffer, a compressor and a thread's stack.
const STREAMING_BYTES: u64 = 3 << 19;

/// `held` covers what `write` holds, and is kept until the reply has gone or its connection closes.
pub(super) async fn stream(
    media_type: &'static str,
    held: Reservation,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> Result<Response> {
    held.grow(STREAMING_BYTES).await?;
    let (sender, receiver) = mpsc::channel(CHUNKS_AHEAD);
    let (done, outcome) = oneshot::channel();
    let for_writer = held.clone();
    // Not a thread of the pool, which slow clients would take from the jobs.
    let writer = std::thread::Builder::new().spawn(move || {
        let mut out = BufWriter::with_capacity(CHUNK_BYTES, Pipe(sender));
        let written = write(&mut out).and_then(|()| out.flush());
        for_writer.shrink_to(STREAMING_BYTES);
        drop(for_writer);
        let _ = done.send(written);
    });
    writer.map_err(|_| Refusal::MemoryBusy)?;

    // A failure ends the body with an error, so that a cut-off download cannot pass for whole.
    let state = (receiver, outcome, held);
    let chunks = futures_util::stream::try_unfold(state, |(mut receiver, outcome, held)| async {
        match receiver.recv().await {
            Some(chunk) => Ok(Some((chunk, (receiver, outcome, held)))),
            None => outcome.await.map_err(io::Error::other)?.map(|()| None),
        }
    });
    Ok(([(header::CONTENT_TYPE, media_type)], Body::from_stream(chunks)).into_response())
}

/// Makes a read again while it finds no memory. It may be refused half way, where waiting would hold
/// memory that others need in order to end. Between its tries it holds none.
pub(super) async fn retry_read(request: Request, next: Next) -> Response {
    const FIRST_PAUSE: Duration = Duration::from_millis(20);
    const LONGEST_PAUSE: Duration = Duration::from_secs(1);
    if !request.method().is_safe() {
        return next.run(request).await;
    }
    let (head, _) = request.into_parts();
    let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
    loop {
        let response = next.clone().run(Request::from_parts(head.clone(), Body::empty())).await;
        let is_busy = response.extensions().get() == Some(&ProblemCode("memory_busy"));
        if !is_busy || start.elapsed() >= MEMORY_PATIENCE {
            return response;
        }
        // Reads that were in each other's way should not come back together.
        tokio::time::sleep(pause.mul_f64(0.5 + rand::random::<f64>())).await;
        pause = (2 * pause).min(LONGEST_PAUSE);
    }
}

/// Reserves for a long reply that is whole in memory, until its last byte has been sent.
pub(super) async fn count_whole_reply(
    State(app): State<App>,
    request: Request,
    next: Next,
) -> Result<Response> {
    struct Counted {
        bytes: Bytes,
        _held: Reservation,
    }
    impl AsRef<[u8]> for Counted {
        fn as_ref(&self) -> &[u8] {
            &self.bytes
        }
    }

    let is_read = request.method().is_safe();
    let response = next.run(request).await;
    let length = response.body().size_hint().exact().unwrap_or(0);
    if length <= CHUNK_BYTES as u64 {
        return Ok(response);
    }
    let Some(held) = app.budget.try_reserve(length) else {
        // A read is dropped and made again later. The reply to a write must go out in any case.
        return if is_read { Err(Refusal::MemoryBusy.into()) } else { Ok(response) };
    };
    let (head, body) = response.into_parts();
    let bytes = to_bytes(body, usize::MAX).await.map_err(|e| Refusal::Internal(e.to_string()))?;
    Ok(Response::from_parts(head, Bytes::from_owner(Counted { bytes, _held: held }).into()))
}

struct Pipe(mpsc::Sender<Bytes>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = &bytes[..bytes.len().min(CHUNK_BYTES)];
        self.0
            .blocking_send(Bytes::copy_from_slice(chunk))
            .map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! Replies that are written as they are sent, so that a large one is never whole in memory.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tokio::runtime::Handle;
use tokio::sync::mpsc;

pub(super) const JSON: &str = "application/json";
pub(super) const CSV: &str = "text/csv; charset=utf-8";
pub(super) const GEXF: &str = "application/gexf+xml";
pub(super) const GRAPHML: &str = "application/graphml+xml";

/// A client that reads nothing for this long loses its download, and frees its thread.
const PATIENCE: Duration = Duration::from_secs(60);

/// `held` is kept until the writing ends: it is the memory that was reserved for it.
pub(super) fn stream(
    media_type: &'static str,
    held: impl Send + 'static,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> Response {
    let (sender, receiver) = mpsc::channel(4);
    let writing = tokio::task::spawn_blocking(move || {
        let _held = held;
        let mut out = BufWriter::with_capacity(64 << 10, Pipe(sender));
        write(&mut out).and_then(|()| out.flush())
    });
    // A failure ends the body with an error, so that a cut-off download cannot pass for whole.
    let chunks =
        futures_util::stream::try_unfold((receiver, writing), |(mut receiver, writing)| async {
            match receiver.recv().await {
                Some(chunk) => Ok(Some((chunk, (receiver, writing)))),
                None => writing.await?.map(|()| None),
            }
        });
    ([(header::CONTENT_TYPE, media_type)], Body::from_stream(chunks)).into_response()
}

struct Pipe(mpsc::Sender<Bytes>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sending = self.0.send_timeout(Bytes::copy_from_slice(bytes), PATIENCE);
        Handle::current().block_on(sending).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! Watches the bytes that go into the multipart parser, which buffers them for as long as it is
//! looking for a boundary or for the end of a part's headers.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::body::{Body, BodyDataStream, Bytes};
use futures_util::{StreamExt, stream};

/// Twice what can arrive at once.
pub(super) const MOST_UNPARSED: u64 = 2 * super::connections::BUFFER_BYTES as u64;

pub(super) struct FormGuard {
    most_in_all: u64,
    received: AtomicU64,
    /// Since the parser last gave anything out.
    unparsed: AtomicU64,
}

pub(super) enum Excess {
    InAll,
    Unparsed,
}

impl FormGuard {
    pub fn new(most_in_all: u64) -> Arc<Self> {
        Arc::new(Self { most_in_all, received: 0.into(), unparsed: 0.into() })
    }

    /// The same body, which breaks off at an [`excess`](Self::excess).
    pub fn watch(self: Arc<Self>, body: Body) -> Body {
        let next = |(guard, mut chunks): (Arc<Self>, BodyDataStream)| async move {
            // The parser takes all that is ready before it looks at any. And it takes the body for
            // cut off if its first boundary and its end arrive together while it is waiting.
            tokio::task::yield_now().await;
            let chunk = chunks.next().await?.map_err(io::Error::other);
            Some((chunk.and_then(|chunk| guard.admit(chunk)), (guard, chunks)))
        };
        Body::from_stream(stream::unfold((self, body.into_data_stream()), next))
    }

    fn admit(&self, chunk: Bytes) -> io::Result<Bytes> {
        self.received.fetch_add(chunk.len() as u64, Ordering::Relaxed);
        self.unparsed.fetch_add(chunk.len() as u64, Ordering::Relaxed);
        self.excess().map_or(Ok(chunk), |_| Err(io::Error::other("it is too long")))
    }

    pub fn note_progress(&self) {
        self.unparsed.store(0, Ordering::Relaxed);
    }

    pub fn excess(&self) -> Option<Excess> {
        if self.received.load(Ordering::Relaxed) > self.most_in_all {
            return Some(Excess::InAll);
        }
        (self.unparsed.load(Ordering::Relaxed) > MOST_UNPARSED).then_some(Excess::Unparsed)
    }
}

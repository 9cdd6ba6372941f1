//! Receiving a body, raw or multipart, within the limits on size and on stalling.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};
use bytesize::ByteSize;
use futures_util::{Stream, StreamExt};
use serde::de::DeserializeOwned;

use super::App;
use super::extract::Pairs;
use super::form_guard::{Excess, FormGuard, MOST_UNPARSED};
use super::idempotency::Fingerprinter;
use super::problem::{Problem, Result};
use crate::run::{Spool, parse_json};
use crate::service::{Refusal, Reservation, blocking, blocking_if};
use crate::store::{Idempotency, StoreError};

/// A job's or a sweep's JSON is parsed in memory; larger graphs go through `POST /graphs`.
const MAX_JSON_BYTES: u64 = 32 << 20;
/// JSON is held as it came, as inline edges in the request, and as those edges made into a file.
const COPIES_OF_JSON: u64 = 3;
const MAX_PARTS: usize = 32;
/// A longer body goes to a file, this much at a time.
const SPOOL_BYTES: usize = 512 << 10;
/// The spool's buffer, and the connection's own.
const RECEIVING_BYTES: u64 = 1 << 20;
/// A body of this size is received in the buffers that any connection has.
const SMALL_BODY_BYTES: usize = 16 << 10;

/// A multipart form. A raw body is a form with only `file`.
#[derive(Default)]
pub(super) struct Form {
    pub file: Option<Spool>,
    pub file_name: Option<String>,
    pub truth: Option<Spool>,
    pub fields: Pairs,
}

pub(super) fn is_multipart(request: &Request) -> bool {
    let kind = request.headers().get(header::CONTENT_TYPE);
    kind.is_some_and(|kind| {
        kind.as_bytes().to_ascii_lowercase().starts_with(b"multipart/form-data")
    })
}

/// Parses a JSON body, once the memory that `parsed_bytes` foresees for it has been reserved.
pub(super) async fn parse_body<T: DeserializeOwned + Send + 'static>(
    body: Vec<u8>,
    parsed_bytes: fn(&[u8]) -> u64,
    held: &Reservation,
) -> Result<T> {
    let is_long = body.len() > SMALL_BODY_BYTES;
    let (bytes, body) = blocking_if(is_long, held, move || Ok((parsed_bytes(&body), body))).await?;
    held.grow(bytes).await?;
    Ok(blocking_if(is_long, held, move || Ok(parse_json(&body)?)).await?)
}

/// Receives one request's body.
pub(super) struct Receiver<'a> {
    app: &'a App,
    /// It grows to cover what is received into memory.
    held: &'a Reservation,
    received: u64,
    fingerprinter: Option<Fingerprinter>,
    guard: Arc<FormGuard>,
}

impl<'a> Receiver<'a> {
    pub fn new(app: &'a App, held: &'a Reservation, fingerprinter: Option<Fingerprinter>) -> Self {
        let guard = FormGuard::new(app.uploads.max_bytes);
        Self { app, held, received: 0, fingerprinter, guard }
    }

    pub fn into_idempotency(self) -> Option<Idempotency> {
        self.fingerprinter.map(Fingerprinter::finish)
    }

    pub async fn form(&mut self, request: Request) -> Result<Form> {
        let max_upload = self.app.uploads.max_bytes;
        check_declared_length(&request, max_upload)?;
        if !is_multipart(&request) {
            let file = self.spool(request.into_body().into_data_stream(), u64::MAX).await?;
            return Ok(Form { file: Some(file), ..Form::default() });
        }

        self.held.grow(MOST_UNPARSED).await?;
        let form = self.parts(request.map(|body| self.guard.clone().watch(body))).await;
        match self.guard.excess() {
            None => form,
            Some(Excess::InAll) => Err(too_large(max_upload)),
            Some(Excess::Unparsed) => Err(Problem::malformed(format!(
                "no part begins in {} of the form; its boundary must be the one in `Content-Type`",
                ByteSize(MOST_UNPARSED)
            ))),
        }
    }

    async fn parts(&mut self, request: Request) -> Result<Form> {
        let mut parts = Multipart::from_request(request, &()).await.map_err(Problem::malformed)?;
        let (mut form, mut text_bytes) = (Form::default(), 0);
        while let Some(part) = self
            .in_time(parts.next_field())
            .await?
            .map_err(|e| Problem::malformed(e.body_text()))?
        {
            self.guard.note_progress();
            let name = part.name().unwrap_or("").to_owned();
            let file_name = part.file_name().map(str::to_owned);
            self.add_to_fingerprint(format!("\0{name}\0").as_bytes());
            match name.as_str() {
                "file" if form.file.is_none() => {
                    form.file = Some(self.spool(part, u64::MAX).await?);
                    form.file_name = file_name;
                }
                "truth" if form.truth.is_none() && file_name.is_some() => {
                    form.truth = Some(self.spool(part, u64::MAX).await?)
                }
                _ if name == "file" || form.fields.len() == MAX_PARTS => {
                    return Err(Problem::malformed(
                        "the form has a second `file`, or too many parts",
                    ));
                }
                _ => {
                    self.held.grow(name.len() as u64).await?;
                    let bytes = self.in_memory(part, MAX_JSON_BYTES - text_bytes).await?;
                    text_bytes += bytes.len() as u64;
                    let not_text =
                        |_| Problem::malformed(format!("the part `{name}` is not UTF-8 text"));
                    let text = String::from_utf8(bytes).map_err(not_text)?;
                    form.fields.push((name, text));
                }
            }
        }
        Ok(form)
    }

    /// The text. Whoever parses it must reserve what that takes.
    pub async fn json(&mut self, request: Request) -> Result<Vec<u8>> {
        check_declared_length(&request, MAX_JSON_BYTES)?;
        self.in_memory(request.into_body().into_data_stream(), MAX_JSON_BYTES).await
    }

    /// By way of a spool, so that a slow client holds little, and the size is known when it is reserved.
    async fn in_memory(&mut self, body: impl Chunks, limit: u64) -> Result<Vec<u8>> {
        let mut spool = self.spool(body, limit).await?;
        let size = spool.seek(SeekFrom::End(0)).map_err(StoreError::from)?;
        self.held.grow(COPIES_OF_JSON * size).await?;
        if let Spool::Memory(bytes) = spool {
            return Ok(bytes.into_inner());
        }
        let read = move |_: &_| {
            let mut bytes = Vec::with_capacity(size as usize);
            spool
                .rewind()
                .and_then(|()| spool.read_to_end(&mut bytes))
                .map_err(StoreError::from)?;
            Ok(bytes)
        };
        Ok(blocking(self.held, read).await?)
    }

    async fn spool(&mut self, mut body: impl Chunks, limit: u64) -> Result<Spool> {
        let (held_before, received_before) = (self.held.bytes(), self.received);
        let (mut buffer, mut file) = (Vec::new(), None);
        while let Some(chunk) = self.next_chunk(&mut body).await? {
            if self.received - received_before > limit {
                return Err(too_large(MAX_JSON_BYTES));
            }
            if buffer.len() + chunk.len() > SMALL_BODY_BYTES && self.held.bytes() == held_before {
                self.held.grow(RECEIVING_BYTES).await?;
            }
            if buffer.len() + chunk.len() > SPOOL_BYTES {
                file = Some(self.append(file, &mut buffer).await?);
            }
            buffer.extend_from_slice(&chunk);
        }
        if file.is_none() {
            self.held.shrink_to(held_before + buffer.capacity() as u64);
            return Ok(Spool::Memory(Cursor::new(buffer)));
        }
        let file = self.append(file, &mut buffer).await?;
        self.held.shrink_to(held_before);
        Ok(Spool::Disk(file))
    }

    async fn append(&self, file: Option<File>, buffer: &mut Vec<u8>) -> Result<File> {
        let (folder, mut bytes) = (self.app.store.path().to_owned(), std::mem::take(buffer));
        let write = tokio::task::spawn_blocking(move || {
            let mut file = file.map_or_else(|| tempfile::tempfile_in(folder), Ok)?;
            file.write_all(&bytes)?;
            bytes.clear();
            Ok::<_, StoreError>((file, bytes))
        });
        let file;
        (file, *buffer) = write.await.map_err(Refusal::from)??;
        Ok(file)
    }

    async fn next_chunk(&mut self, body: &mut impl Chunks) -> Result<Option<Bytes>> {
        let Some(chunk) = self.in_time(body.next_chunk()).await?? else { return Ok(None) };
        self.received += chunk.len() as u64;
        if self.received > self.app.uploads.max_bytes {
            return Err(too_large(self.app.uploads.max_bytes));
        }
        self.guard.note_progress();
        self.add_to_fingerprint(&chunk);
        Ok(Some(chunk))
    }

    fn add_to_fingerprint(&mut self, bytes: &[u8]) {
        if let Some(fingerprinter) = &mut self.fingerprinter {
            fingerprinter.add(bytes);
        }
    }

    async fn in_time<T>(&self, step: impl Future<Output = T>) -> Result<T> {
        tokio::time::timeout(self.app.upload_timeout, step).await.map_err(|_| {
            let detail = format!("nothing arrived for {:?}", self.app.upload_timeout);
            Problem::new(StatusCode::REQUEST_TIMEOUT, "upload_stalled", detail)
        })
    }
}

/// A raw body, or one part of a form.
trait Chunks: Send {
    fn next_chunk(&mut self) -> impl Future<Output = Result<Option<Bytes>>> + Send;
}

impl<S: Stream<Item = Result<Bytes, E>> + Unpin + Send, E: std::fmt::Display> Chunks for S {
    async fn next_chunk(&mut self) -> Result<Option<Bytes>> {
        self.next()
            .await
            .transpose()
            .map_err(|error| Problem::malformed(format!("the body broke off: {error}")))
    }
}

fn check_declared_length(request: &Request, limit: u64) -> Result<()> {
    let declared =
        request.headers().get(header::CONTENT_LENGTH).and_then(|value| value.to_str().ok());
    match declared.and_then(|length| length.parse::<u64>().ok()) {
        Some(length) if length > limit => Err(too_large(limit)),
        _ => Ok(()),
    }
}

fn too_large(limit: u64) -> Problem {
    let remedy = if limit == MAX_JSON_BYTES {
        "send a large graph to `POST /graphs`"
    } else {
        "see `--max-upload`"
    };
    let detail = format!("the body is larger than the limit of {}; {remedy}", ByteSize(limit));
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", detail)
}

//! Receiving a body, raw or multipart, within the limits on size and on stalling.

use std::fs::File;
use std::io::{Cursor, Write};

use axum::body::Bytes;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};
use bytesize::ByteSize;
use futures_util::{Stream, StreamExt};
use sha2::{Digest, Sha256};

use super::App;
use super::extract::Pairs;
use super::problem::{Problem, Result};
use crate::run::Spool;
use crate::service::{Refusal, Reservation};
use crate::store::StoreError;

/// A job's or a sweep's JSON is parsed in memory; larger graphs go through `POST /graphs`.
const MAX_JSON_BYTES: u64 = 32 << 20;
/// The most that parsed JSON takes for each byte of its text.
const JSON_EXPANSION: u64 = 24;
const MAX_PARTS: usize = 32;
const SPOOL_BYTES: usize = 1 << 20;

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

/// Receives one request's body.
pub(super) struct Receiver<'a> {
    app: &'a App,
    received: u64,
    /// Of the content alone, since a multipart boundary differs from one retry to the next.
    pub digest: Option<Sha256>,
    /// Covers the JSON that has been received, for as long as the receiver lives.
    reservation: Option<Reservation>,
}

impl<'a> Receiver<'a> {
    pub fn new(app: &'a App) -> Self {
        Self { app, received: 0, digest: None, reservation: None }
    }

    pub async fn form(&mut self, request: Request) -> Result<Form> {
        check_declared_length(&request, self.app.service.config.max_upload)?;
        if !is_multipart(&request) {
            let file = self.spool(request.into_body().into_data_stream()).await?;
            return Ok(Form { file: Some(file), ..Form::default() });
        }
        let mut parts = Multipart::from_request(request, &()).await.map_err(Problem::malformed)?;
        let (mut form, mut text_bytes) = (Form::default(), 0);
        while let Some(part) = self
            .in_time(parts.next_field())
            .await?
            .map_err(|e| Problem::malformed(e.body_text()))?
        {
            let (name, file_name) =
                (part.name().unwrap_or("").to_owned(), part.file_name().map(str::to_owned));
            self.digest.iter_mut().for_each(|digest| digest.update(format!("\0{name}\0")));
            match name.as_str() {
                "file" if form.file.is_none() => {
                    (form.file, form.file_name) = (Some(self.spool(part).await?), file_name)
                }
                "truth" if form.truth.is_none() && file_name.is_some() => {
                    form.truth = Some(self.spool(part).await?)
                }
                _ if name == "file" || form.fields.len() == MAX_PARTS => {
                    return Err(Problem::malformed(
                        "the form has a second `file`, or too many parts",
                    ));
                }
                _ => {
                    let bytes = self.in_memory(part, MAX_JSON_BYTES - text_bytes).await?;
                    text_bytes += bytes.len() as u64;
                    let not_text =
                        |_| Problem::malformed(format!("the part `{name}` is not UTF-8 text"));
                    let text = String::from_utf8(bytes).map_err(not_text)?;
                    form.fields.push((name, text));
                }
            }
        }
        self.reservation = Some(self.app.service.reserve(JSON_EXPANSION * text_bytes).await?);
        Ok(form)
    }

    pub async fn json(&mut self, request: Request) -> Result<Vec<u8>> {
        check_declared_length(&request, MAX_JSON_BYTES)?;
        let body = self.in_memory(request.into_body().into_data_stream(), MAX_JSON_BYTES).await?;
        self.reservation =
            Some(self.app.service.reserve(JSON_EXPANSION * body.len() as u64).await?);
        Ok(body)
    }

    async fn in_memory(&mut self, mut body: impl Chunks, limit: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.next_chunk(&mut body).await? {
            bytes.extend_from_slice(&chunk);
            if bytes.len() as u64 > limit {
                return Err(too_large(MAX_JSON_BYTES));
            }
        }
        Ok(bytes)
    }

    async fn spool(&mut self, mut body: impl Chunks) -> Result<Spool> {
        let (mut buffer, mut file) = (Vec::new(), None);
        while let Some(chunk) = self.next_chunk(&mut body).await? {
            buffer.extend_from_slice(&chunk);
            if buffer.len() >= SPOOL_BYTES {
                file = Some(self.append(file, &mut buffer).await?);
            }
        }
        Ok(match file {
            None => Spool::Memory(Cursor::new(buffer)),
            file => Spool::Disk(self.append(file, &mut buffer).await?),
        })
    }

    async fn append(&self, file: Option<File>, buffer: &mut Vec<u8>) -> Result<File> {
        let (folder, mut bytes) =
            (self.app.service.store.path().to_owned(), std::mem::take(buffer));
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
        if self.received > self.app.service.config.max_upload {
            return Err(too_large(self.app.service.config.max_upload));
        }
        self.digest.iter_mut().for_each(|digest| digest.update(&chunk));
        Ok(Some(chunk))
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

//! `Idempotency-Key`, and the fingerprint that tells a repeated request from another.

use axum::http::HeaderMap;
use sha2::{Digest, Sha256};

use super::extract::Pairs;
use super::problem::{Problem, Result};
use crate::store::Idempotency;

/// Of the content alone, since a multipart boundary differs from one retry to the next.
pub(super) struct Fingerprinter {
    key: String,
    digest: Sha256,
}

impl Fingerprinter {
    /// None for a request without a key.
    pub fn new(headers: &HeaderMap, query: &Pairs) -> Result<Option<Self>> {
        let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
        let key = String::from_utf8_lossy(key.as_bytes()).into_owned();
        if key.is_empty() || key.len() > 255 {
            return Err(Problem::bad_parameter("`Idempotency-Key` must have 1 to 255 characters"));
        }
        Ok(Some(Self { key, digest: Sha256::new_with_prefix(format!("{query:?}")) }))
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.digest.update(bytes);
    }

    pub fn finish(self) -> Idempotency {
        let fingerprint = self.digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Idempotency { key: self.key, fingerprint }
    }
}

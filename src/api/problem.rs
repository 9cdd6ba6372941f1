//! Every error, as `application/problem+json` (RFC 9457).

use std::any::Any;

use axum::Extension;
use axum::http::{Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::graph::read::{Alternative, Fault};
use crate::invalid::Invalid;
use crate::run::RunError;
use crate::service::Refusal;
use crate::store::StoreError;

pub(super) const MEDIA_TYPE: &str = "application/problem+json";

pub(super) type Result<T, E = Problem> = std::result::Result<T, E>;

/// Why a request was refused, or failed.
#[derive(Debug, Serialize, ToSchema)]
pub(super) struct Problem {
    status: u16,
    title: &'static str,
    /// The cause and, where there is one, the remedy.
    detail: String,
    /// Stable, for programs to match on.
    code: &'static str,
    /// A JSON Pointer to the faulty field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pointer: Option<String>,
    /// The faulty line of a file or a script, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    /// For `ambiguous_file`: the readings that would settle it.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(value_type = Vec<Alternative>)]
    alternatives: Box<[Alternative]>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl ToString) -> Self {
        let title = status.canonical_reason().unwrap_or("Error");
        Self {
            status: status.as_u16(),
            title,
            detail: detail.to_string(),
            code,
            pointer: None,
            line: None,
            alternatives: Box::default(),
        }
    }

    pub fn malformed(detail: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "malformed_request", detail)
    }

    /// Lists more allowed names, if the fault is an unknown one.
    pub fn if_unknown_add(mut self, names: &str) -> Self {
        if self.detail.contains("unknown field") {
            self.detail += names;
        }
        self
    }

    pub fn bad_parameter(detail: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid_parameter", detail)
    }
}

const INVALID: StatusCode = StatusCode::UNPROCESSABLE_ENTITY;

impl From<RunError> for Problem {
    fn from(error: RunError) -> Self {
        let (status, code) = match &error {
            RunError::NotJson(_) => (StatusCode::BAD_REQUEST, "malformed_json"),
            RunError::Invalid(_) => (INVALID, "invalid_request"),
            RunError::File(error) => match error.fault {
                Fault::NotJson => (StatusCode::BAD_REQUEST, "malformed_json"),
                Fault::Invalid => (INVALID, "invalid_file"),
                Fault::Ambiguous => (INVALID, "ambiguous_file"),
                Fault::Unsupported => (INVALID, "unsupported_file"),
                Fault::OutOfMemory => (INVALID, "memory_limit"),
                Fault::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, "too_large"),
                Fault::Interrupted => (StatusCode::SERVICE_UNAVAILABLE, "interrupted"),
            },
            RunError::ScriptsOff => (StatusCode::FORBIDDEN, "scripts_disabled"),
            RunError::NeverFits { .. } | RunError::RowsNeverFit { .. } => (INVALID, "memory_limit"),
            RunError::Interrupted(_) => (StatusCode::SERVICE_UNAVAILABLE, "interrupted"),
            RunError::Damaged => (StatusCode::INTERNAL_SERVER_ERROR, "internal"),
        };
        let problem = Self::new(status, code, &error);
        match error {
            RunError::Invalid(invalid) => Self {
                pointer: Some(invalid.pointer),
                line: invalid.line.map(u64::from),
                ..problem
            },
            RunError::File(error) => {
                Self { line: error.line, alternatives: error.alternatives.into(), ..problem }
            }
            _ => problem,
        }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let (status, code) = match refusal {
            Refusal::Run(error) => return error.into(),
            Refusal::Missing(..) => (StatusCode::NOT_FOUND, "not_found"),
            Refusal::WrongState(code, _) => (StatusCode::CONFLICT, code),
            Refusal::QueueFull(..) => (StatusCode::TOO_MANY_REQUESTS, "queue_full"),
            Refusal::MemoryBusy => (StatusCode::TOO_MANY_REQUESTS, "memory_busy"),
            Refusal::KeyReused(..) => (INVALID, "idempotency_key_reused"),
            Refusal::Store(StoreError::DiskFull) => (StatusCode::INSUFFICIENT_STORAGE, "disk_full"),
            Refusal::Store(_) | Refusal::Internal(_) => {
                (StatusCode::INTERNAL_SERVER_ERROR, "internal")
            }
        };
        Self::new(status, code, refusal)
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        Refusal::from(error).into()
    }
}

impl From<Invalid> for Problem {
    fn from(invalid: Invalid) -> Self {
        Refusal::from(invalid).into()
    }
}

/// It goes with the response, for the layers that cannot read the body.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ProblemCode(pub &'static str);

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        if status.is_server_error() {
            tracing::error!(code = self.code, "{}", self.detail);
        }
        let advice = match status {
            StatusCode::TOO_MANY_REQUESTS => Some([(header::RETRY_AFTER, "5")]),
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            _ => None,
        };
        let code = Extension(ProblemCode(self.code));
        (status, code, advice, [(header::CONTENT_TYPE, MEDIA_TYPE)], axum::Json(self))
            .into_response()
    }
}

pub(super) async fn no_route(uri: Uri) -> Problem {
    let detail = format!("there is no route {}; /docs lists them", uri.path());
    Problem::new(StatusCode::NOT_FOUND, "not_found", detail)
}

pub(super) async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail =
        format!("{} does not take {method}; the Allow header lists what it takes", uri.path());
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
}

pub(super) fn panicked(_: Box<dyn Any + Send>) -> Response {
    Problem::from(Refusal::Internal("the request's handler panicked".into())).into_response()
}

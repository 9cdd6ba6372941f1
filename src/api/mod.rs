//! The HTTP interface. A request passes through these in order:
//!
//! - [`connections`] accepts it on a [`socket`], [`access`] checks its key, origin and host, and [`prefix`] notes
//!   a proxy's path.
//! - [`extract`] reads its ids and query. [`upload`] receives its body, which [`form_guard`] limits and
//!   [`idempotency`] fingerprints.
//! - [`routes`] has the handlers. [`openapi`] and [`web`] serve the document and the web client.
//! - [`download`] streams a long reply, and [`problem`] turns every error into problem+json.

mod access;
mod connections;
mod download;
mod extract;
mod form_guard;
mod idempotency;
mod openapi;
mod prefix;
mod problem;
mod routes;
mod socket;
mod upload;
mod web;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::{DefaultBodyLimit, Request};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use axum::{Router, middleware};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::trace::{DefaultOnResponse, TraceLayer};
use tracing::Level;

pub(crate) use self::access::Access;
pub(crate) use self::connections::{ConnectionLimits, serve};
use self::routes::operations;
use crate::service::Service;

/// What every handler can reach.
#[derive(Clone)]
struct App {
    service: Arc<Service>,
    upload_timeout: Duration,
    requests: Arc<operations::RequestCounts>,
}

impl Deref for App {
    type Target = Service;

    fn deref(&self) -> &Service {
        &self.service
    }
}

pub(crate) fn router(service: Arc<Service>, access: Access, upload_timeout: Duration) -> Router {
    let app = App { service, upload_timeout, requests: Arc::default() };
    let (router, document) = routes::all().split_for_parts();
    let cors = access.cors_layer();
    let router = router
        .layer(middleware::from_fn_with_state(app.clone(), download::count_whole_reply))
        .layer(middleware::from_fn(download::retry_read))
        .merge(openapi::routes(openapi::complete(document)))
        .merge(web::routes())
        .fallback(problem::no_route)
        .method_not_allowed_fallback(problem::wrong_method)
        .layer(DefaultBodyLimit::disable())
        .layer(middleware::from_fn_with_state(Arc::new(access), access::guard))
        .layer(middleware::from_fn(prefix::add_to_location))
        .layer(middleware::from_fn(close_after_refused_body))
        .layer(CatchPanicLayer::custom(problem::panicked))
        .layer(middleware::from_fn_with_state(app.clone(), operations::count_request));
    let on_reply = DefaultOnResponse::new().level(Level::INFO);
    let logging = TraceLayer::new_for_http().make_span_with(request_span).on_response(on_reply);
    cors.into_iter()
        .fold(router, Router::layer)
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(logging)
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .with_state(app)
}

/// A refusal may come before the body has, and the connection then ends. A client that was not told
/// would send its next request into it.
async fn close_after_refused_body(request: Request, next: Next) -> Response {
    let has_body = !request.body().is_end_stream();
    let mut response = next.run(request).await;
    if has_body && response.status() >= StatusCode::BAD_REQUEST {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

fn request_span(request: &Request) -> tracing::Span {
    let id = request.headers().get("x-request-id").map(HeaderValue::to_str).and_then(Result::ok);
    tracing::info_span!("request", id, method = %request.method(), path = request.uri().path())
}

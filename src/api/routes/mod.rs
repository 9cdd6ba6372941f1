//! The handlers, in a file for each resource, each with its part of the OpenAPI document.
//!
//! - Work: [`jobs`], their [`events`] and [`results`], [`sweeps`], and [`graphs`].
//! - Looking into a result: [`nodes`] and [`plots`].
//! - [`catalogue`]: the algorithms, generators, experiments and example scripts on offer.
//! - [`operations`]: health and metrics.

mod catalogue;
mod events;
mod graphs;
mod jobs;
mod nodes;
pub(super) mod operations;
mod plots;
mod results;
mod sweeps;

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa_axum::router::OpenApiRouter;

use super::problem::Result;
use super::{App, openapi};
use crate::service::Refusal;

pub(super) fn all() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(openapi::base())
        .merge(jobs::routes())
        .merge(results::routes())
        .merge(events::routes())
        .merge(graphs::routes())
        .merge(nodes::routes())
        .merge(sweeps::routes())
        .merge(plots::routes())
        .merge(catalogue::routes())
        .merge(operations::routes())
}

/// A handler is dropped at any await when its connection is closed, but a change must not stop half way.
async fn to_the_end<T: Send + 'static>(
    change: impl Future<Output = Result<T, Refusal>> + Send + 'static,
) -> Result<T> {
    Ok(tokio::spawn(change).await.map_err(Refusal::from)??)
}

fn created(location: String, body: impl Serialize) -> Response {
    (StatusCode::CREATED, [(header::LOCATION, location)], Json(body)).into_response()
}

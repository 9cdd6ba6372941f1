//! `/sweeps`.

use std::time::Duration;

use axum::Json;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Id, Nothing, Paging, Pairs, Query, Wait};
use super::idempotency::Fingerprinter;
use super::problem::Result;
use super::upload::Receiver;
use super::{App, download};
use crate::report::rows_as_csv;
use crate::run::{parse_json, parsed_bytes};
use crate::service::{Sweep, SweepRequest};
use crate::store::{Page, SweepRecord};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_sweep, list_sweeps))
        .routes(routes!(get_sweep, delete_sweep))
        .routes(routes!(cancel_sweep))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum SweepFormat {
    Json,
    Csv,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct SweepQuery {
    #[param(inline)]
    format: Option<SweepFormat>,
    #[param(ignore)]
    wait: Option<f64>,
}

/// Queue a sweep
///
/// It has at most 1,000 rows, and 100,000 trials in all.
#[utoipa::path(post, path = "/sweeps", tag = "sweeps",
    params(Wait, ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
        description = "Repeating a request with the same key returns the same sweep.")),
    request_body(content = SweepRequest, example = json!({
        "job": {"algorithm": "communities", "graph": {"generator": {"model": "planted-partition", "n": 60, "blocks": 2, "p": 0.4}}},
        "vary": {"graph.generator.q": [0.01, 0.1]}, "trials": 2, "seed": 1})),
    responses((status = 201, description = "The sweep, durably queued.", body = Sweep, headers(("Location" = String)))))]
async fn create_sweep(
    State(app): State<App>,
    Query(wait): Query<Wait>,
    headers: HeaderMap,
    request: Request,
) -> Result<Response> {
    let patience = wait.patience(&headers)?;
    let held = app.service.reservation();
    let mut receiver = Receiver::new(&app, &held, Fingerprinter::new(&headers, &Pairs::new())?);
    let body = receiver.json(request).await?;
    let idempotency = receiver.into_idempotency();
    held.grow(parsed_bytes(&body)).await?;
    let request: SweepRequest = parse_json(&body)?;
    drop(body);

    let submission = app.service.carry_out(|service| async move {
        service.submit_sweep(request, idempotency, &held).await
    });
    let id = submission.await?;
    let sweep = app.service.acknowledged_sweep(id, patience).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, format!("/sweeps/{id}"))], Json(sweep))
        .into_response())
}

/// List sweeps
#[utoipa::path(get, path = "/sweeps", tag = "sweeps", params(Paging),
    responses((status = 200, description = "Newest first, without their rows.", body = Page<SweepRecord>)))]
async fn list_sweeps(
    State(app): State<App>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<SweepRecord>>> {
    Ok(Json(app.service.store.sweeps(paging.checked()?).await?))
}

/// Read a sweep
#[utoipa::path(get, path = "/sweeps/{id}", tag = "sweeps", params(Id, SweepQuery, Wait),
    responses((status = 200, description = "Its rows, as far as they have come.", content((Sweep = "application/json"), (String = "text/csv")))))]
async fn get_sweep(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<SweepQuery>,
    headers: HeaderMap,
) -> Result<Response> {
    let held = app.service.reservation();
    let sweep = app.service.sweep(id, Wait { wait: query.wait }.patience(&headers)?, &held).await?;
    match query.format {
        Some(SweepFormat::Csv) => {
            download::stream(download::CSV, held, move |out| rows_as_csv(&sweep.rows, out)).await
        }
        _ => Ok(Json(sweep).into_response()),
    }
}

/// Cancel a sweep
#[utoipa::path(post, path = "/sweeps/{id}/cancel", tag = "sweeps", params(Id),
    responses((status = 200, description = "The sweep, with the trials that had ended.", body = Sweep)))]
async fn cancel_sweep(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Json<Sweep>> {
    app.service.carry_out(|service| async move { service.cancel_sweep(id).await }).await?;
    Ok(Json(app.service.acknowledged_sweep(id, Duration::ZERO).await?))
}

/// Delete a sweep
#[utoipa::path(delete, path = "/sweeps/{id}", tag = "sweeps", params(Id),
    responses((status = 204, description = "It is gone.")))]
async fn delete_sweep(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<StatusCode> {
    app.service.carry_out(|service| async move { service.delete_sweep(id).await }).await?;
    Ok(StatusCode::NO_CONTENT)
}

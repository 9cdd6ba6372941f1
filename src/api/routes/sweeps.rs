//! `/sweeps`.

use std::io::Write;
use std::num::NonZero;
use std::time::Duration;

use axum::Json;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{created, to_the_end};
use crate::api::extract::{Id, Nothing, Paging, Pairs, Query, Wait};
use crate::api::idempotency::Fingerprinter;
use crate::api::problem::{Problem, Result};
use crate::api::upload::{Receiver, parse_body};
use crate::api::{App, download};
use crate::graph::export::Escape;
use crate::report::{CurveChoice, CurveFit, TrialLine, rows_as_csv};
use crate::run::sweep::{Sweep, SweepRecord, SweepRequest, TrialRange};
use crate::run::{parsed_bytes, to_json};
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_sweep, list_sweeps))
        .routes(routes!(get_sweep, delete_sweep))
        .routes(routes!(list_trials))
        .routes(routes!(get_sweep_fit))
        .routes(routes!(get_sweep_request))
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
    /// For CSV: `false` leaves out the apostrophe before text that a spreadsheet would run as a formula.
    escape: Option<bool>,
    #[param(ignore)]
    wait: Option<f64>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TrialQuery {
    #[param(inline)]
    format: Option<SweepFormat>,
    /// For CSV: `false` leaves out the apostrophe before text that a spreadsheet would run as a formula.
    escape: Option<bool>,
    /// The most trials to return. By default, all.
    #[param(value_type = Option<u32>, minimum = 1)]
    limit: Option<NonZero<u32>>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>, pattern = "^[0-9]{1,6}$")]
    cursor: Option<u32>,
}

/// A sweep's trials, by ascending number.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents what `list_trials` writes")]
struct TrialPage<'a> {
    items: Vec<TrialLine<'a>>,
    /// The `cursor` of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// Queue a sweep
///
/// It has at most 1,000 rows, and 100,000 trials in all. With `search`, it looks for the smallest graph
/// on which the job fails.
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
    let held = app.budget.reservation();
    let mut receiver = Receiver::new(&app, &held, Fingerprinter::new(&headers, &Pairs::new())?);
    let body = receiver.json(request).await?;
    let idempotency = receiver.into_idempotency();
    let request: SweepRequest = parse_body(body, parsed_bytes, &held).await?;

    let service = app.clone();
    let id =
        to_the_end(async move { service.sweeps.submit(request, idempotency, &held).await }).await?;
    Ok(created(format!("/sweeps/{id}"), app.sweeps.acknowledge(id, patience).await?))
}

/// List sweeps
#[utoipa::path(get, path = "/sweeps", tag = "sweeps", params(Paging),
    responses((status = 200, description = "Newest first, without their rows.", body = Page<SweepRecord>)))]
async fn list_sweeps(
    State(app): State<App>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<SweepRecord>>> {
    Ok(Json(app.store.sweeps(paging.checked()?).await?))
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
    let held = app.budget.reservation();
    let sweep = app
        .service
        .sweeps
        .wait_for(id, Wait { wait: query.wait }.patience(&headers)?, &held)
        .await?;
    match query.format {
        Some(SweepFormat::Csv) => {
            let escape = Escape::of_csv(query.escape);
            download::stream(download::CSV, held, move |out| rows_as_csv(&sweep.rows, escape, out))
                .await
        }
        _ => Ok(Json(sweep).into_response()),
    }
}

/// List a sweep's trials
#[utoipa::path(get, path = "/sweeps/{id}/trials", tag = "sweeps", params(Id, TrialQuery),
    responses((status = 200, description = "Those that have ended.", content((TrialPage = "application/json"), (String = "text/csv")))))]
async fn list_trials(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<TrialQuery>,
) -> Result<Response> {
    let held = app.budget.reservation();
    let trials = app.sweeps.trials(id, &held).await?;
    let is_csv = matches!(query.format, Some(SweepFormat::Csv));
    let most = query.limit.map_or(usize::MAX, |limit| limit.get() as usize);
    let range = TrialRange { first: query.cursor.unwrap_or(0), most };
    let write = move |out: &mut dyn Write| {
        if is_csv {
            return trials.write_csv(range, Escape::of_csv(query.escape), out);
        }
        write!(out, r#"{{"items":"#)?;
        let next = trials.write_json(range, out)?.map(|number| number.to_string());
        write!(out, r#","next":{}}}"#, to_json(&next))
    };
    download::stream(if is_csv { download::CSV } else { download::JSON }, held, write).await
}

/// Fit a law of growth to each of a sweep's curves
///
/// The fit is by least squares on the logarithms of the curve's successful trials.
#[utoipa::path(get, path = "/sweeps/{id}/fit", tag = "sweeps", params(Id, CurveChoice),
    responses((status = 200, description = "One for each curve, as far as its trials have come.", body = Page<CurveFit>)))]
async fn get_sweep_fit(
    State(app): State<App>,
    Id(id): Id,
    Query(choice): Query<CurveChoice>,
) -> Result<Json<Page<CurveFit>>> {
    let held = &app.budget.reservation();
    let fits = app.sweeps.figure(id, held, move |sweep| sweep.fit(&choice)).await?;
    Ok(Json(Page { items: fits.map_err(Problem::bad_parameter)?, next: None }))
}

/// Read a sweep's request
#[utoipa::path(get, path = "/sweeps/{id}/request", tag = "sweeps", params(Id),
    responses((status = 200, description = "A body that `POST /sweeps` takes, to run the same trials again.", body = SweepRequest)))]
async fn get_sweep_request(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Response> {
    let request = app.sweeps.request(id, &app.budget.reservation()).await?;
    Ok(([(header::CONTENT_TYPE, download::JSON)], request).into_response())
}

/// Cancel a sweep
#[utoipa::path(post, path = "/sweeps/{id}/cancel", tag = "sweeps", params(Id),
    responses((status = 200, description = "The sweep, with the trials that had ended.", body = Sweep)))]
async fn cancel_sweep(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Json<Sweep>> {
    let service = app.clone();
    to_the_end(async move { service.sweeps.cancel(id).await }).await?;
    Ok(Json(app.sweeps.acknowledge(id, Duration::ZERO).await?))
}

/// Delete a sweep
#[utoipa::path(delete, path = "/sweeps/{id}", tag = "sweeps", params(Id),
    responses((status = 204, description = "It is gone.")))]
async fn delete_sweep(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<StatusCode> {
    to_the_end(async move { app.sweeps.delete(id).await }).await?;
    Ok(StatusCode::NO_CONTENT)
}

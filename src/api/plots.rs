//! Pictures of jobs and sweeps.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Id, Nothing, Query};
use super::problem::{Problem, Result};
use crate::report::plot::{self, Axes, Layout};
use crate::service::blocking;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(get_job_plot))
        .routes(routes!(get_layout))
        .routes(routes!(get_sweep_plot))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum View {
    Graph,
    Traffic,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ViewQuery {
    /// By default `graph`: the graph coloured by its answer. `traffic` is messages over time.
    #[param(inline)]
    view: Option<View>,
}

/// Labels are escaped; the policy makes doubly sure that nothing in a picture can run.
fn svg(picture: String) -> Response {
    (
        [
            (header::CONTENT_TYPE, "image/svg+xml"),
            (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'"),
        ],
        picture,
    )
        .into_response()
}

/// Draw a job
///
/// A graph of more than 1,500 nodes is shown as its communities or a sample, and says so.
#[utoipa::path(get, path = "/jobs/{id}/plot.svg", tag = "results", params(Id, ViewQuery),
    responses((status = 200, description = "The picture.", content((String = "image/svg+xml")))))]
async fn get_job_plot(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<ViewQuery>,
) -> Result<Response> {
    if let Some(View::Traffic) = query.view {
        let (job, buckets) = app.service.rounds(id).await?;
        return Ok(svg(plot::traffic(
            &job.resolved.algorithm,
            &job.report.stats.unwrap_or_default(),
            &buckets,
        )));
    }
    Ok(svg(app.service.draw(id, plot::picture).await?))
}

/// Read the positions in a job's picture
#[utoipa::path(get, path = "/jobs/{id}/layout", tag = "results", params(Id),
    responses((status = 200, description = "The nodes and edges of `plot.svg`.", body = Layout)))]
async fn get_layout(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Json<Layout>> {
    Ok(Json(app.service.draw(id, |_, graph, answer| Layout::of(graph, answer)).await?))
}

/// Draw a sweep's curves
#[utoipa::path(get, path = "/sweeps/{id}/plot.svg", tag = "sweeps", params(Id, Axes),
    responses((status = 200, description = "The curves, with error bars.", content((String = "image/svg+xml")))))]
async fn get_sweep_plot(
    State(app): State<App>,
    Id(id): Id,
    Query(axes): Query<Axes>,
) -> Result<Response> {
    let held = &app.service.reservation();
    let sweep = app.service.sweep(id, Duration::ZERO, held).await?;
    let drawn =
        blocking(held, move |_| Ok(plot::curves(&sweep.record.name, &sweep.rows, &axes))).await?;
    drawn.map(svg).map_err(Problem::bad_parameter)
}

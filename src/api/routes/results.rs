//! What a job leaves: its result, its rounds, and what a traced one has recorded.

use std::io::Write;

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use flate2::read::GzDecoder;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::extract::{Id, Nothing, Query};
use crate::api::problem::Result;
use crate::api::{App, download};
use crate::graph::export::{self, Escape};
use crate::report::{self, JobResult, Summary};
use crate::run::{ActivityLine, LogLine, StateLine, TraceLine};
use crate::service::StoredResult;
use crate::sim::RoundBucket;
use crate::store::{BlobKind, BlobReader, Page};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(get_result))
        .routes(routes!(get_summary))
        .routes(routes!(get_rounds))
        .routes(routes!(get_trace))
        .routes(routes!(get_states))
        .routes(routes!(get_activity))
        .routes(routes!(get_log))
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum ResultFormat {
    #[default]
    Json,
    Csv,
    Graphml,
    Gexf,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ResultQuery {
    /// CSV has a row for each node; GraphML and GEXF are the graph with the answer among its node attributes.
    #[param(inline)]
    format: Option<ResultFormat>,
    /// Adds the graph's node attributes to the CSV.
    attributes: Option<bool>,
    /// For CSV: `false` leaves out the apostrophe before text that a spreadsheet would run as a formula.
    escape: Option<bool>,
    /// For a result with `levels`: the place, from 0, of the one to give.
    level: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct LevelQuery {
    /// For a result with `levels`: the place, from 0, of the one to score.
    level: Option<u32>,
}

/// Read a job's result
#[utoipa::path(get, path = "/jobs/{id}/result", tag = "results", params(Id, ResultQuery),
    responses((status = 200, description = "The checked answer. It is 409 until the job has succeeded.",
        content((JobResult = "application/json"), (String = "text/csv"), (String = "application/graphml+xml"), (String = "application/gexf+xml")))))]
async fn get_result(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<ResultQuery>,
) -> Result<Response> {
    let held = app.budget.reservation();
    let StoredResult { graph, labels, answer, summary, .. } =
        app.results.at_level(id, query.level, &held).await?;
    let format = query.format.unwrap_or_default();
    if matches!(format, ResultFormat::Json) {
        let write = move |out: &mut dyn Write| report::write_json(&answer, &summary, &labels, out);
        return download::stream(download::JSON, held, write).await;
    }

    let wants_own = !matches!(format, ResultFormat::Csv) || query.attributes == Some(true);
    let own = if wants_own { app.graphs.attributes(&graph, &held).await? } else { <_>::default() };
    let nodes = graph.nodes;
    let attributes = move || export::beside_the_graphs(report::attributes(&answer, nodes), own);
    if matches!(format, ResultFormat::Csv) {
        let escape = Escape::of_csv(query.escape);
        let write =
            move |out: &mut dyn Write| export::nodes_as_csv(&labels, &attributes(), escape, out);
        return download::stream(download::CSV, held, write).await;
    }

    let loaded = app.graphs.load(&graph, &held).await?;
    let is_gexf = matches!(format, ResultFormat::Gexf);
    let media_type = if is_gexf { download::GEXF } else { download::GRAPHML };
    let write = if is_gexf { export::as_gexf } else { export::as_graphml };
    download::stream(media_type, held, move |out| write(&loaded.graph, &attributes(), out)).await
}

/// Read a result without its node lists
#[utoipa::path(get, path = "/jobs/{id}/summary", tag = "results", params(Id, LevelQuery),
    responses((status = 200, description = "The job's `summary`, or that of another level.", body = Summary)))]
async fn get_summary(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<LevelQuery>,
) -> Result<Json<Summary>> {
    let stored = app.results.at_level(id, query.level, &app.budget.reservation()).await?;
    Ok(Json(stored.summary))
}

/// Read a job's traffic over time
#[utoipa::path(get, path = "/jobs/{id}/rounds", tag = "results", params(Id),
    responses((status = 200, description = "At most 2,000 buckets, which sum exactly to the totals.", body = Page<RoundBucket>)))]
async fn get_rounds(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Json<Page<RoundBucket>>> {
    Ok(Json(Page { items: app.results.rounds(id).await?.1, next: None }))
}

/// Download a job's messages
#[utoipa::path(get, path = "/jobs/{id}/trace", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, one for each message, by round and then by sender.",
        content((TraceLine = "application/x-ndjson")))))]
async fn get_trace(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    json_lines(&app, app.results.recording(id, BlobKind::Trace, "trace").await?).await
}

/// Download the states that a traced job's nodes showed
#[utoipa::path(get, path = "/jobs/{id}/states", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, one for each change, by round and then by node.",
        content((StateLine = "application/x-ndjson")))))]
async fn get_states(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    json_lines(&app, app.results.recording(id, BlobKind::States, "states").await?).await
}

/// Download when a traced script's nodes slept and returned
#[utoipa::path(get, path = "/jobs/{id}/activity", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, by round and then by node.",
        content((ActivityLine = "application/x-ndjson")))))]
async fn get_activity(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    json_lines(&app, app.results.recording(id, BlobKind::Activity, "activity").await?).await
}

/// Download what a traced script printed
#[utoipa::path(get, path = "/jobs/{id}/log", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, one for each `print`, by round and then by node.",
        content((LogLine = "application/x-ndjson")))))]
async fn get_log(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    json_lines(&app, app.results.recording(id, BlobKind::Log, "log").await?).await
}

async fn json_lines(app: &App, gzipped: BlobReader) -> Result<Response> {
    let held = app.budget.reservation();
    held.grow(BlobReader::BYTES).await?;
    let write =
        move |out: &mut dyn Write| std::io::copy(&mut GzDecoder::new(gzipped), out).map(drop);
    download::stream("application/x-ndjson", held, write).await
}

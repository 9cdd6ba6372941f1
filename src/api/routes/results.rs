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
use crate::api::problem::{Problem, Result};
use crate::api::{App, download};
use crate::graph::export::{self, Escape};
use crate::report::{self, JobResult, NodeTable, OneOrAll, Selection, Summary, View, WriteGraph};
use crate::run::{ActivityLine, LogLine, StateLine, TraceLine};
use crate::service::{StoredResult, blocking};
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
    /// For a result with `levels`: the place, from 0, of the one to give. `all` adds a column for each.
    #[param(inline)]
    level: Option<OneOrAll>,
    /// For a result with `periods`: the place, from 0, of the one to give. For CSV, `all` gives a row for each
    /// node and period.
    #[param(inline)]
    period: Option<OneOrAll>,
    /// Adds each node's `inside_share` and `second` to the columns.
    roles: Option<bool>,
    /// For a script whose check says that its values are ids or ports: gives labels in their place.
    named: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct ViewQuery {
    /// For a result with `levels`: the place, from 0, of the one to use.
    level: Option<u32>,
    /// For a result with `periods`: the place, from 0, of the one to use. The edges are then that period's.
    period: Option<u32>,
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
    let format = query.format.unwrap_or_default();
    let (is_json, is_csv) =
        (matches!(format, ResultFormat::Json), matches!(format, ResultFormat::Csv));
    let selection =
        Selection { level: query.level, period: query.period, roles: query.roles == Some(true) };
    selection.require_room(!is_json, is_csv).map_err(Problem::bad_parameter)?;

    let held = app.budget.reservation();
    let StoredResult { graph: record, labels, mut answer, summary, .. } =
        app.results.in_view(id, selection.view(), &held).await?;
    if query.named == Some(true) {
        let labels = labels.clone();
        answer = blocking(&held, move |_| Ok(answer.with_labels(&labels))).await?;
    }
    if is_json {
        let write = move |out: &mut dyn Write| report::write_json(&answer, &summary, &labels, out);
        return download::stream(download::JSON, held, write).await;
    }

    let wants_own = !is_csv || query.attributes == Some(true);
    let own = if wants_own { app.graphs.attributes(&record, &held).await? } else { <_>::default() };
    let graph = match (is_csv, selection.roles) {
        (true, false) => None,
        (true, true) => Some(app.graphs.load_static(&record, &held).await?),
        (false, _) => Some(app.graphs.load(&record, &held).await?.graph),
    };
    let table = blocking(&held, move |_| Ok(NodeTable::new(answer, selection, graph)?)).await?;
    let escape = Escape::of_csv(query.escape);
    let (media_type, write_graph): (_, WriteGraph) = match format {
        ResultFormat::Gexf => (download::GEXF, export::as_gexf),
        ResultFormat::Graphml => (download::GRAPHML, export::as_graphml),
        _ => {
            let write =
                move |out: &mut dyn Write| table.write_csv(&summary, &labels, own, escape, out);
            return download::stream(download::CSV, held, write).await;
        }
    };
    download::stream(media_type, held, move |out| table.write_graph(write_graph, own, out)).await
}

/// Read a result without its node lists
#[utoipa::path(get, path = "/jobs/{id}/summary", tag = "results", params(Id, ViewQuery),
    responses((status = 200, description = "The job's `summary`, or that of another level or a period.", body = Summary)))]
async fn get_summary(
    State(app): State<App>,
    Id(id): Id,
    Query(ViewQuery { level, period }): Query<ViewQuery>,
) -> Result<Json<Summary>> {
    let stored = app.results.in_view(id, View { level, period }, &app.budget.reservation()).await?;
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

/// Download when a traced script's nodes slept, decided and returned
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

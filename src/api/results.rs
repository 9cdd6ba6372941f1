//! What a job leaves: its result, its rounds, its trace and its states.

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use flate2::read::GzDecoder;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Id, Nothing, Query};
use super::problem::Result;
use super::{App, download};
use crate::graph::export;
use crate::report::{self, JobResult};
use crate::run::{StateLine, TraceLine};
use crate::service::StoredResult;
use crate::sim::RoundBucket;
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(get_result))
        .routes(routes!(get_rounds))
        .routes(routes!(get_trace))
        .routes(routes!(get_states))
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
    /// For a result with `levels`: the place, from 0, of the one to give.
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
    let StoredResult { graph, labels, answer, summary, reservation, .. } = match query.level {
        Some(level) => app.service.result_at_level(id, level).await?,
        None => app.service.result(id).await?,
    };
    let format = query.format.unwrap_or_default();
    if matches!(format, ResultFormat::Json) {
        return Ok(download::stream(download::JSON, reservation, move |out| {
            report::write_json(&answer, &summary, &labels, out)
        }));
    }

    let wants_own = !matches!(format, ResultFormat::Csv) || query.attributes == Some(true);
    let (own, for_attributes) =
        if wants_own { Some(app.service.attributes(&graph).await?) } else { None }.unzip();
    let nodes = graph.nodes;
    let attributes = move || {
        export::beside_the_graphs(report::attributes(answer, nodes), own.unwrap_or_default())
    };
    let held = (reservation, for_attributes);
    if matches!(format, ResultFormat::Csv) {
        return Ok(download::stream(download::CSV, held, move |out| {
            export::nodes_as_csv(&labels, &attributes(), out)
        }));
    }

    let (loaded, for_graph) = app.service.load_graph(&graph).await?;
    let is_gexf = matches!(format, ResultFormat::Gexf);
    let media_type = if is_gexf { download::GEXF } else { download::GRAPHML };
    let write = if is_gexf { export::as_gexf } else { export::as_graphml };
    Ok(download::stream(media_type, (held, for_graph), move |out| {
        write(&loaded.graph, &attributes(), out)
    }))
}

/// Read a job's traffic over time
#[utoipa::path(get, path = "/jobs/{id}/rounds", tag = "results", params(Id),
    responses((status = 200, description = "At most 2,000 buckets, which sum exactly to the totals.", body = Page<RoundBucket>)))]
async fn get_rounds(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Json<Page<RoundBucket>>> {
    Ok(Json(Page { items: app.service.rounds(id).await?.1, next: None }))
}

/// Download a job's messages
#[utoipa::path(get, path = "/jobs/{id}/trace", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, one for each message, by round and then by sender.",
        content((TraceLine = "application/x-ndjson")))))]
async fn get_trace(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    Ok(json_lines(app.service.trace(id).await?))
}

/// Download the states that a traced job's nodes showed
#[utoipa::path(get, path = "/jobs/{id}/states", tag = "results", params(Id),
    responses((status = 200, description = "JSON Lines, one for each change, by round and then by node.",
        content((StateLine = "application/x-ndjson")))))]
async fn get_states(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    Ok(json_lines(app.service.states(id).await?))
}

fn json_lines(gzipped: Vec<u8>) -> Response {
    download::stream("application/x-ndjson", (), move |out| {
        std::io::copy(&mut GzDecoder::new(&gzipped[..]), out).map(drop)
    })
}

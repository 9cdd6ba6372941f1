//! `/graphs`.

use axum::Json;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{created, to_the_end};
use crate::api::extract::{Id, Nothing, Paging, Pairs, Query, parse_pairs};
use crate::api::problem::{Problem, Result};
use crate::api::upload::{Form, Receiver};
use crate::api::{App, download};
use crate::graph::export::{self, Columns, Escape};
use crate::graph::read::{Label, Options, Preview, ReadingOptions};
use crate::graph::{Degrees, Span};
use crate::report::write_groups;
use crate::run::{GeneratorRequest, GraphRecord, Source, UploadedFiles};
use crate::service::Reservation;
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_graph, list_graphs))
        .routes(routes!(get_graph, delete_graph))
        .routes(routes!(preview_graph))
        .routes(routes!(put_attributes))
        .routes(routes!(get_edges))
        .routes(routes!(put_truth, get_truth))
}

/// A simple, undirected graph.
///
/// `edges`, `components` and `degree` are null for an endless generator; and, in lists, for a
/// job's generated graph until the job has started.
#[derive(Serialize, ToSchema)]
struct Graph {
    id: Uuid,
    name: String,
    nodes: u32,
    #[schema(required)]
    edges: Option<u64>,
    #[schema(required)]
    components: Option<u32>,
    #[schema(required)]
    degree: Option<Degrees>,
    /// Whether its edges change over time.
    dynamic: bool,
    /// Whether its edges have weights.
    weighted: bool,
    /// Only for a contact trace.
    #[serde(skip_serializing_if = "Option::is_none")]
    contacts: Option<Span>,
    has_truth: bool,
    /// The names of its node attributes.
    attributes: Vec<String>,
    source: Source,
    /// For a file: the upload options that read it this way.
    #[schema(required)]
    reading: Option<ReadingOptions>,
    /// What was dropped or assumed in reading it and its truth.
    notes: Vec<String>,
    /// What may be a misreading, each with the option that would change it.
    warnings: Vec<String>,
    #[schema(format = DateTime)]
    created_at: String,
}

impl From<GraphRecord> for Graph {
    fn from(record: GraphRecord) -> Self {
        let truth_notes = record.truth_notes.iter().map(|note| format!("Truth: {note}"));
        let attribute_notes =
            record.attributes.notes.iter().map(|note| format!("Attributes: {note}"));
        let warnings = record.all_warnings();
        let only_format = match record.source {
            Source::File { format } => Some(ReadingOptions::of_format(format)),
            Source::Generator { .. } => None,
        };
        Self {
            id: record.id,
            name: record.name,
            nodes: record.nodes,
            edges: record.shape.as_ref().map(|shape| shape.edges),
            components: record.shape.as_ref().map(|shape| shape.components),
            degree: record.shape.map(|shape| shape.degree),
            dynamic: record.dynamic,
            weighted: record.weighted,
            contacts: record.contacts,
            has_truth: record.has_truth,
            source: record.source,
            reading: record.reading.or(only_format),
            notes: record.notes.into_iter().chain(truth_notes).chain(attribute_notes).collect(),
            warnings,
            attributes: record.attributes.names,
            created_at: record.created_at,
        }
    }
}

/// A graph as JSON. A node-link file, with its `nodes` key, is taken too.
#[derive(ToSchema, Deserialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "it documents what the reader takes")]
enum GraphBody {
    Edges { edges: Vec<Vec<Label>> },
    Generator(GeneratorRequest),
}

/// A file's bytes.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it documents what the reader takes")]
pub(super) struct FileBytes(Vec<u8>);

/// A file in a form. The query parameters may be parts of it too.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents what the reader takes")]
struct FileForm {
    file: FileBytes,
}

/// Known communities.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents what is streamed")]
struct Truth {
    /// Their members, largest first.
    communities: Vec<Vec<String>>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Cascade {
    /// Also delete the jobs and sweeps that use it.
    cascade: Option<bool>,
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum EdgeFormat {
    #[default]
    Tsv,
    Csv,
    Graphml,
    Gexf,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct EdgeQuery {
    /// Only GraphML and GEXF keep isolated nodes and attributes.
    #[param(inline)]
    format: Option<EdgeFormat>,
    /// Gives the tables a third column of weights. GraphML and GEXF have them whenever the graph does.
    weights: Option<bool>,
    /// Gives the tables of a trace a row for each contact, with its time and its own weight.
    times: Option<bool>,
    /// Whether a label that a spreadsheet would run as a formula gets an apostrophe before it. By default
    /// CSV is guarded so, and the tab-separated table is not.
    escape: Option<bool>,
    /// One step of a dynamic graph, from 1. An endless generator needs it; a trace has its union.
    #[param(minimum = 1, maximum = 100000)]
    step: Option<u64>,
}

/// A file that has been received, with the options from both the query and the form.
async fn receive(
    app: &App,
    mut query: Pairs,
    request: Request,
) -> Result<(UploadedFiles, Reservation)> {
    parse_pairs::<Options>(&query)?;
    let held = app.budget.reservation();
    let Form { file, file_name, truth, fields } =
        Receiver::new(app, &held, None).form(request).await?;
    query.extend(fields);
    let options = Options { file_name, ..parse_pairs(&query)? };
    let file = file.ok_or_else(|| {
        Problem::bad_parameter("the form needs a `file` part, as in `-F file=@edges.csv`")
    })?;
    Ok((UploadedFiles { file, truth, options }, held))
}

/// Upload or generate a graph
///
/// The body's kind is judged by its content: a graph file in any format, perhaps compressed or in an archive;
/// inline edges; or a generator spec.
#[utoipa::path(post, path = "/graphs", tag = "graphs", params(Options),
    request_body(content((GraphBody = "application/json"), (FileBytes = "application/octet-stream"), (FileForm = "multipart/form-data"))),
    responses((status = 201, description = "The graph, durably stored.", body = Graph)))]
async fn create_graph(
    State(app): State<App>,
    Query(query): Query<Pairs>,
    request: Request,
) -> Result<Response> {
    let (files, held) = receive(&app, query, request).await?;
    let creation = to_the_end(async move { app.graphs.create(files, &held).await });
    let graph = Graph::from(creation.await?);
    Ok(created(format!("/graphs/{}", graph.id), graph))
}

/// See how a file would be read
///
/// It takes what an upload takes, or just the start of the file, and stores nothing.
#[utoipa::path(post, path = "/graphs/preview", tag = "graphs", params(Options),
    request_body(content((FileBytes = "application/octet-stream"), (FileForm = "multipart/form-data"))),
    responses((status = 200, description = "Its reading; or, if it is ambiguous, the alternatives.", body = Preview)))]
async fn preview_graph(
    State(app): State<App>,
    Query(query): Query<Pairs>,
    request: Request,
) -> Result<Json<Preview>> {
    let (files, held) = receive(&app, query, request).await?;
    Ok(Json(app.uploads.preview(files, &held).await?))
}

/// List graphs
#[utoipa::path(get, path = "/graphs", tag = "graphs", params(Paging),
    responses((status = 200, description = "Newest first.", body = Page<Graph>)))]
async fn list_graphs(
    State(app): State<App>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Graph>>> {
    Ok(Json(app.store.graphs(paging.checked()?).await?.map(Graph::from)))
}

/// Read a graph
#[utoipa::path(get, path = "/graphs/{id}", tag = "graphs", params(Id),
    responses((status = 200, description = "The graph.", body = Graph)))]
async fn get_graph(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Json<Graph>> {
    Ok(Json(app.graphs.get_measured(id, &app.budget.reservation()).await?.into()))
}

/// Delete a graph
#[utoipa::path(delete, path = "/graphs/{id}", tag = "graphs", params(Id, Cascade),
    responses((status = 204, description = "It is gone.")))]
async fn delete_graph(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<Cascade>,
) -> Result<StatusCode> {
    let cascade = query.cascade == Some(true);
    to_the_end(async move { app.graphs.delete(id, cascade).await }).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Download a graph's edges
#[utoipa::path(get, path = "/graphs/{id}/edges", tag = "graphs", params(Id, EdgeQuery),
    responses((status = 200, description = "By default, `source<TAB>target` lines without a header, and with no guard against spreadsheet formulas.",
        content((String = "text/tab-separated-values"), (String = "text/csv"), (String = "application/graphml+xml"), (String = "application/gexf+xml")))))]
async fn get_edges(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<EdgeQuery>,
) -> Result<Response> {
    let record = app.graphs.get(id).await?;
    let columns = Columns { weight: query.weights == Some(true), time: query.times == Some(true) };
    if columns.time && (record.contacts.is_none() || query.step.is_some()) {
        return Err(Problem::bad_parameter("`times` is for a whole contact trace"));
    }
    let format = query.format.unwrap_or_default();
    let (media_type, has_nodes) = match format {
        EdgeFormat::Tsv => ("text/tab-separated-values; charset=utf-8", false),
        EdgeFormat::Csv => (download::CSV, false),
        EdgeFormat::Graphml => (download::GRAPHML, true),
        EdgeFormat::Gexf => (download::GEXF, true),
    };
    let held = app.budget.reservation();
    let graph = app.graphs.load_edges(&record, query.step, &held).await?;
    let own = if has_nodes { app.graphs.attributes(&record, &held).await? } else { <_>::default() };
    let attributes = export::beside_the_graphs(Vec::new(), own);
    download::stream(media_type, held, move |out| match format {
        EdgeFormat::Tsv => export::edges_as_tsv(&graph, columns, Escape::of_tsv(query.escape), out),
        EdgeFormat::Csv => export::edges_as_csv(&graph, columns, Escape::of_csv(query.escape), out),
        EdgeFormat::Graphml => export::as_graphml(&graph, &attributes, out),
        EdgeFormat::Gexf => export::as_gexf(&graph, &attributes, out),
    })
    .await
}

/// Add node attributes to a graph
///
/// The body is a table with a row for each node. Its other columns become attributes, in place of
/// any with their names. `columns` may name the column of the nodes.
#[utoipa::path(put, path = "/graphs/{id}/attributes", tag = "graphs", params(Id, Options),
    request_body(content((FileBytes = "application/octet-stream"), (FileForm = "multipart/form-data"))),
    responses((status = 200, description = "The graph, with notes on the table.", body = Graph)))]
async fn put_attributes(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<Pairs>,
    request: Request,
) -> Result<Json<Graph>> {
    let (files, held) = receive(&app, query, request).await?;
    let change = to_the_end(async move { app.node_tables.put_attributes(id, files, &held).await });
    Ok(Json(change.await?.into()))
}

/// Set a graph's known communities
///
/// The body is a table of nodes and their communities, or one community a line, or JSON. With no
/// body, `column` names a node attribute. Jobs that start later are scored against it.
#[utoipa::path(put, path = "/graphs/{id}/truth", tag = "graphs", params(Id, Options),
    request_body(content((FileBytes = "application/octet-stream"), (Truth = "application/json"), (FileForm = "multipart/form-data"))),
    responses((status = 200, description = "The graph, with notes on the truth.", body = Graph)))]
async fn put_truth(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<Pairs>,
    request: Request,
) -> Result<Json<Graph>> {
    let (files, held) = receive(&app, query, request).await?;
    let change = to_the_end(async move { app.node_tables.put_truth(id, files, &held).await });
    Ok(Json(change.await?.into()))
}

/// Read a graph's known communities
#[utoipa::path(get, path = "/graphs/{id}/truth", tag = "graphs", params(Id),
    responses((status = 200, description = "The uploaded truth, or a generator's planted answer.", body = Truth)))]
async fn get_truth(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    let record = app.graphs.get(id).await?;
    if !record.has_truth {
        let detail = "the graph has no truth; `PUT` one here";
        return Err(Problem::new(StatusCode::NOT_FOUND, "no_truth", detail));
    }
    let held = app.budget.reservation();
    let loaded = app.graphs.load(&record, &held).await?;
    download::stream(download::JSON, held, move |out| {
        let mut communities = loaded.truth.map(|truth| truth.communities()).unwrap_or_default();
        communities.sort_by_key(|members| std::cmp::Reverse(members.len()));
        write_groups(&communities, loaded.graph.labels(), out)
    })
    .await
}

//! Looking into a graph and an answer: nodes, communities, and what differs between two jobs.

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::results::ViewQuery;
use crate::api::App;
use crate::api::extract::{Id, Paging, Query, TwoIds};
use crate::api::problem::{Problem, Result};
use crate::invalid::Invalid;
use crate::report::{
    AttributeComparison, CommunityProfile, Comparison, NodeListing, NodeOrder, NodePage,
    NodeSearch, PageRange, Side, View, profiles,
};
use crate::service::{AnswerOnGraph, Refusal, blocking};
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_graph_nodes))
        .routes(routes!(list_job_nodes))
        .routes(routes!(list_communities))
        .routes(routes!(compare_jobs))
        .routes(routes!(compare_with_attribute))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct NodeQuery {
    /// Only nodes with this text in their label or an attribute, whatever its case and accents.
    q: Option<String>,
    /// Also nodes whose label has each word of `q` somewhere.
    any_order: Option<bool>,
    /// By default `degree`, the highest first. `match` puts first what `q` fits best: a whole label, then
    /// whole words, then a word's start. For a job, `inside_share` puts the bridges first, and `confidence` the
    /// least sure.
    #[param(inline)]
    sort: Option<NodeOrder>,
    /// Only the node with just this label.
    label: Option<String>,
    /// Only the neighbours of the node with this label.
    neighbours_of: Option<String>,
    #[param(ignore)]
    community: Option<u32>,
    #[param(ignore)]
    moved: Option<bool>,
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    period: Option<u32>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    cursor: Option<String>,
}

impl NodeQuery {
    fn into_search(self) -> Result<(NodeSearch, PageRange)> {
        let Self {
            q, any_order, sort, label, neighbours_of, community, moved, limit, cursor, ..
        } = self;
        let search = NodeSearch {
            text: q,
            label,
            neighbours_of,
            community,
            moved,
            order: sort.unwrap_or_default(),
            takes_any_order: any_order == Some(true),
        };
        Ok((search, Paging { limit, cursor }.slice()?))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CommunityQuery {
    level: Option<u32>,
    period: Option<u32>,
    limit: Option<u32>,
    cursor: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TwoViewsQuery {
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    period: Option<u32>,
    /// The same as `level`, for the other job.
    other_level: Option<u32>,
    /// The same as `period`, for the other job. That may be the same job, to compare two of its periods.
    other_period: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct AttributeQuery {
    /// The name of one of the graph's node attributes.
    attribute: String,
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    period: Option<u32>,
}

/// List a graph's nodes
///
/// An endless generator shows the edges of its first step.
#[utoipa::path(get, path = "/graphs/{id}/nodes", tag = "graphs", params(Id, NodeQuery, Paging),
    responses((status = 200, description = "In the order of `sort`.", body = NodePage)))]
async fn list_graph_nodes(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<NodeQuery>,
) -> Result<Json<NodePage>> {
    if query.community.or(query.level).or(query.period).is_some() || query.moved.is_some() {
        return Err(Problem::bad_parameter(
            "`community`, `level`, `period` and `moved` are for `/jobs/{id}/nodes`",
        ));
    }
    let (search, slice) = query.into_search()?;

    let held = &app.budget.reservation();
    let record = app.graphs.get(id).await?;
    let graph = app.graphs.load_static(&record, held).await?;
    let attributes = app.graphs.attributes(&record, held).await?.into_list();
    let page = blocking(held, move |_| {
        Ok(NodeListing { graph: &graph, attributes: &attributes, answer: None }
            .page(&search, slice)?)
    });
    Ok(Json(page.await?))
}

/// List a job's nodes
#[utoipa::path(get, path = "/jobs/{id}/nodes", tag = "results",
    params(Id, NodeQuery, ViewQuery, Paging,
        ("moved" = Option<bool>, Query, nullable = false, description = "With `period`: only the nodes whose community has another number than in the period before; or with `false`, the others."),
        ("community" = Option<u32>, Query, nullable = false, description = "Only the members of the community or set at this place in the result, from 0.")),
    responses((status = 200, description = "In the order of `sort`, each with its `value` in the answer.", body = NodePage)))]
async fn list_job_nodes(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<NodeQuery>,
) -> Result<Json<NodePage>> {
    let view = View { level: query.level, period: query.period };
    let (search, slice) = query.into_search()?;

    let held = &app.budget.reservation();
    let AnswerOnGraph { record, graph, answer, .. } = app.results.on_graph(id, view, held).await?;
    let attributes = app.graphs.attributes(&record, held).await?.into_list();
    let page = blocking(held, move |_| {
        Ok(NodeListing { graph: &graph, attributes: &attributes, answer: Some(&answer) }
            .page(&search, slice)?)
    });
    Ok(Json(page.await?))
}

/// Describe a job's communities
///
/// For near-cliques, it describes the sets.
#[utoipa::path(get, path = "/jobs/{id}/communities", tag = "results", params(Id, ViewQuery, Paging),
    responses((status = 200, description = "Largest first.", body = Page<CommunityProfile>)))]
async fn list_communities(
    State(app): State<App>,
    Id(id): Id,
    Query(CommunityQuery { level, period, limit, cursor }): Query<CommunityQuery>,
) -> Result<Json<Page<CommunityProfile>>> {
    let slice = Paging { limit, cursor }.slice()?;
    let held = &app.budget.reservation();
    let AnswerOnGraph { title, record, graph, answer } =
        app.results.on_graph(id, View { level, period }, held).await?;
    let attributes = app.graphs.attributes(&record, held).await?.into_list();
    let page = blocking(held, move |_| {
        let groups = answer.grouping().ok_or_else(|| no_communities(&title))?;
        Ok(Page {
            items: profiles(&graph, &attributes, groups, slice),
            next: slice.next(groups.members.len()),
        })
    });
    Ok(Json(page.await?))
}

/// Compare two jobs' communities
///
/// On two graphs, the nodes whose labels both have are compared.
#[utoipa::path(get, path = "/jobs/{id}/compare/{other}", tag = "results", params(TwoIds, ViewQuery, TwoViewsQuery),
    responses((status = 200, description = "How far they agree, and who moved.", body = Comparison)))]
async fn compare_jobs(
    State(app): State<App>,
    TwoIds(id, other): TwoIds,
    Query(query): Query<TwoViewsQuery>,
) -> Result<Json<Comparison>> {
    let held = &app.budget.reservation();
    let first =
        app.results.on_graph(id, View { level: query.level, period: query.period }, held).await?;
    let other_view = View { level: query.other_level, period: query.other_period };
    let second = app.results.on_graph(other, other_view, held).await?;
    held.grow(Comparison::BYTES_PER_NODE * u64::from(first.graph.nodes())).await?;
    let comparison =
        blocking(held, move |_| Ok(Comparison::of(&side(&first, id)?, &side(&second, other)?)?));
    Ok(Json(comparison.await?))
}

/// Compare a job's communities with an attribute
///
/// The nodes that have the same value count as one group, and those that have none are left out.
#[utoipa::path(get, path = "/jobs/{id}/compare", tag = "results", params(Id, AttributeQuery, ViewQuery),
    responses((status = 200, description = "How far they agree, and who is out of place.", body = AttributeComparison)))]
async fn compare_with_attribute(
    State(app): State<App>,
    Id(id): Id,
    Query(AttributeQuery { attribute, level, period }): Query<AttributeQuery>,
) -> Result<Json<AttributeComparison>> {
    let held = &app.budget.reservation();
    let result = app.results.on_graph(id, View { level, period }, held).await?;
    let attributes = app.graphs.attributes(&result.record, held).await?;
    held.grow(Comparison::BYTES_PER_NODE * u64::from(result.graph.nodes())).await?;
    let comparison = blocking(held, move |_| {
        let values = attributes.get(&attribute).ok_or_else(|| no_attribute(&attribute, &result))?;
        Ok(AttributeComparison::of(&side(&result, id)?, values)?)
    });
    Ok(Json(comparison.await?))
}

fn side(result: &AnswerOnGraph, job: Uuid) -> Result<Side<'_>, Refusal> {
    let groups = result.answer.partition().ok_or_else(|| no_communities(&format!("job {job}")))?;
    Ok(Side::new(&result.graph, groups))
}

fn no_attribute(name: &str, AnswerOnGraph { record, .. }: &AnswerOnGraph) -> Invalid {
    if record.attributes.names.is_empty() {
        let detail = format!(
            "the graph has no attributes; add a table of them with `PUT /graphs/{}/attributes`",
            record.id
        );
        return Invalid::at("attribute", detail);
    }
    Invalid::unknown("attribute", name, record.attributes.names.iter().map(String::as_str))
}

fn no_communities(job: &str) -> Refusal {
    Refusal::WrongState(
        "no_communities",
        format!("the result of {job} is not of the kind `communities`"),
    )
}

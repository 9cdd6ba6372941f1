//! Looking into a graph and an answer: nodes, communities, and what differs between two jobs.

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::App;
use crate::api::extract::{Id, Nothing, Paging, Query, TwoIds};
use crate::api::problem::{Problem, Result};
use crate::report::{
    CommunityProfile, Comparison, NodeListing, NodeOrder, NodePage, NodeSearch, PageRange, profiles,
};
use crate::service::{AnswerOnGraph, Refusal, blocking};
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_graph_nodes))
        .routes(routes!(list_job_nodes))
        .routes(routes!(list_communities))
        .routes(routes!(compare_jobs))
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
    /// whole words, then a word's start.
    #[param(inline)]
    sort: Option<NodeOrder>,
    /// Only the node with just this label.
    label: Option<String>,
    /// Only the neighbours of the node with this label.
    neighbours_of: Option<String>,
    #[param(ignore)]
    community: Option<u32>,
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    cursor: Option<String>,
}

impl NodeQuery {
    fn into_search(self) -> Result<(NodeSearch, PageRange)> {
        let Self { q, any_order, sort, label, neighbours_of, community, limit, cursor, .. } = self;
        let search = NodeSearch {
            text: q,
            label,
            neighbours_of,
            community,
            order: sort.unwrap_or_default(),
            takes_any_order: any_order == Some(true),
        };
        Ok((search, Paging { limit, cursor }.slice()?))
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct CommunityQuery {
    /// For a result with `levels`: the place, from 0, of the one to use.
    level: Option<u32>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    cursor: Option<String>,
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
    if query.community.or(query.level).is_some() {
        return Err(Problem::bad_parameter("`community` and `level` are for `/jobs/{id}/nodes`"));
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
    params(Id, NodeQuery, CommunityQuery, Paging,
        ("community" = Option<u32>, Query, nullable = false, description = "Only the members of the community or set at this place in the result, from 0.")),
    responses((status = 200, description = "In the order of `sort`, each with its `value` in the answer.", body = NodePage)))]
async fn list_job_nodes(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<NodeQuery>,
) -> Result<Json<NodePage>> {
    let level = query.level;
    let (search, slice) = query.into_search()?;

    let held = &app.budget.reservation();
    let AnswerOnGraph { record, graph, answer, .. } = app.results.on_graph(id, level, held).await?;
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
#[utoipa::path(get, path = "/jobs/{id}/communities", tag = "results", params(Id, CommunityQuery, Paging),
    responses((status = 200, description = "Largest first.", body = Page<CommunityProfile>)))]
async fn list_communities(
    State(app): State<App>,
    Id(id): Id,
    Query(CommunityQuery { level, limit, cursor }): Query<CommunityQuery>,
) -> Result<Json<Page<CommunityProfile>>> {
    let slice = Paging { limit, cursor }.slice()?;
    let held = &app.budget.reservation();
    let AnswerOnGraph { title, record, graph, answer } =
        app.results.on_graph(id, level, held).await?;
    let attributes = app.graphs.attributes(&record, held).await?.into_list();
    let page = blocking(held, move |_| {
        let groups = answer.grouping().ok_or_else(|| no_communities(&title))?;
        Ok(Page {
            items: profiles(&graph, &attributes, groups, slice),
            next: slice.next(groups.len()),
        })
    });
    Ok(Json(page.await?))
}

/// Compare two jobs' communities
///
/// Both must have run on one graph, or on two with the same labels and edges.
#[utoipa::path(get, path = "/jobs/{id}/compare/{other}", tag = "results", params(TwoIds),
    responses((status = 200, description = "How far they agree, and who moved.", body = Comparison)))]
async fn compare_jobs(
    State(app): State<App>,
    TwoIds(id, other): TwoIds,
    _: Query<Nothing>,
) -> Result<Json<Comparison>> {
    let held = &app.budget.reservation();
    let first = app.results.on_graph(id, None, held).await?;
    let second = app.results.answer_beside(&first, other, held).await?;
    held.grow(Comparison::BYTES_PER_NODE * u64::from(first.graph.nodes())).await?;
    let comparison = blocking(held, move |_| {
        let ours = first.answer.partition().ok_or_else(|| no_communities(&format!("job {id}")))?;
        let theirs = second.partition().ok_or_else(|| no_communities(&format!("job {other}")))?;
        Ok(Comparison::of(&first.graph, ours, theirs))
    });
    Ok(Json(comparison.await?))
}

fn no_communities(job: &str) -> Refusal {
    Refusal::WrongState(
        "no_communities",
        format!("the result of {job} is not of the kind `communities`"),
    )
}

//! Pictures of jobs and sweeps.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::results::ViewQuery;
use crate::api::App;
use crate::api::extract::{Id, Query};
use crate::api::problem::{Problem, Result};
use crate::report::View;
use crate::report::plot::{self, Axes, Capacity, Layout, LayoutRequest, PageStyle, Theme};
use crate::run::Status;
use crate::service::{AnswerOnGraph, blocking};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(get_job_plot))
        .routes(routes!(get_layout))
        .routes(routes!(get_sweep_plot))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Subject {
    Graph,
    Traffic,
    Periods,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct PlotQuery {
    /// By default `graph`: the graph coloured by its answer. `traffic` is messages over time. `periods`
    /// is a flow diagram of a trace's communities, in which `period` marks one.
    #[param(inline)]
    view: Option<Subject>,
    /// In pixels. Text keeps its size.
    #[param(minimum = 280, maximum = 2000, default = 800)]
    width: Option<u32>,
    #[param(inline)]
    theme: Option<Theme>,
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    period: Option<u32>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Detail {
    Picture,
    Full,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct LayoutQuery {
    /// By default `picture`: what `plot.svg` shows. `full` has up to 10,000 nodes and about 50,000 edges.
    #[param(inline)]
    detail: Option<Detail>,
    #[param(ignore)]
    level: Option<u32>,
    #[param(ignore)]
    period: Option<u32>,
    /// Only the community or set at this place in the result, from 0.
    community: Option<u32>,
    /// Another job on the same graph, whose values each node then has as `other`. Its edges are `other_marked`.
    beside: Option<Uuid>,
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
#[utoipa::path(get, path = "/jobs/{id}/plot.svg", tag = "results", params(Id, PlotQuery, ViewQuery),
    responses((status = 200, description = "The picture.", content((String = "image/svg+xml")))))]
async fn get_job_plot(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<PlotQuery>,
) -> Result<Response> {
    let style = PageStyle::new(query.width, query.theme).map_err(Problem::bad_parameter)?;
    let view = View { level: query.level, period: query.period };
    let picture = match query.view.unwrap_or(Subject::Graph) {
        Subject::Graph => draw_graph(&app, id, view, style).await,
        Subject::Periods if view.level.is_none() => {
            draw_periods(&app, id, view.period, style).await
        }
        Subject::Traffic if view.level.or(view.period).is_none() => {
            draw_traffic(&app, id, style).await
        }
        _ => Err(Problem::bad_parameter(
            "`level` is for `view=graph`, and `period` for that and `view=periods`",
        )),
    };
    picture.map(svg)
}

async fn draw_graph(app: &App, id: Uuid, view: View, style: PageStyle) -> Result<String> {
    let held = &app.budget.reservation();
    let AnswerOnGraph { title, graph, answer, .. } = app.results.on_graph(id, view, held).await?;
    held.grow(Capacity::PICTURE.bytes(&graph)).await?;
    Ok(blocking(held, move |_| Ok(plot::picture(&title, &graph, &answer, style))).await?)
}

async fn draw_periods(
    app: &App,
    id: Uuid,
    marked: Option<u32>,
    style: PageStyle,
) -> Result<String> {
    let held = &app.budget.reservation();
    let result = app.results.in_view(id, View::default(), held).await?;
    held.grow(plot::BYTES_PER_PERIOD * result.summary.periods().len() as u64).await?;
    let drawn = blocking(held, move |_| {
        result.answer.other_in(View { level: None, period: marked })?;
        let (periods, summaries) = (result.answer.periods()?, result.summary.periods());
        Ok(plot::flow_diagram(
            &result.title(),
            result.graph.nodes,
            periods,
            summaries,
            marked,
            style,
        ))
    });
    Ok(drawn.await?)
}

async fn draw_traffic(app: &App, id: Uuid, style: PageStyle) -> Result<String> {
    let (job, buckets) = app.results.rounds(id).await?;
    let stats = job.report.stats.unwrap_or_default();
    let has_finished = job.status == Status::Succeeded;
    Ok(plot::traffic(&job.resolved.algorithm, has_finished, &stats, &buckets, style))
}

/// Read the positions in a job's picture
///
/// A job that failed or was cancelled after it began has them too, with no values.
#[utoipa::path(get, path = "/jobs/{id}/layout", tag = "results", params(Id, LayoutQuery, ViewQuery),
    responses((status = 200, description = "By default, the nodes and edges of `plot.svg`.", body = Layout)))]
async fn get_layout(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<LayoutQuery>,
) -> Result<Json<Layout>> {
    let held = &app.budget.reservation();
    let capacity = match query.detail {
        Some(Detail::Full) => Capacity::FULL,
        Some(Detail::Picture) | None => Capacity::PICTURE,
    };
    let needs_answer =
        query.level.or(query.period).or(query.community).is_some() || query.beside.is_some();
    if !needs_answer && let Some(job) = app.results.unanswered(id, held).await? {
        held.grow(capacity.bytes(&job.graph)).await?;
        let is_one_step = job.record.is_endless();
        let layout = blocking(held, move |_| {
            Ok(Layout::without_answer(&job.graph, &job.at_fault, capacity, is_one_step))
        });
        return Ok(Json(layout.await?));
    }

    let first =
        app.results.on_graph(id, View { level: query.level, period: query.period }, held).await?;
    let beside = match query.beside {
        Some(other) => Some(app.results.answer_beside(&first, other, held).await?),
        None => None,
    };
    held.grow(capacity.bytes(&first.graph)).await?;
    let layout = blocking(held, move |_| {
        let request = LayoutRequest {
            capacity,
            is_one_step: first.record.is_endless(),
            community: query.community,
            beside: beside.as_ref(),
        };
        Ok(Layout::of(&first.graph, &first.answer, request)?)
    });
    Ok(Json(layout.await?))
}

/// Draw a sweep's curves
#[utoipa::path(get, path = "/sweeps/{id}/plot.svg", tag = "sweeps", params(Id, Axes),
    responses((status = 200, description = "The curves, with error bars.", content((String = "image/svg+xml")))))]
async fn get_sweep_plot(
    State(app): State<App>,
    Id(id): Id,
    Query(axes): Query<Axes>,
) -> Result<Response> {
    let held = &app.budget.reservation();
    let drawn = app.sweeps.figure(id, held, move |sweep| sweep.plot(&axes)).await?;
    drawn.map(svg).map_err(Problem::bad_parameter)
}

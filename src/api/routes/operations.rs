//! `/health` and `/metrics`.

use std::fmt::{Display, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use axum::Json;
use axum::extract::{Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::App;
use crate::api::extract::{Nothing, Query};
use crate::service::Service;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_health)).routes(routes!(get_metrics))
}

/// Replies by the first digit of their status, from 1 to 5.
pub(in crate::api) type RequestCounts = [AtomicU64; 5];

pub(in crate::api) async fn count_request(
    State(app): State<App>,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    let class = usize::from(response.status().as_u16() / 100).min(5);
    app.requests[class - 1].fetch_add(1, Ordering::Relaxed);
    response
}

#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
    version: &'static str,
}

/// Check that the server is up
#[utoipa::path(get, path = "/health", tag = "operations", security(()),
    responses((status = 200, description = "It is.", body = Health)))]
async fn get_health(_: Query<Nothing>) -> Json<Health> {
    Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") })
}

/// Read the server's metrics
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "Prometheus's text format.", content((String = "text/plain")))))]
async fn get_metrics(State(app): State<App>, _: Query<Nothing>) -> impl IntoResponse {
    let Service { jobs, queue, budget, .. } = &*app;
    let totals = jobs.totals();
    let ended = ["succeeded", "failed", "cancelled"].map(|status| {
        (format!("{{status=\"{status}\"}}"), totals.ended.get(status).copied().unwrap_or(0))
    });
    let requests = (1..)
        .zip(&*app.requests)
        .map(|(class, count)| (format!("{{status=\"{class}xx\"}}"), count.load(Ordering::Relaxed)));
    let mut text = Metrics::default();
    let counts = queue.counts();
    let cached = budget.cached();
    text.plain("jobs_queued", "Jobs waiting to start.", counts.queued_jobs);
    text.plain("jobs_running", "Jobs and sweep trials running.", counts.running);
    text.plain("jobs_paused", "Jobs and sweep trials waiting for their next turn.", counts.paused);
    text.plain("workers_up", "Workers that answered when last asked.", counts.workers_up);
    text.plain(
        "memory_reserved_bytes",
        "Memory held by jobs, sweeps and requests, by their estimates.",
        budget.reserved().saturating_sub(cached),
    );
    text.plain(
        "memory_cached_bytes",
        "Memory that keeps graphs at hand, until any work needs it.",
        cached,
    );
    text.plain("memory_limit_bytes", "The memory that work may hold.", budget.limit);
    text.plain("simulated_rounds_total", "Rounds of ended jobs.", totals.rounds);
    text.plain("simulated_messages_total", "Messages of ended jobs.", totals.messages);
    text.plain(
        "simulation_seconds_total",
        "Time that ended jobs spent simulating.",
        totals.run_seconds,
    );
    text.labelled("jobs_ended_total", "Jobs that have ended.", ended);
    text.labelled("http_requests_total", "Requests answered.", requests);
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text.0)
}

#[derive(Default)]
struct Metrics(String);

impl Metrics {
    fn plain(&mut self, name: &str, help: &str, value: impl Display) {
        self.labelled(name, help, [(String::new(), value)]);
    }

    fn labelled(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (String, impl Display)>,
    ) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.0, "# HELP roundwise_{name} {help}\n# TYPE roundwise_{name} {kind}");
        for (labels, value) in samples {
            let _ = writeln!(self.0, "roundwise_{name}{labels} {value}");
        }
    }
}

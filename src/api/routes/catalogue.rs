//! What is on offer: `/algorithms`, `/generators`, `/experiments`, `/scripts` and `/checkers`.

use axum::Json;
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::App;
use crate::api::extract::{Nothing, Query};
use crate::catalogue::{
    ALGORITHMS, CHECKER_EXAMPLES, CheckerExample, EXPERIMENTS, SCRIPT_EXAMPLES, model_schema,
};
use crate::graph::generate::MODELS;
use crate::run::JobRequest;
use crate::run::sweep::SweepRequest;
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_algorithms))
        .routes(routes!(list_generators))
        .routes(routes!(list_experiments))
        .routes(routes!(list_scripts))
        .routes(routes!(list_checkers))
}

/// An algorithm or a generator.
#[derive(Serialize, ToSchema)]
struct Offer {
    name: &'static str,
    /// What it is for.
    description: &'static str,
    /// For an algorithm, the `kind` of its result.
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    /// For an algorithm: what is checked of each answer, outside the simulator, before it is stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    guarantees: Option<Vec<String>>,
    /// The JSON Schema of its parameters.
    #[schema(value_type = HashMap<String, Value>)]
    parameters: Value,
    /// A body that `POST /jobs` or `POST /graphs` takes as it is.
    #[schema(value_type = HashMap<String, Value>)]
    example: Value,
}

/// List the algorithms
#[utoipa::path(get, path = "/algorithms", tag = "catalogue",
    responses((status = 200, description = "All of them.", body = Page<Offer>)))]
async fn list_algorithms(_: Query<Nothing>) -> Json<Page<Offer>> {
    let offers = ALGORITHMS.iter().map(|entry| Offer {
        name: entry.name,
        description: entry.purpose,
        kind: Some(entry.kind),
        guarantees: Some(entry.guarantees.sentences()),
        parameters: json!((entry.schema)()),
        example: entry.example(),
    });
    Json(Page { items: offers.collect(), next: None })
}

/// List the generators
#[utoipa::path(get, path = "/generators", tag = "catalogue",
    responses((status = 200, description = "All of them.", body = Page<Offer>)))]
async fn list_generators(_: Query<Nothing>) -> Json<Page<Offer>> {
    let offers = MODELS.iter().map(|entry| Offer {
        name: entry.name,
        description: entry.purpose,
        kind: None,
        guarantees: None,
        parameters: json!(model_schema(entry)),
        example: json!({"generator": entry.example(), "seed": 1}),
    });
    Json(Page { items: offers.collect(), next: None })
}

/// A claim, and a sweep that tests it.
#[derive(Serialize, ToSchema)]
struct Experiment {
    name: &'static str,
    claim: &'static str,
    /// The query of `/sweeps/{id}/plot.svg` that tests the claim, such as `x=n&y=f_score`.
    plot: &'static str,
    /// What that plot shows if the paper is right.
    expected: &'static str,
    /// A body that `POST /sweeps` takes as it is. Some take most of an hour.
    #[schema(value_type = SweepRequest)]
    request: Value,
}

/// List the papers' experiments
#[utoipa::path(get, path = "/experiments", tag = "sweeps",
    responses((status = 200, description = "All of them.", body = Page<Experiment>)))]
async fn list_experiments(_: Query<Nothing>) -> Json<Page<Experiment>> {
    let experiments = EXPERIMENTS.iter().map(|experiment| Experiment {
        name: experiment.name,
        claim: experiment.claim,
        plot: experiment.plot,
        expected: experiment.expected,
        request: serde_json::from_str(experiment.request_json).expect("a test submits every one"),
    });
    Json(Page { items: experiments.collect(), next: None })
}

/// A protocol in Luau.
#[derive(Serialize, ToSchema)]
struct ScriptExample {
    name: &'static str,
    purpose: &'static str,
    /// A body that `POST /jobs` takes as it is. The script is its `params.source`.
    #[schema(value_type = JobRequest)]
    example: Value,
}

/// List the example scripts
#[utoipa::path(get, path = "/scripts", tag = "catalogue",
    responses((status = 200, description = "All of them.", body = Page<ScriptExample>)))]
async fn list_scripts(_: Query<Nothing>) -> Json<Page<ScriptExample>> {
    let examples = SCRIPT_EXAMPLES.iter().map(|script| ScriptExample {
        name: script.name,
        purpose: script.purpose,
        example: script.request(),
    });
    Json(Page { items: examples.collect(), next: None })
}

/// List the example checkers
#[utoipa::path(get, path = "/checkers", tag = "catalogue",
    responses((status = 200, description = "All of them.", body = Page<CheckerExample>)))]
async fn list_checkers(_: Query<Nothing>) -> Json<Page<CheckerExample>> {
    Json(Page { items: CHECKER_EXAMPLES.to_vec(), next: None })
}

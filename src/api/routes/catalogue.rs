//! `/algorithms` and `/generators`.

use axum::Json;
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::App;
use crate::api::extract::{Nothing, Query};
use crate::catalogue::ALGORITHMS;
use crate::graph::generate::MODELS;
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_algorithms)).routes(routes!(list_generators))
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
        parameters: json!((entry.schema)()),
        example: json!({"generator": entry.example(), "seed": 1}),
    });
    Json(Page { items: offers.collect(), next: None })
}

//! `/scripts`: examples of protocols in Luau.

use axum::Json;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::App;
use crate::api::extract::{Nothing, Query};
use crate::catalogue::SCRIPT_EXAMPLES;
use crate::run::JobRequest;
use crate::store::Page;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_scripts))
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

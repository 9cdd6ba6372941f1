//! The parts of the OpenAPI document that no single route owns.

use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder, Server};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::problem::{MEDIA_TYPE, Problem};
use super::{App, prefix};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Roundwise",
        description = "Distributed graph algorithms in a simulator of the CONGEST model, with their \
            exact cost in rounds, messages and bits. Start with `POST /jobs?wait=60`."
    ),
    components(schemas(Problem)),
    security((), ("api_key" = []))
)]
struct Base;

pub(super) fn base() -> utoipa::openapi::OpenApi {
    Base::openapi()
}

/// Adds the API key, and the errors that every route can give.
pub(super) fn complete(mut document: utoipa::openapi::OpenApi) -> utoipa::openapi::OpenApi {
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("api_key", bearer);
    let errors = [
        (
            "4XX",
            "Refused: 400 malformed, 401 no key, 403 another site, 404, 408 stalled, 409 wrong state, 413 too large, 422 invalid, 429 busy.",
        ),
        ("5XX", "Failed: 503 stopping, 507 disk full, 500 otherwise."),
    ];
    for path in document.paths.paths.values_mut() {
        for operation in
            [&mut path.get, &mut path.post, &mut path.put, &mut path.delete].into_iter().flatten()
        {
            for (statuses, description) in errors {
                let problem = Content::new(Some(Ref::from_schema_name("Problem")));
                let response =
                    ResponseBuilder::new().description(description).content(MEDIA_TYPE, problem);
                operation.responses.responses.insert(statuses.into(), response.build().into());
            }
        }
    }
    document
}

/// The document, and the page that shows it.
pub(super) fn routes(document: utoipa::openapi::OpenApi) -> Router<App> {
    let plain =
        Bytes::from(serde_json::to_vec(&document).expect("a test compares it with its file"));
    let document = Arc::new(document);
    let serve = move |headers: HeaderMap| async move {
        let Some(prefix) = prefix::of(&headers) else {
            return ([(header::CONTENT_TYPE, "application/json")], plain).into_response();
        };
        let mut document = Arc::unwrap_or_clone(document);
        document.servers = Some(vec![Server::new(prefix)]);
        Json(document).into_response()
    };
    // Without `validator_url` the page would send the document to an outside validator.
    let page = Config::new(["../openapi.json"]).validator_url("none");
    Router::new().route("/openapi.json", get(serve)).merge(SwaggerUi::new("/docs").config(page))
}

//! The parts of the OpenAPI document that no single route owns.

use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder};

use super::problem::{MEDIA_TYPE, Problem};
use crate::report::Spread;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Roundwise",
        description = "Distributed graph algorithms in a simulator of the CONGEST model, with their \
            exact cost in rounds, messages and bits. Start with `POST /jobs?wait=60`."
    ),
    components(schemas(Problem, Spread)),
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
        ("5XX", "Failed: 507 disk full, 500 otherwise."),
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

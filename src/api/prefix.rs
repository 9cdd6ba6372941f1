//! Serving under a path, which a reverse proxy strips and names in `X-Forwarded-Prefix`.

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;

/// Without a slash at its end. Anything but a plain path on the same host is ignored.
pub(super) fn of(headers: &HeaderMap) -> Option<&str> {
    let prefix = headers.get("x-forwarded-prefix")?.to_str().ok()?.trim_end_matches('/');
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte);
    let is_segment = |segment: &str| !segment.is_empty() && segment.bytes().all(is_plain);
    prefix.strip_prefix('/')?.split('/').all(is_segment).then_some(prefix)
}

pub(super) async fn add_to_location(request: Request, next: Next) -> Response {
    let prefix = of(request.headers()).map(str::to_owned);
    let mut response = next.run(request).await;
    if let Some(prefix) = prefix
        && let Some(location) = response.headers_mut().get_mut(header::LOCATION)
        && let Ok(prefixed) =
            HeaderValue::from_bytes(&[prefix.as_bytes(), location.as_bytes()].concat())
    {
        *location = prefixed;
    }
    response
}

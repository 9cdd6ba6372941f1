//! Who may call: the API key, and the checks that keep other sites' pages out.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

use super::problem::{Problem, Result};
use crate::secret::Secret;

pub(crate) struct Access {
    pub key: Option<Secret>,
    /// Other origins whose pages may call; `*` is any.
    pub origins: Vec<String>,
    /// The names that may be in `Host` beside loopback's own; `None` allows any.
    pub hosts: Option<Vec<String>>,
}

impl Access {
    pub(super) fn cors_layer(&self) -> Option<CorsLayer> {
        let origins = self.origins.clone();
        let is_allowed =
            move |origin: &HeaderValue, _: &_| is_listed(&origins, origin.to_str().unwrap_or(""));
        let layer = CorsLayer::new()
            .allow_origin(AllowOrigin::predicate(is_allowed))
            .allow_methods(AllowMethods::mirror_request())
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([
                header::LOCATION,
                header::RETRY_AFTER,
                HeaderName::from_static("x-request-id"),
            ]);
        (!self.origins.is_empty()).then_some(layer)
    }

    fn answers_to(&self, host: &str) -> bool {
        let Some(allowed) = &self.hosts else { return true };
        let Ok(host) = host.parse::<Authority>() else { return false };
        // A proxy may leave the port out.
        let is_it = |public: Authority| covers(&public, &host, public.port_u16());
        is_loopback(host.host())
            || allowed.iter().any(|name| name == "*")
            || self.public_names().any(is_it)
    }

    /// A proxy may pass on its own `Host`, or the public one without its port. The page's origin
    /// is then known only by being on the list.
    fn is_own_page(&self, origin: &str, host: &str) -> bool {
        let Some((scheme, authority)) = origin.split_once("://") else { return false };
        if authority == host {
            return true;
        }
        let (Ok(page), Ok(host)) = (authority.parse::<Authority>(), host.parse::<Authority>())
        else {
            return false;
        };
        let default_port = if scheme == "https" { 443 } else { 80 };
        let is_on_another_port = host.host() == page.host()
            && host.port_u16().is_some_and(|port| port != page.port_u16().unwrap_or(default_port));
        // Any program on this machine can serve a page on loopback, so there the port must be named.
        let is_it = |public: Authority| {
            let is_specific =
                public.port().is_some() || !(is_on_another_port || is_loopback(page.host()));
            is_specific && covers(&public, &page, Some(default_port))
        };
        self.public_names().any(is_it)
    }

    fn public_names(&self) -> impl Iterator<Item = Authority> {
        self.hosts.iter().flatten().filter_map(|name| name.trim_end_matches('/').parse().ok())
    }

    fn check(&self, request: &Request) -> Result<()> {
        let value = |name| {
            request.headers().get(name).map(|value: &HeaderValue| value.to_str().unwrap_or(""))
        };
        let host = value(header::HOST);
        // A page that points its own name at 127.0.0.1 counts as the same origin, but shows here.
        if let Some(host) = host.filter(|host| !self.answers_to(host)) {
            let detail = format!("`{host}` is not among this server's `--allow-host` names");
            return Err(Problem::new(StatusCode::FORBIDDEN, "forbidden_host", detail));
        }
        if let Some(origin) = value(header::ORIGIN).filter(|_| !request.method().is_safe())
            && !self.is_own_page(origin, host.unwrap_or(""))
            && !is_listed(&self.origins, origin)
        {
            let detail = format!(
                "a page on `{origin}` may not write here; give a reverse proxy's name in \
                 `--allow-host`, or another site's origin in `--cors-origin`"
            );
            return Err(Problem::new(StatusCode::FORBIDDEN, "forbidden_origin", detail));
        }
        let credentials = value(header::AUTHORIZATION).and_then(|value| value.split_once(' '));
        let token = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|found| found.1);
        match &self.key {
            Some(key)
                if !is_public(request.uri().path())
                    && !token.is_some_and(|token| key.matches(token.trim())) =>
            {
                let detail = "this server needs its API key, as `Authorization: Bearer KEY`";
                Err(Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail))
            }
            _ => Ok(()),
        }
    }
}

/// A name without a port stands for every port.
fn covers(public: &Authority, given: &Authority, default_port: Option<u16>) -> bool {
    public.host().eq_ignore_ascii_case(given.host())
        && public.port_u16().is_none_or(|port| given.port_u16().or(default_port) == Some(port))
}

fn is_listed(list: &[String], item: &str) -> bool {
    list.iter()
        .any(|listed| listed == "*" || listed.trim_end_matches('/').eq_ignore_ascii_case(item))
}

fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

fn is_public(path: &str) -> bool {
    matches!(path, "/" | "/health" | "/openapi.json" | "/docs")
        || path.starts_with("/docs/")
        || path.starts_with("/web/")
}

pub(super) async fn guard(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Result<Response> {
    access.check(&request)?;
    let mut response = next.run(request).await;
    // Labels are user text: no browser may guess that a download is a page, or frame ours.
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response.headers_mut().insert(header::X_FRAME_OPTIONS, HeaderValue::from_static("DENY"));
    Ok(response)
}

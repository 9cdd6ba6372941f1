//! Ids, query parameters and waits, read strictly and refused as problems.

use std::str::FromStr;
use std::time::Duration;

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;
use uuid::Uuid;

use super::problem::{Problem, Result};
use crate::invalid::Invalid;
use crate::report::PageRange;
use crate::store::PageRequest;

/// The `{id}` of a route.
#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub(super) struct Id(pub Uuid);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        ids_in_path(parts).await.map(Self)
    }
}

/// The `{id}` and the `{other}` of a route.
#[derive(IntoParams)]
#[into_params(names("id", "other"), parameter_in = Path)]
pub(super) struct TwoIds(pub Uuid, pub Uuid);

impl<S: Send + Sync> FromRequestParts<S> for TwoIds {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        ids_in_path(parts).await.map(|(id, other)| Self(id, other))
    }
}

async fn ids_in_path<T: DeserializeOwned + Send>(parts: &mut Parts) -> Result<T> {
    let ids = Path::from_request_parts(parts, &()).await;
    let detail = || format!("nothing is at {}: an id is a UUID", parts.uri.path());
    ids.map(|Path(ids)| ids).map_err(|_| Problem::new(StatusCode::NOT_FOUND, "not_found", detail()))
}

/// The query string. `T` refuses the names that it does not know.
pub(super) struct Query<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parse_query(parts.uri.query().unwrap_or("")).map(Self)
    }
}

fn parse_query<T: DeserializeOwned>(query: &str) -> Result<T> {
    let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
    let refuse =
        |error| Problem::bad_parameter(format!("query parameter {}", Invalid::from(error)));
    serde_path_to_error::deserialize(pairs).map_err(refuse)
}

/// Names and values that are gathered from the query string and from form fields.
pub(super) type Pairs = Vec<(String, String)>;

pub(super) fn parse_pairs<T: DeserializeOwned>(pairs: &Pairs) -> Result<T> {
    parse_query(&form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish())
}

/// For a route without query parameters.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Nothing {}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct Paging {
    /// The most items to return.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    pub limit: Option<u32>,
    /// The `next` of the page before.
    #[param(pattern = "^[0-9]{1,18}$")]
    pub cursor: Option<String>,
}

impl Paging {
    pub fn checked(self) -> Result<PageRequest> {
        Ok(PageRequest { limit: self.limit()?, before: self.cursor(i64::MAX)? })
    }

    /// For a list that never changes, in which the cursor is a place.
    pub fn slice(self) -> Result<PageRange> {
        Ok(PageRange { length: self.limit()? as usize, start: self.cursor(0)? })
    }

    fn limit(&self) -> Result<u32> {
        Invalid::unless_within("limit", self.limit.unwrap_or(100), 1..=1000)
            .map_err(Problem::bad_parameter)
    }

    fn cursor<T: FromStr>(&self, first: T) -> Result<T> {
        let cursor = self.cursor.as_deref().map_or(Ok(first), str::parse);
        cursor.map_err(|_| Problem::bad_parameter("`cursor` must be the `next` of an earlier page"))
    }
}

const LONGEST_WAIT_SECONDS: f64 = 300.0;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct Wait {
    /// Hold the reply until it has ended, for at most this many seconds; more than 300 counts as
    /// 300. The header `Prefer: wait=` does the same.
    #[param(minimum = 0)]
    pub wait: Option<f64>,
}

impl Wait {
    pub fn patience(&self, headers: &HeaderMap) -> Result<Duration> {
        let preferences = headers.get_all("prefer").iter().filter_map(|value| value.to_str().ok());
        let mut preferences = preferences.flat_map(|value| value.split([',', ';']));
        // A preference that cannot be read is ignored, as RFC 7240 asks.
        let preferred =
            preferences.find_map(|item| item.trim().strip_prefix("wait=")?.parse::<u32>().ok());
        match self.wait.or(preferred.map(f64::from)).unwrap_or(0.0) {
            seconds if seconds >= 0.0 => {
                Ok(Duration::from_secs_f64(seconds.min(LONGEST_WAIT_SECONDS)))
            }
            _ => Err(Problem::bad_parameter("`wait` must be a number of seconds, 0 or more")),
        }
    }
}

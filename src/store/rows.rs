//! What all tables share: JSON and id columns, idempotency keys, and pages of rows.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sqlx::sqlite::SqliteRow;
use sqlx::{Row, SqliteExecutor};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Result, StoreError};

/// A JSON column, in which SQL's null reads as JSON's.
pub(super) fn json<T: DeserializeOwned>(row: &SqliteRow, column: &str) -> Result<T> {
    let text: Option<&str> = row.try_get(column)?;
    serde_json::from_str(text.unwrap_or("null")).map_err(|error| damaged(column, error))
}

pub(super) fn id(row: &SqliteRow, column: &str) -> Result<Uuid> {
    Uuid::parse_str(row.try_get(column)?).map_err(|error| damaged(column, error))
}

/// An enum that is stored by its name.
pub(super) fn named<T: DeserializeOwned>(row: &SqliteRow, column: &str) -> Result<T> {
    let name =
        serde::de::value::StrDeserializer::<serde::de::value::Error>::new(row.try_get(column)?);
    T::deserialize(name).map_err(|error| damaged(column, error))
}

/// The job or sweep that has an idempotency key, and the fingerprint of its request.
pub(crate) struct KeyHolder {
    pub id: Uuid,
    pub fingerprint: String,
}

pub(super) async fn holder_of_key(
    db: impl SqliteExecutor<'_>,
    query: &'static str,
    key: &str,
) -> Result<Option<KeyHolder>> {
    let holder = |row: SqliteRow| {
        Ok(KeyHolder { id: id(&row, "id")?, fingerprint: row.try_get("fingerprint")? })
    };
    sqlx::query(query).bind(key).fetch_optional(db).await?.map(holder).transpose()
}

pub(super) fn damaged(column: &str, error: impl std::fmt::Display) -> StoreError {
    StoreError::Other(format!("the stored `{column}` is damaged: {error}"))
}

#[derive(Clone, Copy)]
pub(crate) struct PageRequest {
    pub limit: u32,
    /// Only rows with a lower `seq`.
    pub before: i64,
}

/// One page of a list, newest first.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub(crate) struct Page<T> {
    pub items: Vec<T>,
    /// The `cursor` of the next page; null on the last.
    #[schema(required)]
    pub next: Option<String>,
}

impl<T> Page<T> {
    /// From up to one row more than was asked for, which shows that there is a next page.
    pub(super) fn of(
        rows: &[SqliteRow],
        request: PageRequest,
        read: fn(&SqliteRow) -> Result<T>,
    ) -> Result<Self> {
        let shown = &rows[..rows.len().min(request.limit as usize)];
        let last = shown.last().filter(|_| shown.len() < rows.len());
        let next = last.map(|row| row.try_get::<i64, _>("seq")).transpose()?;
        Ok(Self {
            items: shown.iter().map(read).collect::<Result<_>>()?,
            next: next.map(|seq| seq.to_string()),
        })
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

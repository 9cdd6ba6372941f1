//! A fault in a JSON request, with the place where it lies.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::Deserialize;
use serde_path_to_error::Segment;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
pub(crate) struct Invalid {
    /// A JSON Pointer (RFC 6901), relative to the value that was being read.
    pub pointer: String,
    pub detail: String,
    /// In a field that holds a script, the faulty line.
    pub line: Option<u32>,
}

impl Invalid {
    pub fn at(field: &str, detail: impl Into<String>) -> Self {
        Self::whole(detail).inside(field)
    }

    /// A fault of the value that was being read, and not of one field in it.
    pub fn whole(detail: impl Into<String>) -> Self {
        Self { pointer: String::new(), detail: detail.into(), line: None }
    }

    /// The same fault, seen from the object that holds the faulty one as `field`.
    pub fn inside(self, field: &str) -> Self {
        Self { pointer: format!("/{field}{}", self.pointer), ..self }
    }

    pub fn unless_within<T: PartialOrd + Display>(
        field: &str,
        value: T,
        allowed: RangeInclusive<T>,
    ) -> Result<T, Self> {
        if allowed.contains(&value) {
            return Ok(value);
        }
        let (low, high) = allowed.into_inner();
        let name = field.replace('/', ".");
        Err(Self::at(field, format!("`{name}` must be from {low} to {high}, not {value}")))
    }

    pub fn unknown<'a>(field: &str, given: &str, known: impl Iterator<Item = &'a str>) -> Self {
        let known = Vec::from_iter(known).join(", ");
        Self::at(field, format!("unknown {field} `{given}`; choose one of: {known}"))
    }
}

impl<E: Display> From<serde_path_to_error::Error<E>> for Invalid {
    fn from(error: serde_path_to_error::Error<E>) -> Self {
        let step = |segment: &Segment| match segment {
            Segment::Seq { index } => format!("/{index}"),
            Segment::Map { key } => format!("/{}", key.replace('~', "~0").replace('/', "~1")),
            Segment::Enum { .. } | Segment::Unknown => String::new(),
        };
        let pointer: String = error.path().iter().map(step).collect();
        let detail = match pointer.is_empty() {
            true => error.inner().to_string(),
            false => format!("`{}`: {}", error.path(), error.inner()),
        };
        Self { pointer, detail, line: None }
    }
}

/// Reads a typed value out of a JSON one.
pub(crate) fn decode<'a, T: Deserialize<'a>>(value: &'a serde_json::Value) -> Result<T, Invalid> {
    Ok(serde_path_to_error::deserialize(value)?)
}

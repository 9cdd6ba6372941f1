//! What a preview shows of a file.

use serde::Serialize;
use utoipa::ToSchema;

use super::options::{Alternative, ReadingOptions};

/// What most of a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ColumnKind {
    Empty,
    Integer,
    Decimal,
    Date,
    Text,
}

/// One column of a table, from its first 1,000 rows.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct ColumnSummary {
    /// Its header, or else its number from 1.
    pub name: String,
    pub kind: ColumnKind,
    /// How many different values it has.
    pub distinct: usize,
    /// `source`, `target`, `weight` or `time`; null if it is not read.
    #[schema(required)]
    pub role: Option<&'static str>,
}

/// What an upload would make of a file.
#[derive(Debug, Default, Serialize, ToSchema)]
pub(crate) struct Preview {
    /// Null if the file is ambiguous.
    #[schema(required)]
    pub reading: Option<ReadingOptions>,
    pub columns: Vec<ColumnSummary>,
    /// The first 20 rows of a table; of any other file, as many edges.
    pub rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub alternatives: Vec<Alternative>,
}

impl Preview {
    pub(super) const ROWS: usize = 20;
}

//! How a file was read, or could be: as upload options, and as a person would check it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::options::{DateOrder, Format, LabelSource, Options};

/// The upload options that read a file in one particular way.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub(crate) struct ReadingOptions {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<String>,
    /// For a truth file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comments: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dates: Option<DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labels: Option<LabelSource>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub member: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
}

impl ReadingOptions {
    pub fn of_format(format: Format) -> Self {
        Self { format: Some(format), ..Self::default() }
    }

    /// With whatever it leaves open taken from `options`.
    pub(super) fn beside(self, options: &Options) -> Self {
        let options = options.clone();
        Self {
            format: self.format.or(options.format),
            delimiter: self.delimiter.or(options.delimiter),
            header: self.header.or(options.header),
            columns: self.columns.or(options.columns),
            weight: self.weight.or(options.weight),
            column: self.column.or(options.column),
            comments: self.comments.or(options.comments),
            skip: self.skip.or(options.skip),
            missing: self.missing.or(options.missing),
            dates: self.dates.or(options.dates),
            encoding: self.encoding.or(options.encoding),
            labels: self.labels.or(options.labels),
            member: self.member.or(options.member),
            sheet: self.sheet.or(options.sheet),
        }
    }
}

/// Another way to read a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub(crate) struct Alternative {
    pub reading: ReadingOptions,
    pub description: String,
}

impl Alternative {
    pub(super) fn new(reading: ReadingOptions, description: &str) -> Self {
        Self { reading, description: description.into() }
    }
}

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

//! What a caller may say about a file, and the options that say how one was read or could be.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

/// A graph file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    #[serde(alias = "csv", alias = "tsv", alias = "edgelist")]
    Delimited,
    #[serde(alias = "mtx")]
    MatrixMarket,
    Dimacs,
    #[serde(alias = "tsplib")]
    Hcp,
    Metis,
    Pajek,
    Gml,
    Graphml,
    #[serde(alias = "json")]
    NodeLink,
    /// `{"edges": [["a", "b"], ...]}`.
    InlineEdges,
    #[serde(alias = "adjlist")]
    AdjacencyList,
    /// An adjacency matrix, as a table.
    Matrix,
    /// A table whose rows and columns are different nodes.
    TwoModeMatrix,
    Sif,
    Gexf,
    #[serde(alias = "cyjs")]
    Cytoscape,
    #[serde(alias = "jsonl", alias = "ndjson")]
    JsonLines,
}

impl Format {
    pub(super) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}

/// How to read a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Where a node's label comes from, in formats with node records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LabelSource {
    Id,
    Name,
}

/// Overrides for what is otherwise detected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Options {
    /// A name for the graph. By default, that of the uploaded file.
    #[param(max_length = 200)]
    pub name: Option<String>,
    /// The file's format, when its content does not show it.
    #[param(inline)]
    pub format: Option<Format>,
    /// Whether the first row names the columns.
    pub header: Option<bool>,
    /// One character, or `tab`, `comma`, `semicolon` or `space` (any run of spaces and tabs).
    pub delimiter: Option<String>,
    /// The role of each column, such as `source,target,weight` or `time,source,target`; or the header
    /// names or numbers of the two ends, such as `Person,Friend` or `2,3`.
    pub columns: Option<String>,
    /// The column or edge attribute that holds the weights; `none`; or `count` for how often each
    /// pair is listed. An unusable weight is then refused, where it would otherwise leave the graph
    /// unweighted.
    pub weight: Option<String>,
    /// The characters that start a comment line, or `none`. By default `#` and `%`.
    pub comments: Option<String>,
    /// The number of lines above the table.
    pub skip: Option<u32>,
    /// The text encoding, such as `windows-1251`. By default UTF-8, UTF-16 or Windows-1252.
    pub encoding: Option<String>,
    /// In formats with node records: label nodes by `id`, or by `name`, the default when all
    /// names are distinct.
    #[param(inline)]
    pub labels: Option<LabelSource>,
    /// In formats with node records: the attribute that holds each node's known community.
    pub truth: Option<String>,
    /// For a truth: the column that holds the communities, by name or number; or, without a file,
    /// the node attribute.
    pub column: Option<String>,
    /// The labels that mark a missing value, such as `NA,NULL`; or `none`. A row with one gives no edge.
    pub missing: Option<String>,
    /// The order in dates of which no day is over 12.
    #[param(inline)]
    pub dates: Option<DateOrder>,
    /// The file to read in an archive.
    pub member: Option<String>,
    /// The sheet to read in a workbook, by name or number.
    pub sheet: Option<String>,
    #[serde(skip)]
    #[param(ignore)]
    pub file_name: Option<String>,
}

impl Options {
    #[inline]
    pub(super) fn marks_missing(&self, label: &str) -> bool {
        let marks = self.missing.as_deref().filter(|&marks| marks != "none");
        marks.is_some_and(|marks| marks.split(',').any(|mark| mark == label))
    }
}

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

    /// Offers this reading to the caller, as an alternative.
    pub(super) fn described(self, description: impl Into<String>) -> Alternative {
        Alternative { reading: self, description: description.into() }
    }

    /// Fills in whatever this reading leaves open from `options`.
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

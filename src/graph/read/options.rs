//! What a caller may say about a file, and the limits on reading it.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::interrupt::Interrupt;

/// The longest line, XML element or JSON record.
pub(super) const MAX_LINE_BYTES: usize = 16 << 20;
/// The deepest nesting of JSON, XML or GML.
pub(crate) const MAX_NESTING: usize = 64;
pub(super) const MAX_LABEL_BYTES: usize = 4096;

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
    #[serde(skip)]
    #[param(ignore)]
    pub file_name: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub unpacked_bytes: u64,
    pub memory_bytes: u64,
    pub interrupt: Interrupt,
}

impl Limits {
    pub fn none() -> Self {
        Self { unpacked_bytes: u64::MAX, memory_bytes: u64::MAX, interrupt: Interrupt::default() }
    }
}

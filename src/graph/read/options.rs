//! What a caller may say about a file, and the options that say how one was read or could be.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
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
    #[serde(alias = "gv", alias = "graphviz")]
    Dot,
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

/// The mark before a number's decimals. The other may stand between its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// What becomes of a pair of weight 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Zeros {
    Omit,
    Keep,
}

/// What a pair weighs that is listed in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Mirrored {
    Sum,
    Mean,
}

/// Whether an edge's two ends are one kind of thing or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sides {
    One,
    Two,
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
    /// pair is listed.
    pub weight: Option<String>,
    /// The column or edge attribute that holds the times of a contact trace, or `none`.
    pub time: Option<String>,
    /// `omit`, the default, leaves out a pair of weight 0; `keep` makes it an edge that weighs nothing.
    #[param(inline)]
    pub zeros: Option<Zeros>,
    /// Whether a pair that is listed in both directions weighs the `sum` of the two, or their `mean`. By
    /// default the mean, if most pairs are listed both ways with one weight.
    #[param(inline)]
    pub mirrored: Option<Mirrored>,
    /// The decimal mark, where the numbers do not settle it.
    #[param(inline)]
    pub decimal: Option<DecimalMark>,
    /// `two` if an edge's ends are different kinds of thing. Nodes then get the attribute `side`, and
    /// labels start with `left:` or `right:` if the two sides share any.
    #[param(inline)]
    pub sides: Option<Sides>,
    /// The mark between several labels in one cell of an edge list, such as `;`. Each gets an edge.
    pub split: Option<String>,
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
    /// The labels that mark a missing value, such as `NA,NULL`; or `none`. A row with one, or then with an
    /// empty end, gives no edge.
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
        marks.is_some_and(|marks| label.is_empty() || marks.split(',').any(|mark| mark == label))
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zeros: Option<Zeros>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mirrored: Option<Mirrored>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sides: Option<Sides>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<String>,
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

impl Alternative {
    pub(super) fn header() -> Self {
        ReadingOptions { header: Some(true), ..<_>::default() }.described("a header")
    }

    pub(super) fn unweighted() -> Self {
        let none = ReadingOptions { weight: Some("none".into()), ..<_>::default() };
        none.described("an unweighted graph")
    }
}

impl ReadingOptions {
    pub fn of_format(format: Format) -> Self {
        Self { format: Some(format), ..Self::default() }
    }

    /// Offers this reading to the caller, who is advised to pass all of its options.
    pub(super) fn described(self, description: impl Into<String>) -> Alternative {
        Alternative { advice: Some(self.clone()), reading: self, description: description.into() }
    }

    /// Fills in whatever this reading leaves open from `options`.
    pub(super) fn beside(&self, options: &Options) -> Self {
        serde_json::from_value(self.fields_over(options)).unwrap_or_default()
    }

    /// `options`, with those of this reading in their place.
    pub(super) fn applied_to(&self, options: &Options) -> Options {
        let merged = serde_json::from_value(self.fields_over(options)).unwrap_or_default();
        Options { file_name: options.file_name.clone(), ..merged }
    }

    /// The two types have their fields' names in common.
    fn fields_over(&self, options: &Options) -> Value {
        let mut fields = fields_of(options);
        fields.extend(fields_of(self));
        fields.into()
    }

    /// As it would stand in a URL.
    fn as_query(&self) -> String {
        let escaped = |byte: u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"-_.,/".contains(&byte) => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        let pair = |(name, value): (String, Value)| {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            format!("{name}={}", String::from_iter(text.bytes().map(escaped)))
        };
        Vec::from_iter(fields_of(self).into_iter().map(pair)).join("&")
    }
}

fn fields_of(options: &impl Serialize) -> Map<String, Value> {
    if let Value::Object(fields) = json!(options) { fields } else { Map::new() }
}

/// Another way to read a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub(crate) struct Alternative {
    pub reading: ReadingOptions,
    pub description: String,
    /// The fewest options that ask for it, if a message is to quote them.
    #[serde(skip)]
    pub(super) advice: Option<ReadingOptions>,
}

/// Such as "`header=true` for a table with a header, or …"; `None` if there is nothing to advise.
pub(super) fn quote_advice(alternatives: &[Alternative]) -> Option<String> {
    let quote = |Alternative { advice, description, .. }: &Alternative| {
        Some(format!("`{}` for {description}", advice.as_ref()?.as_query()))
    };
    let quotes = Vec::from_iter(alternatives.iter().filter_map(quote));
    (!quotes.is_empty()).then(|| quotes.join(", or "))
}

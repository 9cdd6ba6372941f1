//! What is known of a graph without its edges.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::graph::generate::{self, Generator};
use crate::graph::read::{Format, ReadingOptions};
use crate::graph::{Attributes, Labels, Shape, Span};
use crate::invalid::Invalid;
use crate::run::timestamp::now;

pub(crate) const MAX_NAME_CHARS: usize = 200;

pub(crate) fn check_name(name: &str) -> Result<(), Invalid> {
    if name.chars().count() <= MAX_NAME_CHARS {
        return Ok(());
    }
    Err(Invalid::at("name", format!("`name` is limited to {MAX_NAME_CHARS} characters")))
}

/// Where a graph came from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum Source {
    File {
        format: Format,
    },
    Generator {
        #[schema(value_type = Object)]
        generator: serde_json::Value,
        seed: u64,
        /// The version of the generators that turns this spec into edges.
        version: u32,
    },
}

/// What is known of a graph's node attributes without their values. Stored graphs hold this shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct AttributeList {
    pub names: Vec<String>,
    pub bytes: u64,
    /// On the last table of them.
    pub notes: Vec<String>,
}

impl AttributeList {
    pub fn of(attributes: &Attributes, notes: Vec<String>) -> Self {
        Self { names: attributes.names(), bytes: attributes.heap_bytes(), notes }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GraphRecord {
    pub id: Uuid,
    pub name: String,
    pub nodes: u32,
    pub source: Source,
    pub shape: Option<Shape>,
    pub contacts: Option<Span>,
    pub dynamic: bool,
    pub weighted: bool,
    pub label_bytes: u64,
    pub has_truth: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub truth_notes: Vec<String>,
    pub truth_warnings: Vec<String>,
    /// Of a file, unless release 0.1.0 stored it.
    pub reading: Option<ReadingOptions>,
    pub attributes: AttributeList,
    pub created_at: String,
}

/// All that planning reads of a graph: a request may name nodes, but never looks at an edge.
pub(crate) struct GraphOutline {
    pub record: GraphRecord,
    pub labels: Labels,
}

/// A graph's warnings as clients see them: those on its file, and then those on its truth.
pub(crate) fn all_warnings(of_file: &[String], of_truth: &[String]) -> Vec<String> {
    let of_truth = of_truth.iter().map(|warning| format!("Truth: {warning}"));
    of_file.iter().cloned().chain(of_truth).collect()
}

impl GraphRecord {
    pub fn all_warnings(&self) -> Vec<String> {
        all_warnings(&self.warnings, &self.truth_warnings)
    }

    /// Whether it is a generator whose edges change for ever, and so has no shape.
    pub fn is_endless(&self) -> bool {
        self.dynamic && self.contacts.is_none()
    }

    /// The labels of a generated graph, whose nodes are numbered from 0.
    pub fn numbered_labels(&self) -> Labels {
        Labels::Consecutive { first: 0, count: self.nodes }
    }

    /// A new static graph, with nothing else known of it yet.
    pub fn new(name: String, nodes: u32, source: Source) -> Self {
        Self {
            id: Uuid::new_v4(),
            name,
            nodes,
            source,
            shape: None,
            contacts: None,
            dynamic: false,
            weighted: false,
            label_bytes: 0,
            has_truth: false,
            notes: Vec::new(),
            warnings: Vec::new(),
            truth_notes: Vec::new(),
            truth_warnings: Vec::new(),
            reading: None,
            attributes: AttributeList::default(),
            created_at: now(),
        }
    }

    /// The record of a spec that has yet to be generated.
    pub fn of_spec(spec: &Value, seed: u64, name: Option<String>) -> Result<Self, Invalid> {
        let Generator { forecast, weights, .. } =
            Generator::parse(spec).map_err(|invalid| invalid.inside("generator"))?;
        let source =
            Source::Generator { generator: spec.clone(), seed, version: generate::VERSION };
        let name = name.unwrap_or_else(|| spec["model"].as_str().unwrap_or_default().to_owned());
        Ok(Self {
            has_truth: forecast.has_truth,
            dynamic: forecast.endless.is_some(),
            weighted: weights.is_some(),
            ..Self::new(name, forecast.nodes, source)
        })
    }
}

//! What a file says of its nodes, beside their labels.

use serde::{Deserialize, Serialize};

use super::labels::{Labels, TextList};

/// The names under which writers repeat a node's label.
const LABEL_NAMES: [&str; 3] = ["name", "label", "value"];

/// Stored graphs hold this shape.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Attributes(Vec<NodeAttribute>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct NodeAttribute {
    pub name: String,
    /// By node, as the file spelled them; empty where a node has none.
    pub values: TextList,
}

impl Attributes {
    /// The most that a graph keeps.
    pub const LIMIT: usize = 256;

    /// In the order of their names, without those that are empty or only repeat the labels.
    pub fn new(mut all: Vec<NodeAttribute>, labels: &Labels) -> Self {
        let repeats_labels = |NodeAttribute { name, values }: &NodeAttribute| {
            LABEL_NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
                && (0..labels.len())
                    .all(|node| values.get(node as usize) == labels.get(node).trim())
        };
        all.retain(|attribute| attribute.values.text_bytes() > 0 && !repeats_labels(attribute));
        all.sort_by(|a, b| a.name.cmp(&b.name));
        Self(all)
    }

    /// With `newer` in place of those of the same names.
    pub fn updated(mut self, newer: Self, labels: &Labels) -> Self {
        self.0.retain(|old| newer.get(&old.name).is_none());
        self.0.extend(newer.0);
        Self::new(self.0, labels)
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|attribute| attribute.name.clone()).collect()
    }

    pub fn get(&self, name: &str) -> Option<&TextList> {
        self.0.iter().find(|attribute| attribute.name == name).map(|attribute| &attribute.values)
    }

    pub fn into_list(self) -> Vec<NodeAttribute> {
        self.0
    }

    pub fn heap_bytes(&self) -> u64 {
        self.0.iter().map(|attribute| attribute.values.heap_bytes()).sum()
    }
}

//! Node records as a file lists them, each with any attributes.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::interner::is_unfit;
use crate::graph::NodeId;
use crate::graph::attributes::{Attributes, NodeAttribute};
use crate::graph::labels::{Labels, TextList};
use crate::graph::read::{MAX_LINE_BYTES, Notes, Result, too_long};

#[derive(Default)]
pub(crate) struct NodeRecords {
    /// One column for each attribute. Its values are by record, and end with the last record that
    /// has one.
    columns: Vec<NodeAttribute>,
    places: HashMap<String, usize>,
    count: usize,
    text_bytes: u64,
    values_beyond_limit: u64,
}

impl NodeRecords {
    /// Adds a record. Of two values with one name, the first is kept.
    pub fn add<'a>(&mut self, values: impl IntoIterator<Item = (&'a str, &'a str)>) {
        for (name, value) in values {
            // Every value must survive export, and XML cannot hold most control characters.
            let [name, value] = [name, value].map(|text| text.replace(is_unfit, " "));
            let (name, value) = (name.trim(), value.trim());
            if name.is_empty() || value.is_empty() {
                continue;
            }
            let count = self.count;
            let Some(column) = self.column_or_new(name) else {
                self.values_beyond_limit += 1;
                continue;
            };
            if column.len() <= count {
                (column.len()..count).for_each(|_| column.push(""));
                column.push(value);
                self.text_bytes += value.len() as u64;
            }
        }
        self.count += 1;
    }

    fn column_or_new(&mut self, name: &str) -> Option<&mut TextList> {
        if !self.places.contains_key(name) && self.columns.len() < Attributes::LIMIT {
            self.places.insert(name.to_owned(), self.columns.len());
            self.columns.push(NodeAttribute { name: name.to_owned(), values: TextList::default() });
            self.text_bytes += name.len() as u64;
        }
        Some(&mut self.columns[*self.places.get(name)?].values)
    }

    /// Adds an attribute with a value for each record. It gets `_` after a name that is taken, and the
    /// name that it got is returned.
    pub fn add_column<'a>(
        &mut self,
        name: &str,
        values: impl Iterator<Item = Cow<'a, str>>,
    ) -> Option<String> {
        let mut name = name.to_owned();
        while self.places.contains_key(&name) {
            name.push('_');
        }
        let column = self.column_or_new(&name)?;
        values.for_each(|value| column.push(&value));
        Some(name)
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The records' peak memory in a graph of `nodes`, when they are held as read, by node, and
    /// packed.
    pub fn bytes(&self, nodes: u64) -> u64 {
        5 * self.text_bytes + 32 * self.columns.len() as u64 * nodes.max(self.count as u64)
    }

    /// Each record's value of an attribute, whose name may be in any case.
    pub fn column(&self, name: &str) -> Option<impl Iterator<Item = &str> + Clone> {
        let in_any_case =
            || self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name));
        let values = &self.columns[self.places.get(name).copied().or_else(in_any_case)?].values;
        Some((0..self.count).map(|record| value_of(values, record)))
    }

    /// `nodes` has each record's node. Of two records of one node, the later is kept.
    pub fn into_attributes(
        self,
        nodes: &[NodeId],
        labels: &Labels,
        notes: &mut Notes,
    ) -> Attributes {
        let limit = Attributes::LIMIT;
        notes.count(
            self.values_beyond_limit,
            &format!("# value[ was|s were] dropped, of attributes beyond the first {limit}."),
        );
        if self.columns.is_empty() {
            return Attributes::default();
        }
        let mut record_of = vec![usize::MAX; labels.len() as usize];
        nodes.iter().enumerate().for_each(|(record, &node)| record_of[node as usize] = record);
        let by_node = |NodeAttribute { name, values: by_record }| {
            let mut values = TextList::default();
            record_of.iter().for_each(|&record| values.push(value_of(&by_record, record)));
            NodeAttribute { name, values }
        };
        Attributes::new(self.columns.into_iter().map(by_node).collect(), labels)
    }
}

fn value_of(column: &TextList, record: usize) -> &str {
    if record < column.len() { column.get(record) } else { "" }
}

/// The names and values of one node or edge while it is read, within the limit on one record.
#[derive(Default)]
pub(crate) struct RecordValues {
    list: Vec<(String, String)>,
    bytes: usize,
}

impl RecordValues {
    pub fn push(&mut self, name: &str, value: &str) -> Result<()> {
        self.bytes += name.len() + value.len() + size_of::<(String, String)>();
        self.list.push((name.to_owned(), value.to_owned()));
        if self.bytes > MAX_LINE_BYTES { Err(too_long("one record")) } else { Ok(()) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.list.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

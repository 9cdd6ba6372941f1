//! Whether nodes that have records are labelled by their ids or by their names.

use super::interner::{Interner, Key};
use super::records::NodeRecords;
use crate::graph::NodeId;
use crate::graph::labels::Labels;
use crate::graph::read::{LabelSource, Notes, Result, excerpt, invalid};

/// The nodes' names, where they are to be the labels.
pub(super) struct Names {
    pub labels: Labels,
    /// The new id of each record's node.
    pub nodes: Vec<NodeId>,
}

/// Checks the records, of which `nodes` has each one's node among the `ids`. Returns the names if that
/// is wanted and safe. `attributes` may hold them, the likeliest first.
pub(super) fn choose(
    records: &NodeRecords,
    nodes: &[NodeId],
    ids: &Labels,
    attributes: &[&str],
    wanted: Option<LabelSource>,
    notes: &mut Notes,
) -> Result<Option<Names>> {
    let mut has_record = vec![false; ids.len() as usize];
    for &node in nodes {
        if std::mem::replace(&mut has_record[node as usize], true) {
            return Err(invalid(format!("two nodes have the id {}", excerpt(&ids.get(node)))));
        }
    }
    let unrecorded = u64::from(ids.len()) - nodes.len() as u64;
    notes.count(unrecorded, "# node[ is|s are] named by an edge but not declared.");

    let has_names = attributes.iter().any(|name| records.column(name).is_some());
    if wanted == Some(LabelSource::Id) || (wanted.is_none() && !has_names) {
        return Ok(None);
    }
    let names = distinct_names(records, attributes).filter(|_| unrecorded == 0);
    if names.is_none() {
        if wanted.is_some() {
            return Err(invalid("`labels=name` needs a distinct name on every node"));
        }
        notes.add("The nodes' names are not all there and distinct, so ids are the labels.");
    }
    Ok(names)
}

/// By the first attribute that names every node; or else by two, of which the second fills the first
/// one's gaps.
fn distinct_names(records: &NodeRecords, attributes: &[&str]) -> Option<Names> {
    let attributes = if attributes.is_empty() { &["label", "name"] } else { attributes };
    let columns = Vec::from_iter(attributes.iter().filter_map(|name| records.column(name)));
    let filled = || {
        let [first, second] = &columns[..] else { return None };
        let both = first.clone().zip(second.clone());
        as_labels(both.map(|(own, other)| if own.is_empty() { other } else { own }))
    };
    columns.iter().find_map(|column| as_labels(column.clone())).or_else(filled)
}

/// Returns `None` unless all are there and distinct.
fn as_labels<'a>(names: impl Iterator<Item = &'a str>) -> Option<Names> {
    let mut interner = Interner::default();
    interner.are_labels_declared = true;
    let mut nodes: Vec<Key> = names.map(|name| interner.key(name).ok()).collect::<Option<_>>()?;
    let labels = interner.number(&mut [&mut nodes], &mut Notes::default());
    (labels.len() as usize == nodes.len()).then_some(Names { labels, nodes })
}

//! Files that say something of the nodes of a graph that is already there.
//!
//! - `truth.rs` reads known communities, from a table or from JSON.
//! - `attributes.rs` reads a table of attributes.
//! - `node_table.rs` has what both share: opening a table of nodes, and finding nodes by label.

mod attributes;
mod node_table;
mod truth;

use std::io::{Read, Seek};

use super::build::truth_of_values;
use super::input::{Extent, Request, Source, Text, Wanted, with_text};
use super::{Limits, Notes, Options, Result, excerpt, invalid};
use crate::graph::{Attributes, Labels, Truth};

pub(crate) fn read_truth(
    file: &mut (impl Read + Seek),
    labels: &Labels,
    options: &Options,
    limits: &Limits,
) -> Result<(Truth, Notes)> {
    read_with(truth::read, file, labels, Request { wanted: Wanted::Nodes, options, limits })
}

pub(crate) fn read_attributes(
    file: &mut (impl Read + Seek),
    labels: &Labels,
    options: &Options,
    limits: &Limits,
) -> Result<(Attributes, Notes)> {
    read_with(attributes::read, file, labels, Request { wanted: Wanted::Nodes, options, limits })
}

fn read_with<T>(
    read: fn(&mut Text, &Source, &Labels, &mut Notes) -> Result<T>,
    file: &mut (impl Read + Seek),
    labels: &Labels,
    request: Request,
) -> Result<(T, Notes)> {
    with_text(file, request, Extent::Whole, |text, source| {
        let mut notes = Notes::default();
        let found = read(text, source, labels, &mut notes)?;
        notes.routine.extend(source.origin_notes(text));
        Ok((found, notes))
    })
}

/// The truth that the attribute called `name` gives.
pub(crate) fn truth_of_attribute(
    attributes: &Attributes,
    name: &str,
    options: &Options,
) -> Result<(Truth, Notes)> {
    let shown = excerpt(name);
    let values = attributes.get(name).ok_or_else(|| {
        let known = Vec::from_iter(attributes.names().iter().map(|name| excerpt(name)));
        let known = if known.is_empty() { "none".into() } else { known.join(", ") };
        invalid(format!(
            "without a file, `column` names a node attribute. The graph has {known}, and not {shown}"
        ))
    })?;
    let mut notes = Notes::default();
    notes.add(format!("The communities were read from the attribute {shown}."));
    let nodes = values.len() as u32;
    let by_node = (0..nodes).map(|node| (node, values.get(node as usize)));
    Ok((truth_of_values(by_node, nodes, options, &mut notes)?, notes))
}

//! Tables of node attributes.

use super::node_table;
use super::node_table::{NodeFinder, column_asked_for, describe_column, node_column};
use crate::graph::export::unguarded;
use crate::graph::read::build::NodeRecords;
use crate::graph::read::input::{Source, Text};
use crate::graph::read::table::{Fields, profile};
use crate::graph::read::{Notes, Result, excerpt, invalid};
use crate::graph::{Attributes, Labels};

/// Every column but the nodes' becomes an attribute. `columns` may name the nodes' column.
pub(super) fn read(
    text: &mut Text,
    &Source { options, limits, .. }: &Source,
    labels: &Labels,
    notes: &mut Notes,
) -> Result<Attributes> {
    let mut table = node_table::open(text, labels, options, notes)?;
    let own = match &options.columns {
        Some(asked) => column_asked_for(&table, "columns", asked)?,
        None => node_column(&table, &profile(&table), labels),
    };
    table.columns = [own, usize::from(own == 0)];
    let name = |place: usize| match &table.header {
        Some(header) => header.get(place).to_owned(),
        None => format!("column{}", place + 1),
    };
    let names = Vec::from_iter((0..table.width).map(name));

    let (mut finder, mut records, mut nodes) =
        (NodeFinder::new(labels), NodeRecords::default(), Vec::new());
    let (mut has_row, mut row) = (vec![false; labels.len() as usize], Fields::default());
    while let Some(line) = table.next_row(text, &mut row)? {
        let label = table.required(&row, 0).map_err(|error| error.on(line))?;
        let Some(node) = finder.node(label) else { continue };
        if std::mem::replace(&mut has_row[node as usize], true) {
            return Err(invalid(format!("the node {} has a second row", excerpt(label))).on(line));
        }
        let others = names.iter().zip(row.iter()).enumerate().filter(|&(place, _)| place != own);
        records.add(others.map(|(_, (name, value))| (name.as_str(), unguarded(value))));
        nodes.push(node);
        limits.check_memory("the table", records.bytes(labels.len().into()))?;
    }
    let attributes = records.into_attributes(&nodes, labels, notes);
    finder.finish(!attributes.names().is_empty(), "an attribute", "table", notes)?;
    table.note_skipped(notes);
    notes.add(format!("The nodes were read from {}.", describe_column(&table, own)));
    Ok(attributes)
}

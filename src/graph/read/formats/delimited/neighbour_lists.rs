//! Tables with a node and all its neighbours in each row: adjacency lists, and Cytoscape's SIF.

use crate::graph::read::build::Collector;
use crate::graph::read::input::Text;
use crate::graph::read::table::{Fields, Table, TableLayout};
use crate::graph::read::{Result, invalid};

/// In SIF, the second field of a row says how the others are related.
pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    layout: TableLayout,
    graph: &mut Collector,
) -> Result<()> {
    let has_relation = layout == TableLayout::Sif;
    table.columns_are_stated = true;
    let has_colons = table.cells(0).all(|node| node.ends_with(':'));
    let add = |row: &Fields, graph: &mut Collector| {
        let node = row.get(0).strip_suffix(':').filter(|_| has_colons).unwrap_or(row.get(0));
        graph.declare(node)?;
        if has_relation && row.width() == 2 {
            return Err(invalid("a relation has no target"));
        }
        let neighbours =
            row.iter().skip(1 + usize::from(has_relation)).filter(|cell| !cell.is_empty());
        for neighbour in neighbours.filter(|cell| !graph.options.marks_missing(cell)) {
            graph.edge(node, neighbour)?;
        }
        Ok(())
    };

    // Nodes without neighbours at the top of the file look like a title.
    for row in table.take_title_if(|row| row.width() == 1 && !row.get(0).contains(' ')) {
        add(&row, graph)?;
    }
    let mut row = Fields::default();
    while let Some(line) = table.next_row(text, &mut row)? {
        add(&row, graph).map_err(|error| error.on(line))?;
    }
    Ok(())
}

//! Tables that are an adjacency matrix or a two-mode one, with or without labels.

use hashbrown::HashSet;

use crate::graph::read::build::{Collector, Key};
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    Fields, MatrixLayout, Table, cell_value, is_missing, is_number, is_same_label,
};
use crate::graph::read::{ReadError, Result, excerpt, invalid};
use crate::random::mix;

struct Matrix {
    layout: MatrixLayout,
    /// The node of each column.
    columns: Vec<Key>,
    /// Where the nodes of rows come from.
    row_nodes: RowNodes,
    rows_read: usize,
    /// Each cell adds a hash, with opposite signs on the two sides of the diagonal. So this ends as
    /// 0 in a symmetric matrix.
    imbalance: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum RowNodes {
    /// The nodes of the columns, in their order.
    Columns,
    Labelled,
    /// The rows' labels or numbers with `left:` before them, since they would be taken for those of
    /// the columns.
    Prefixed,
}

pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    layout: MatrixLayout,
    graph: &mut Collector,
) -> Result<()> {
    table.columns_are_stated = true;
    let mut row = Fields::default();
    if layout.has_top_labels && !table.has_header_row {
        table.next_row(text, &mut row)?;
        table.header = Some(row.clone());
        table.sample.drain(..table.sample.len().min(1));
    }
    let mut matrix =
        Matrix::open(table, layout, graph).map_err(|error| error.on(table.first_line))?;
    table.header = None;
    while let Some(line) = table.next_row(text, &mut row)? {
        matrix.read_row(&row, graph).map_err(|error| error.on(line))?;
    }

    if layout.is_two_mode {
        return Ok(());
    }
    if matrix.rows_read != matrix.columns.len() && matrix.row_nodes == RowNodes::Columns {
        return Err(matrix.not_square().on(text.line));
    }
    if !layout.has_top_labels && !layout.has_left_labels {
        graph.notes.add("The matrix has no labels, so its nodes are numbered from 0.");
    }
    // A symmetric matrix has each edge twice, and its weight must count once.
    if matrix.imbalance == 0 {
        graph.keep_one_direction();
    }
    Ok(())
}

impl Matrix {
    fn open(table: &Table, layout: MatrixLayout, graph: &mut Collector) -> Result<Self> {
        let width = table.sample.iter().chain(&table.header).map(Fields::width).max().unwrap_or(0);
        let count = width.saturating_sub(usize::from(layout.has_left_labels));
        let mut top: Vec<String> = match table.header.as_ref().filter(|_| layout.has_top_labels) {
            Some(header) => {
                let corner = header.width().saturating_sub(count);
                header.iter().skip(corner).take(count).map(str::to_owned).collect()
            }
            None => (0..count).map(|number| number.to_string()).collect(),
        };
        let left = Vec::from_iter(table.cells(0).filter(|_| layout.has_left_labels));

        let known = HashSet::<&str>::from_iter(top.iter().map(String::as_str));
        let are_known = |label: &&str| known.contains(label);
        let is_numbered = left.iter().all(|label| is_number(label));
        let are_both_numbered = is_numbered && top.iter().all(|label| is_number(label));
        let row_nodes = if !layout.is_two_mode {
            let is_labelled =
                layout.has_top_labels && !left.is_empty() && left.iter().all(are_known);
            if is_labelled { RowNodes::Labelled } else { RowNodes::Columns }
        } else if left.is_empty() || left.iter().any(are_known) || are_both_numbered {
            RowNodes::Prefixed
        } else {
            RowNodes::Labelled
        };
        drop(known);
        if row_nodes == RowNodes::Prefixed {
            top.iter_mut().for_each(|label| label.insert_str(0, "right:"));
            graph.note_two_sides();
        } else if !layout.is_two_mode && !layout.has_top_labels && layout.has_left_labels {
            if left.len() != count {
                return Err(invalid("a matrix this large needs its labels along the top too"));
            }
            top = left.iter().map(|&label| label.to_owned()).collect();
        } else if row_nodes == RowNodes::Columns
            && !left.is_empty()
            && top.iter().zip(&left).all(|(top, left)| is_same_label(top, left))
        {
            top.iter_mut()
                .for_each(|label| *label = label.trim_start_matches(['V', 'X']).to_owned());
        }
        let columns = top.iter().map(|label| graph.declare(label)).collect::<Result<_>>()?;
        Ok(Self { layout, columns, row_nodes, rows_read: 0, imbalance: 0 })
    }

    fn not_square(&self) -> ReadError {
        let columns = self.columns.len();
        invalid(format!(
            "the matrix has {columns} columns, but not as many rows; pass `format=two-mode-matrix` if they are different nodes"
        ))
    }

    fn node_of(&self, row: &Fields, graph: &mut Collector) -> Result<Key> {
        match self.row_nodes {
            RowNodes::Columns => {
                self.columns.get(self.rows_read).copied().ok_or_else(|| self.not_square())
            }
            RowNodes::Labelled => graph.declare(row.get(0)),
            RowNodes::Prefixed if self.layout.has_left_labels => {
                graph.declare(&format!("left:{}", row.get(0)))
            }
            RowNodes::Prefixed => graph.declare(&format!("left:{}", self.rows_read)),
        }
    }

    fn read_row(&mut self, row: &Fields, graph: &mut Collector) -> Result<()> {
        let node = self.node_of(row, graph)?;
        self.rows_read += 1;
        let first = usize::from(self.layout.has_left_labels);
        let expected = first + self.columns.len();
        if row.width() > expected || row.len() < expected && !self.layout.has_left_labels {
            let cells = row.width();
            return Err(invalid(format!(
                "this row has {cells} cells where the matrix has {expected}"
            )));
        }

        for (cell, &other) in row.iter().skip(first).zip(&self.columns) {
            let value =
                cell_value(cell).or_else(|| (cell.is_empty() || is_missing(cell)).then_some(0.0));
            let value = value
                .ok_or_else(|| invalid(format!("the cell {} is not a number", excerpt(cell))))?;
            if value == 0.0 {
                continue;
            }
            graph.pair([node, other])?;
            if value != 1.0 {
                graph.weigh_unnamed(Some(cell))?;
            }
            let hash = mix(mix(u64::from(node.min(other)) << 32 | u64::from(node.max(other)))
                ^ value.to_bits());
            self.imbalance =
                self.imbalance.wrapping_add(hash.wrapping_mul(node.cmp(&other) as u64));
        }
        Ok(())
    }
}

//! Tables that are an adjacency matrix or a two-mode one, with or without labels.

use hashbrown::HashSet;

use crate::graph::read::build::{Collector, Key, Separation, Side};
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    Fields, MatrixLayout, Table, adds_up, cell_value, is_blank, is_number, is_same_label,
    is_total_row, without_stars,
};
use crate::graph::read::values::Number;
use crate::graph::read::{
    Alternative, Format, Notes, ReadError, ReadingOptions, Result, Sides, counted, excerpt, invalid,
};

struct Matrix {
    layout: MatrixLayout,
    /// The label of each column, and its node unless the label marks a missing one.
    top: Vec<String>,
    columns: Vec<Option<Key>>,
    row_nodes: RowNodes,
    rows_read: usize,
    /// How many cells are no numbers, and the first of them.
    unreadable: u64,
    first_unreadable: Option<String>,
}

/// Where the nodes of rows come from.
#[derive(Clone, Copy, PartialEq)]
enum RowNodes {
    /// The nodes of the columns, in their order.
    Columns,
    Labelled,
    /// From 0.
    Numbered,
}

pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    layout: MatrixLayout,
    graph: &mut Collector,
) -> Result<()> {
    table.columns_are_stated = true;
    graph.weights.is_one_implied = true;
    let mut row = Fields::default();
    if layout.has_top_labels && !table.has_header_row {
        table.next_row(text, &mut row)?;
        table.header = Some(row.clone());
        table.sample.drain(..table.sample.len().min(1));
    }
    let mut matrix =
        Matrix::open(table, layout, graph).map_err(|error| error.on(table.first_line))?;
    table.header = None;
    let (mut total_rows, mut do_totals_add_up) = (0, true);
    while let Some(line) = table.next_row(text, &mut row)? {
        if layout.has_left_labels && matrix.is_total_row(row.get(0)) {
            total_rows += 1;
            continue;
        }
        do_totals_add_up &= !layout.has_total_column || adds_up(&row, matrix.columns.len() + 1);
        matrix.read_row(&row, graph).map_err(|error| error.on(line))?;
    }

    graph.notes.count(total_rows, "# row[ is|s are] named as totals, and [was|were] passed over.");
    if let Some(cell) = &matrix.first_unreadable {
        let start =
            counted(matrix.unreadable, "# cell[ is no number|s are no numbers], and gave no edge");
        graph.notes.warn(format!("{start}. The first is {cell}."));
    }
    let passed_over = "The last column is named as totals, and was passed over";
    if !do_totals_add_up {
        graph.notes.warn(format!(
            "{passed_over}, though it is not the sum of the others. If it is a node, rename it."
        ));
    } else if layout.has_total_column {
        graph.notes.add(format!("{passed_over}."));
    }
    if matrix.rows_read != matrix.columns.len() && matrix.row_nodes == RowNodes::Columns {
        return Err(matrix.not_square().on(text.line));
    }
    if !layout.is_two_mode && !layout.has_top_labels && !layout.has_left_labels {
        graph.notes.add("The matrix has no labels, so its nodes are numbered from 0.");
    }
    Ok(())
}

fn declare(side: Side, label: &str, graph: &mut Collector) -> Result<Option<Key>> {
    (!graph.options.marks_missing(label)).then(|| graph.declare_on(side, label)).transpose()
}

/// A pivot table of users by films can be square, with the same numbers along both sides.
fn question_numbered_square(table: &Table, top: &[String], notes: &mut Notes) {
    let Some(corner) = table.name_of(0).filter(|name| !is_number(name)) else { return };
    let cell = |row: usize, column: usize| {
        table.sample.get(row).and_then(|row| cell_value(row.get(column + 1)))
    };
    let side = top.len().min(table.sample.len());
    let is_symmetric = || (0..side).all(|a| (0..a).all(|b| cell(a, b) == cell(b, a)));
    let has_diagonal = (0..side).any(|place| cell(place, place).is_some_and(|value| value != 0.0));
    if top.iter().all(|label| is_number(label)) && has_diagonal && !is_symmetric() {
        let sentence = format!(
            "The rows and columns of {} have the same numbers, and were read as one set of nodes.",
            excerpt(corner)
        );
        notes.doubt(sentence, [as_two_mode()]);
    }
}

fn as_two_mode() -> Alternative {
    ReadingOptions::of_format(Format::TwoModeMatrix)
        .described("rows and columns that are different nodes")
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
        top.truncate(count - usize::from(layout.has_total_column));
        let mut matrix = Self {
            layout,
            top,
            columns: Vec::new(),
            row_nodes: RowNodes::Columns,
            rows_read: 0,
            unreadable: 0,
            first_unreadable: None,
        };
        let left =
            table.cells(0).filter(|label| layout.has_left_labels && !matrix.is_total_row(label));
        let left = Vec::from_iter(left);

        if layout.is_two_mode {
            matrix.row_nodes =
                if layout.has_left_labels { RowNodes::Labelled } else { RowNodes::Numbered };
            let mut labels = left.iter().copied().chain(matrix.top.iter().map(String::as_str));
            let is_numbered = left.is_empty() || labels.all(is_number);
            let shared = "Some labels are those of a row and of a column.";
            graph.separation = Some(match graph.options.format {
                _ if is_numbered => Separation::Numbered,
                Some(Format::TwoModeMatrix) => Separation::Stated,
                _ => Separation::Guessed(shared.into()),
            });
        } else if layout.has_top_labels && layout.has_left_labels {
            matrix.match_labels(&left, &mut graph.notes);
            if graph.options.format.is_none() {
                question_numbered_square(table, &matrix.top, &mut graph.notes);
            }
        } else if layout.has_left_labels {
            if left.len() != count {
                return Err(invalid("a matrix this large needs its labels along the top too"));
            }
            matrix.top = left.iter().map(|&label| label.to_owned()).collect();
        }
        let declare = |label: &String| declare(Side::Right, label, graph);
        matrix.columns = matrix.top.iter().map(declare).collect::<Result<_>>()?;
        Ok(matrix)
    }

    fn is_total_row(&self, label: &str) -> bool {
        is_total_row(label, self.top.iter().map(String::as_str))
    }

    /// Settles which row is which column's node, in a matrix with one set of nodes. `left` is the sample.
    fn match_labels(&mut self, left: &[&str], notes: &mut Notes) {
        let known = HashSet::<String>::from_iter(self.top.iter().cloned());
        let Some(stranger) = left.iter().position(|label| !known.contains(*label)) else {
            self.row_nodes = RowNodes::Labelled;
            return;
        };
        let side_by_side = || self.top.iter().zip(left.iter().copied());
        if side_by_side().all(|(top, left)| top.strip_prefix(['V', 'X']) == Some(left)) {
            self.top
                .iter_mut()
                .for_each(|label| *label = label.trim_start_matches(['V', 'X']).into());
            return;
        }
        // pandas numbers the rows of a matrix whose columns have names.
        let is_renumbered =
            !side_by_side().any(|(top, left)| is_same_label(top, left) || known.contains(left));
        if is_renumbered {
            return;
        }

        let row = excerpt(left[stranger]);
        if side_by_side().all(|(top, left)| top == left || !known.contains(left))
            && stranger < self.top.len()
        {
            let column = excerpt(&self.top[stranger]);
            notes.warn(format!(
                "The labels down the side are not all those along the top. Rows and columns were matched by their \
                 order, so the row {row} and the column {column} are one node."
            ));
        } else {
            self.row_nodes = RowNodes::Labelled;
            let sentence = format!(
                "The rows and the columns share only some of their labels, as a triangle without its diagonal does; \
                 {row} has no column. They were read as one set of nodes."
            );
            notes.doubt(sentence, [as_two_mode()]);
        }
    }

    fn not_square(&self) -> ReadError {
        let columns = self.columns.len();
        invalid(format!("the matrix has {columns} columns, but not as many rows"))
            .offering([as_two_mode()])
    }

    fn node_of(&self, row: &Fields, graph: &mut Collector) -> Result<Option<Key>> {
        let label = match self.row_nodes {
            RowNodes::Columns => self.top.get(self.rows_read).ok_or_else(|| self.not_square())?,
            RowNodes::Labelled => row.get(0),
            RowNodes::Numbered => &self.rows_read.to_string(),
        };
        declare(Side::Left, label, graph)
    }

    fn read_row(&mut self, row: &Fields, graph: &mut Collector) -> Result<()> {
        let node = self.node_of(row, graph)?;
        self.rows_read += 1;
        let first = usize::from(self.layout.has_left_labels);
        let expected = first + self.columns.len() + usize::from(self.layout.has_total_column);
        if row.width() > expected || row.len() < expected && !self.layout.has_left_labels {
            let cells = row.width();
            return Err(invalid(format!(
                "this row has {cells} cells where the matrix has {expected}"
            )));
        }

        let has_diagonal = !self.layout.is_two_mode && graph.options.sides != Some(Sides::Two);
        for (cell, &other) in row.iter().skip(first).zip(&self.columns) {
            let (Some(node), Some(other)) = (node, other) else { continue };
            let value = cell_value(cell).unwrap_or_else(|| {
                if !is_blank(cell) {
                    self.unreadable += 1;
                    self.first_unreadable.get_or_insert_with(|| excerpt(cell));
                }
                0.0
            });
            if value == 0.0 {
                continue;
            }
            graph.pair([node, other])?;
            // A matrix of zeros and ones is unweighted, whatever its diagonal has.
            let is_one =
                cell == "1" || value == 1.0 && Number::parse(cell).is_none_or(Number::is_one);
            if !(is_one || has_diagonal && node == other) {
                graph.weigh_unnamed(Some(without_stars(cell)));
            }
        }
        Ok(())
    }
}

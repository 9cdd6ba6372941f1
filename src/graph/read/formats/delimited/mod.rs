//! Graphs in delimited tables. This file finds the layout, and calls the reader of that layout.
//!
//! - `edge_list.rs` reads one edge a row, and `integer_rows.rs` is its fast path.
//! - `weight_column.rs` and `time_column.rs` find an edge list's weights and times.
//! - `neighbour_lists.rs` reads adjacency lists and SIF.
//! - `matrix.rs` reads adjacency and two-mode matrices.

mod edge_list;
mod integer_rows;
mod matrix;
mod neighbour_lists;
mod time_column;
mod weight_column;

use crate::graph::read::build::Collector;
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    ColumnProfile, EDGES, EdgeColumns, Fields, LayoutChoice, MISSING_MARKS, Table, TableLayout,
    choose_layout, profile,
};
use crate::graph::read::{Format, Preview, ReadingOptions, Result, ambiguous, invalid};

/// Fills in `preview` as far as it gets.
pub(super) fn read(text: &mut Text, graph: &mut Collector, preview: &mut Preview) -> Result<()> {
    let konect = edge_list::Konect::of(text.ahead());
    let has_line_end =
        text.ahead().trim_end().contains(['\n', '\r']) || text.ahead().ends_with('\n');
    let mut table = Table::open(text, graph.options, &EDGES, &mut graph.notes)?;
    let columns = profile(&table);
    let summary = |(place, column): (usize, &ColumnProfile)| column.summary(table.heading(place));
    preview.columns = columns.iter().enumerate().map(summary).collect();
    let shown_rows = table.sample.iter().take(Preview::ROWS);
    preview.rows = shown_rows.map(|row| row.iter().map(str::to_owned).collect()).collect();

    let choice = match konect.is_declared {
        true => Ok(LayoutChoice::stated(TableLayout::Edges(EdgeColumns::of([0, 1])))),
        false if has_line_end => choose_layout(&table, &columns, graph.options),
        false => check_lone_row(&table, graph)
            .and_then(|()| choose_layout(&table, &columns, graph.options)),
    };
    drop(columns);
    let LayoutChoice { mut layout, warning, alternatives } =
        choice.map_err(|error| error.on(table.first_line))?;
    graph.notes.warnings.extend(warning);
    graph.used = layout.options(&table);
    name_roles(layout, &table, preview);
    preview.alternatives = alternatives;

    match &mut layout {
        TableLayout::Edges(places) => {
            if std::mem::take(&mut places.has_row_names) {
                table.header = table.header.as_ref().map(Fields::with_empty_first_cell);
            }
            *places = edge_list::read(text, &mut table, *places, &konect, graph)?;
        }
        TableLayout::Matrix(grid) => matrix::read(text, &mut table, *grid, graph)?,
        lists => neighbour_lists::read(text, &mut table, *lists, graph)?,
    }
    if graph.pairs.is_empty() && graph.declared.is_empty() {
        return Err(invalid(
            "the file has no edges; if its rows start with # or %, pass `comments=none`",
        ));
    }
    table.note_skipped(&mut graph.notes);
    if table.width > 2 || layout.format() != Format::Delimited {
        graph.notes.add(format!("The table was read as {}.", layout.describe(&table)));
    }
    warn_of_missing_values(graph);
    name_roles(layout, &table, preview);
    graph.used =
        ReadingOptions { weight: weight_option(layout, &table, graph), ..layout.options(&table) };
    Ok(())
}

/// Refuses a file of one wide row, since it has often lost its line ends on the way.
fn check_lone_row(table: &Table, graph: &Collector) -> Result<()> {
    let is_unstated = graph.options.columns.is_none()
        && graph.options.format.is_none_or(|format| format == Format::Delimited);
    if !is_unstated || table.sample.is_empty() || table.width < 3 {
        return Ok(());
    }
    let edge = TableLayout::Edges(EdgeColumns::of([0, 1]));
    let cause = format!(
        "the whole file is one row of {} fields; if that is one edge, pass {}",
        table.width,
        edge.advice(table)
    );
    Err(ambiguous(cause).offering([edge.options(table).described("one edge")]))
}

/// `NA` is also Namibia, so such a label stays unless the caller says otherwise.
fn warn_of_missing_values(graph: &mut Collector) {
    let mut found = MISSING_MARKS.to_vec();
    found.retain(|mark| graph.interner.contains(mark));
    if let Some(first) = found.first().filter(|_| graph.options.missing.is_none()) {
        let option = found.join(",").replace('#', "%23");
        graph.notes.warn(format!(
            "`{first}` was read as a node, and joins all the rows that have it. If it marks a missing value, \
             pass `missing={option}` to leave those edges out; `missing=none` keeps it."
        ));
    }
}

fn name_roles(layout: TableLayout, table: &Table, preview: &mut Preview) {
    let role_of = |place: usize| match layout {
        TableLayout::Edges(places) => places.role_of(place),
        TableLayout::Matrix(grid) if place > 0 || !grid.has_left_labels => Some("weight"),
        _ if place == 0 => Some("source"),
        TableLayout::Sif if place == 1 => None,
        _ => Some("target"),
    };
    for (place, column) in preview.columns.iter_mut().enumerate() {
        column.name = table.heading(place);
        column.role = role_of(place);
    }
}

fn weight_option(layout: TableLayout, table: &Table, graph: &Collector) -> Option<String> {
    match layout {
        TableLayout::Edges(EdgeColumns { weight: Some(place), .. }) => {
            let is_plain = |name: &&str| name.starts_with(char::is_alphabetic) && *name != "none";
            let name = table.name_of(place).filter(is_plain);
            Some(name.map_or_else(|| (place + 1).to_string(), str::to_owned))
        }
        _ if !graph.weights.is_kept() => Some("none".into()),
        // networkx's attributes, a matrix's cells, or whatever the caller asked for.
        _ => graph.options.weight.clone().or(Some("weight".into())),
    }
}

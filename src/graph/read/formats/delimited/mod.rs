//! Graphs in delimited tables. This file finds the layout, and calls the reader of that layout.
//!
//! - `edge_list.rs` reads one edge a row, and `integer_rows.rs` is its fast path.
//!   - `columns.rs` gives each other column its role, by what `spare_column.rs` finds in it.
//!   - `unused_columns.rs` accounts for those that get none.
//!   - `surplus.rs` keeps track of the rows and cells that are not read.
//!   - `doubts.rs` questions the ends and the first row.
//!   - `konect.rs` reads KONECT's first line, and `dictionary.rs` networkx's attributes.
//! - `neighbour_lists.rs` reads adjacency lists and SIF.
//! - `matrix.rs` reads adjacency and two-mode matrices.

mod columns;
mod dictionary;
mod doubts;
mod edge_list;
mod integer_rows;
mod konect;
mod matrix;
mod neighbour_lists;
mod spare_column;
mod surplus;
mod unused_columns;

use self::konect::Konect;
use crate::graph::read::build::Collector;
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    ColumnProfile, Delimiter, EDGES, EdgeColumns, Fields, LayoutChoice, MISSING_MARKS, Margin,
    Table, TableLayout, choose_layout, profile,
};
use crate::graph::read::values::Habit;
use crate::graph::read::{
    Alternative, Format, Preview, ReadingOptions, Result, ambiguous, invalid,
};

/// What people and pivot tables put in a cell that names nobody.
const PLACEHOLDERS: [&str; 5] = ["-", "–", "?", "(blank)", "(leer)"];

/// Fills in `preview` as far as it gets.
pub(super) fn read(text: &mut Text, graph: &mut Collector, preview: &mut Preview) -> Result<()> {
    let konect = Konect::of(text.ahead());
    let has_line_end =
        text.ahead().trim_end().contains(['\n', '\r']) || text.ahead().ends_with('\n');
    let mut table = Table::open(text, graph.options, &EDGES, &mut graph.notes)?;
    // Without a header, the first row may be a matrix's labels, with an empty corner.
    let mut is_first = table.header.is_none();
    table
        .sample
        .retain(|row| std::mem::take(&mut is_first) || Margin::of(row, table.columns).is_none());
    if graph.habit != Habit::Workbook {
        let has_semicolons = table.delimiter == Delimiter::Char(b';');
        graph.habit = if has_semicolons { Habit::Semicolons } else { Habit::Unknown };
    }
    let columns = profile(&table);
    let summary = |(place, column): (usize, &ColumnProfile)| column.summary(table.heading(place));
    preview.columns = columns.iter().enumerate().map(summary).collect();
    let shown_rows = table.sample.iter().take(Preview::ROWS);
    preview.rows = shown_rows.map(|row| row.iter().map(str::to_owned).collect()).collect();

    let choice = match konect {
        Some(_) => Ok(LayoutChoice::stated(TableLayout::Edges(EdgeColumns::of([0, 1])))),
        None if has_line_end => choose_layout(&table, &columns, graph.options, &mut graph.notes),
        None => check_lone_row(&table, graph)
            .and_then(|()| choose_layout(&table, &columns, graph.options, &mut graph.notes)),
    };
    drop(columns);
    let LayoutChoice { mut layout, alternatives } =
        choice.map_err(|error| error.on(table.first_line))?;
    graph.used = layout.options(&table);
    name_roles(layout, &table, preview);
    preview.alternatives = alternatives;

    match &mut layout {
        TableLayout::Edges(places) => {
            if std::mem::take(&mut places.has_row_names) {
                table.header = table.header.as_ref().map(Fields::with_empty_first_cell);
            }
            *places = edge_list::read(text, &mut table, *places, konect, graph)?;
        }
        TableLayout::Matrix(grid) => matrix::read(text, &mut table, *grid, graph)?,
        lists => neighbour_lists::read(text, &mut table, *lists, graph)?,
    }
    if graph.is_empty() {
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
    let weight = graph.used.weight.take().unwrap_or_else(|| weights_outside_columns(graph));
    graph.used =
        ReadingOptions { weight: Some(weight), skip: graph.used.skip, ..layout.options(&table) };
    Ok(())
}

/// Refuses a file of one wide row, since it has often lost its line ends on the way.
fn check_lone_row(table: &Table, graph: &Collector) -> Result<()> {
    let is_unstated = graph.options.columns.is_none()
        && graph.options.format.is_none_or(|format| format == Format::Delimited);
    if !is_unstated || table.sample.is_empty() || table.width < 3 {
        return Ok(());
    }
    let cause = format!("the whole file is one row of {} fields", table.width);
    let edge = TableLayout::Edges(EdgeColumns::of([0, 1])).offer(table);
    Err(ambiguous(cause).offering([Alternative { description: "one edge".into(), ..edge }]))
}

/// `NA` is also Namibia, so such a label stays unless the caller says otherwise.
fn warn_of_missing_values(graph: &mut Collector) {
    let mut found = [&MISSING_MARKS[..], &PLACEHOLDERS].concat();
    found.retain(|mark| graph.interner.contains(mark));
    if let Some(first) = found.first().filter(|_| graph.options.missing.is_none()) {
        let offer = |marks: String, what| {
            ReadingOptions { missing: Some(marks), ..<_>::default() }.described(what)
        };
        graph.notes.doubt(
            format!("`{first}` was read as a node, and joins all the rows that have it."),
            [
                offer(found.join(","), "a missing value, which gives no edge"),
                offer("none".into(), "a node"),
            ],
        );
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

/// The value of `weight` for a table without a column of weights. It may have them in networkx's
/// attributes, in a matrix's cells, or as the caller asked.
fn weights_outside_columns(graph: &Collector) -> String {
    if !graph.will_be_weighted() {
        return "none".into();
    }
    graph
        .options
        .weight
        .as_deref()
        .or(graph.edge_attributes.weight_name())
        .unwrap_or("weight")
        .into()
}

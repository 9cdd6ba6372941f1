//! What is said of the columns of an edge list that have no role.

use super::columns::Columns;
use super::spare_column::{Content, SpareColumn};
use crate::graph::read::build::{Collector, Unused, WeightOption};
use crate::graph::read::table::{
    EDGES, EdgeColumns, Table, TableLayout, is_end_name, is_start_name, time_name_rank,
};
use crate::graph::read::{Notes, ReadingOptions, counted, excerpt};

/// Says what was not used, once the rows have been read. So many `rows` had more than was read of them.
pub(super) fn account(columns: &Columns, table: &Table, rows: u64, graph: &mut Collector) {
    let names = columns.free().filter(|column| !column.name.is_empty()).take(10);
    let names = Vec::from_iter(names.map(|column| excerpt(&column.name)));
    let listed = if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) };
    if rows > 0 {
        graph
            .notes
            .add(format!("Extra columns{listed} were ignored in {}.", counted(rows, "# row[|s]")));
    }
    if let Some(column) = columns.roles.weight.and_then(|place| columns.at(place))
        && !graph.weights.has_any()
        && graph.weights.option == WeightOption::Detect
    {
        graph.notes.warn(format!(
                "There are no values in {}, so the graph is unweighted. If it has formulas, the workbook was \
                 saved without their results; open it in a spreadsheet and save it again.",
                column.shown()
            ));
    }

    let mut unused = Unused::default();
    for column in columns.free() {
        account_for(columns, column, table, &mut unused, &mut graph.notes);
    }
    unused.warn(&mut graph.notes);
    doubt_dropped_nodes(columns, table, &mut graph.notes);
}

fn account_for(
    columns: &Columns,
    column: &SpareColumn,
    table: &Table,
    unused: &mut Unused,
    notes: &mut Notes,
) {
    use Content::{Numbers, NumbersOrTimes, Times};
    let start = columns.roles.time.and_then(|place| columns.at(place));
    if start.is_some_and(|start| is_start_name(&start.name)) && is_end_name(&column.name) {
        return notes
            .add(format!("Each contact counts at its start, whatever {} says.", column.shown()));
    }

    if matches!(column.content, Numbers | NumbersOrTimes) && !columns.is_weight_stated {
        let reading = ReadingOptions { weight: Some(column.as_option()), ..<_>::default() };
        unused.add_numbers(column.shown(), reading);
    }
    let is_named_time = time_name_rank(&column.name).is_some() && !columns.is_time_stated;
    match column.content {
            Times | NumbersOrTimes if !columns.is_time_stated => {
                unused.add_times(column.shown(), with_times_in(columns, column, table))
            }
            Content::Words | Content::Measures if is_named_time && column.has_digits => notes.warn(format!(
                "The times in {} were not used, since most of its cells are neither a number nor a date such as \
                 2024-05-31T09:30.",
                column.shown()
            )),
            Content::Empty | Content::Words if is_named_time => {
                notes.add(format!("There are no times in {}.", column.shown()))
            }
            Content::Measures if !columns.is_weight_stated => notes.warn(format!(
                "The numbers in {} were not used, since they have words after them. Without those, they could \
                 be the weights.",
                column.shown()
            )),
            _ => {}
        }
}

fn with_times_in(columns: &Columns, column: &SpareColumn, table: &Table) -> ReadingOptions {
    if table.header.is_some() {
        return ReadingOptions { time: Some(column.as_option()), ..<_>::default() };
    }
    let roles = EdgeColumns { time: Some(column.place), ..columns.roles };
    ReadingOptions { columns: Some(roles.as_option()), ..<_>::default() }
}

fn doubt_dropped_nodes(columns: &Columns, table: &Table, notes: &mut Notes) {
    let dropped = || columns.free().filter(|column| column.content == Content::Nodes);
    let Some(first) = dropped().next() else { return };
    // Under a header that names the ends, a third node may well be something else.
    notes.is_misread |=
        table.header.as_ref().is_none_or(|header| EDGES.recognise(header).is_none());
    if table.columns_are_stated {
        return;
    }
    let layout = match table.header {
        Some(_) => {
            TableLayout::Edges(columns.roles.with_targets(dropped().map(|column| column.place)))
        }
        None => TableLayout::AdjacencyList,
    };
    let sentence = format!("The cells of {} name nodes too, and were not read.", first.shown());
    notes.doubt(sentence, [layout.offer(table)]);
}

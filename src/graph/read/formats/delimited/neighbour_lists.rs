//! Tables with a node and all its neighbours in each row: adjacency lists, and Cytoscape's SIF.

use hashbrown::HashMap;

use crate::graph::read::build::{Collector, Side, WeightOption};
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    Fields, Table, TableLayout, has_colons, has_weights_between, is_missing, is_number,
    split_at_colon,
};
use crate::graph::read::{Alternative, ReadingOptions, Result, excerpt, invalid};

/// Fewer rows than this can all have an odd width by chance.
const LEAST_ODD_ROWS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum RowForm {
    /// `a b c`.
    Neighbours,
    /// `a b 1.5 c 2`.
    Weighted,
    /// `a pp b c`, whose second field says how the others are related.
    Sif,
}

pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    layout: TableLayout,
    graph: &mut Collector,
) -> Result<()> {
    let are_weights_asked_for = matches!(graph.weights.option, WeightOption::Field(_));
    let form = match layout {
        TableLayout::Sif => RowForm::Sif,
        _ if are_weights_asked_for || has_weights_between(table) => RowForm::Weighted,
        _ => RowForm::Neighbours,
    };
    if form == RowForm::Neighbours {
        question_numbers(table, graph);
        question_first_row(table, graph);
    }
    table.columns_are_stated = true;
    let has_colons = has_colons(table);
    let add = |row: &Fields, graph: &mut Collector| {
        let (node, first) =
            split_at_colon(row.get(0)).filter(|_| has_colons).unwrap_or((row.get(0), ""));
        graph.declare_on(Side::Left, node)?;
        if !first.is_empty() {
            graph.edge(node, first.trim())?;
        }
        let places = match form {
            RowForm::Sif if row.width() == 2 => return Err(invalid("a relation has no target")),
            RowForm::Sif => (2..row.len()).step_by(1),
            RowForm::Neighbours => (1..row.len()).step_by(1),
            RowForm::Weighted => (1..row.len()).step_by(2),
        };
        for place in places {
            let neighbour = row.get(place).trim_end_matches(|mark| has_colons && mark == ',');
            if neighbour.is_empty() || graph.options.marks_missing(neighbour) {
                continue;
            }
            graph.edge(node, neighbour)?;
            if form == RowForm::Weighted {
                graph.weigh(row.get(place + 1));
            }
        }
        Ok(())
    };

    // Nodes without neighbours at the top of the file look like a title.
    for row in table.take_title_if(Fields::is_one_word) {
        add(&row, graph)?;
    }
    let mut row = Fields::default();
    while let Some(line) = table.next_row(text, &mut row)? {
        add(&row, graph).map_err(|error| error.on(line))?;
    }
    Ok(())
}

/// Warns where the first row shares no name with the others, though they all do with each other.
fn question_first_row(table: &Table, graph: &mut Collector) {
    if table.header.is_some() || graph.options.header.is_some() {
        return;
    }
    let mut counts = HashMap::<&str, u32>::new();
    table
        .sample
        .iter()
        .flat_map(Fields::iter)
        .for_each(|cell| *counts.entry(cell).or_default() += 1);
    let is_alone = |row: &Fields| row.iter().all(|cell| cell.is_empty() || counts[cell] == 1);
    if let [first, rest @ ..] = &table.sample[..]
        && first.width() > 2
        && rest.len() > 2
        && !first.iter().any(is_number)
        && is_alone(first)
        && !rest.iter().any(is_alone)
    {
        let line = table.first_line;
        let sentence = format!(
            "Line {line} was read as a node and its neighbours, though none is in another row."
        );
        graph.notes.doubt(sentence, [Alternative::header()]);
    }
}

/// Warns where some of the neighbours may be weights.
fn question_numbers(table: &Table, graph: &mut Collector) {
    let neighbours = || table.sample.iter().flat_map(|row| row.iter().skip(1));
    let has_names =
        neighbours().any(|cell| !cell.is_empty() && !is_number(cell) && !is_missing(cell));
    if has_names && let Some(number) = neighbours().find(|cell| is_number(cell)) {
        graph.notes.is_misread = true;
        let number = excerpt(number);
        return graph
            .notes
            .warn(format!("Numbers among the names, such as {number}, were read as nodes."));
    }

    let widths = || table.sample.iter().map(Fields::width);
    let may_alternate = table.sample.len() >= LEAST_ODD_ROWS
        && widths().all(|width| width % 2 == 1)
        && widths().min() != widths().max();
    if may_alternate && !has_names && graph.weights.option == WeightOption::Detect {
        let weighted = ReadingOptions { weight: Some("weight".into()), ..<_>::default() };
        let sentence = "Every row has an even number of neighbours, and all were read as nodes.";
        graph.notes.doubt(
            sentence.into(),
            [weighted.described("neighbours that alternate with their weights")],
        );
    }
}

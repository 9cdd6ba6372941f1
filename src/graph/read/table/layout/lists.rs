//! Tables with a node and several of its neighbours in each row: adjacency lists, SIF and surveys.

use hashbrown::HashSet;

use super::edge_columns::has_relation_between;
use super::kinds::{EdgeColumns, ScoredLayout, TableLayout};
use crate::graph::read::summary::ColumnKind::{Integer, Text};
use crate::graph::read::table::Table;
use crate::graph::read::table::column_names::is_nomination_name;
use crate::graph::read::table::fields::{Delimiter, Fields, is_number};
use crate::graph::read::table::profile::{ColumnProfile, PairProfile};
use crate::graph::read::table::vocabulary::{EDGES, is_relation_mark, named_pairs};

// An edge list whose first two columns share their labels has 7 points, and one that names them 14.
pub(super) const CERTAIN: f64 = 16.0;
/// Just under a header such as `friend1,friend2`, so that either reading comes with a warning.
const NEARLY_PAIRED: f64 = 11.5;
const LIKELY: f64 = 9.0;
pub(super) const POSSIBLE: f64 = 5.0;

/// The share of a row's later cells that must be nodes, for them to be neighbours.
const MOSTLY: f64 = 0.7;

pub(super) fn propose(table: &Table, columns: &[ColumnProfile]) -> Vec<ScoredLayout> {
    let scores = [
        (TableLayout::AdjacencyList, adjacency_list(table, columns)),
        (TableLayout::Sif, sif(table, columns)),
    ];
    let scored = |(layout, score): (_, Option<f64>)| Some(ScoredLayout { layout, score: score? });
    scores.into_iter().filter_map(scored).chain(survey(table, columns)).collect()
}

fn widths(table: &Table) -> HashSet<usize> {
    table.sample.iter().map(Fields::width).collect()
}

fn adjacency_list(table: &Table, columns: &[ColumnProfile]) -> Option<f64> {
    let (owners, widths) = (&columns[0], widths(table));
    let is_beyond_header =
        |header: &Fields| widths.len() > 1 && widths.iter().any(|&width| width > header.width());
    if !table.header.as_ref().is_none_or(is_beyond_header) {
        return None;
    }
    if widths.len() > 1 && widths.iter().any(|&width| width > 3) && has_weights_between(table) {
        return Some(CERTAIN);
    }
    if !owners.is_distinct() {
        return None;
    }
    if table.header.is_none() && has_colons(table) {
        return Some(CERTAIN);
    }

    let later =
        || table.sample.iter().flat_map(|row| row.iter().skip(2)).filter(|cell| !cell.is_empty());
    let is_known = |cell: &&str| owners.values.contains(cell) || columns[1].values.contains(cell);
    let are_nodes = later().filter(is_known).count() as f64 >= MOSTLY * later().count() as f64;
    let are_all_known =
        later().chain(columns[1].values.iter().copied()).all(|cell| owners.values.contains(cell));
    let are_integers = columns.iter().all(|column| column.kind == Integer || column.filled == 0);
    let (is_ragged, widest) = (widths.len() > 1, widths.iter().copied().max()?);
    // A lone node before one empty cell is an edge that lacks its target.
    let has_lone_nodes = table.sample.iter().any(|row| row.width() == 1 && row.len() != 2);
    let is_in_range = |column: &ColumnProfile| {
        2.0 * column.highest() > columns[1].highest() && column.values.len() > 1
    };
    let may_all_be_known = are_all_known
        || !table.is_sampled_whole
            && !columns[1].is_sorted()
            && columns[1..].iter().all(is_in_range);
    match owners.kind {
        // networkx gives every node a row, if only to itself.
        _ if has_lone_nodes && is_ragged && are_all_known && table.sample.last()?.width() == 1 => {
            Some(CERTAIN)
        }
        _ if widest < 3 => None,
        _ if are_all_known && is_symmetric(table) => Some(CERTAIN),
        Text if is_ragged && are_nodes && !later().all(is_number) => Some(CERTAIN),
        Text if are_nodes
            && columns[2].kind == Text
            && PairProfile::of(owners, &columns[1]).containment > 0.0 =>
        {
            Some(CERTAIN)
        }
        Text if widths.len() > 4 || widths.len() > 2 && table.delimiter != Delimiter::Spaces => {
            columns.iter().all(|column| column.kind == Text || column.filled == 0).then_some(LIKELY)
        }
        // Rows of two or three numbers are edges, of which some have a weight.
        Integer
            if are_integers
                && is_ragged
                && (widest > 3 && (are_nodes || widths.len() > 2) || has_lone_nodes) =>
        {
            Some(CERTAIN)
        }
        Integer
            if are_integers && widest > 3 && may_all_be_known && has_no_repeats_in_a_row(table) =>
        {
            Some(POSSIBLE + widest as f64)
        }
        _ => None,
    }
}

/// Proposes the table as a survey, whose header has the person who is asked and then that person's choices.
fn survey(table: &Table, columns: &[ColumnProfile]) -> Option<ScoredLayout> {
    let header = table.header.as_ref()?;
    let share_known = |owners: usize, choices: usize| {
        let known = columns[choices].values.intersection(&columns[owners].values).count();
        known as f64 / columns[choices].values.len().max(1) as f64
    };
    let named =
        Vec::from_iter((1..columns.len()).filter(|&place| is_nomination_name(header.get(place))));
    let (owners, choices) = match named[..] {
        [first, _, ..] => {
            let owners = (0..first)
                .rev()
                .max_by(|&a, &b| share_known(a, first).total_cmp(&share_known(b, first)))?;
            (Some(owners).filter(|&owners| share_known(owners, first) > 0.0)?, named)
        }
        // Under other names, it shows in that all later columns name those who were asked.
        _ => {
            let choices =
                Vec::from_iter((1..columns.len()).filter(|&place| columns[place].filled > 0));
            let is_shaped = choices.len() > 1
                && columns[0].is_distinct()
                && choices
                    .iter()
                    .all(|&place| columns[place].kind == Text && share_known(0, place) >= MOSTLY)
                && named_pairs(header).iter().all(|(ends, _)| !ends.contains(&0))
                && table
                    .sample
                    .iter()
                    .all(|row| row.iter().skip(1).all(|choice| choice != row.get(0)));
            (0, is_shaped.then_some(choices)?)
        }
    };
    // `id,friend1,friend2` is as likely a list of pairs with row numbers.
    let may_be_row_ids = EDGES.is_neither(header.get(owners)) && columns[owners].kind == Integer;
    let roles = EdgeColumns::of([owners, choices[0]]).with_targets(choices);
    let score = if may_be_row_ids { NEARLY_PAIRED } else { CERTAIN + POSSIBLE };
    Some(ScoredLayout { layout: TableLayout::Edges(roles), score })
}

/// Whether each row starts with a node and a colon: `a: b c`, or `Ann: Bo, Cy`.
pub(crate) fn has_colons(table: &Table) -> bool {
    let Some(owners) =
        table.cells(0).map(|cell| Some(split_at_colon(cell)?.0)).collect::<Option<HashSet<_>>>()
    else {
        return false;
    };
    // A label such as `Star Wars: A New Hope` has a colon too, but no node before it.
    let later = table.sample.iter().flat_map(|row| row.iter().skip(1));
    let mut neighbours =
        later.chain(table.cells(0).filter_map(|cell| Some(split_at_colon(cell)?.1)));
    table.cells(0).all(|cell| cell.ends_with(':')) || neighbours.any(|cell| owners.contains(cell))
}

/// A node, and the neighbour that follows its colon in the same cell, if one does.
pub(crate) fn split_at_colon(cell: &str) -> Option<(&str, &str)> {
    cell.strip_suffix(':').map(|node| (node, "")).or(cell.split_once(": "))
}

/// Whether each row is a node, and then neighbours that alternate with their weights.
pub(crate) fn has_weights_between(table: &Table) -> bool {
    let after = |start: usize| {
        let rows = table.sample.iter();
        rows.flat_map(move |row| row.iter().take(row.width()).skip(start).step_by(2))
    };
    // Among whole numbers nothing shows which are the weights.
    let are_unlike = after(1).any(|cell| !is_number(cell))
        || after(2).any(|cell| cell.contains(['.', ',']))
            && !after(1).any(|cell| cell.contains(['.', ',']));
    table.sample.iter().all(|row| row.width() % 2 == 1) && after(2).all(is_number) && are_unlike
}

/// Whether each node is listed by all those that it lists.
fn is_symmetric(table: &Table) -> bool {
    let listed =
        table.sample.iter().flat_map(|row| row.iter().skip(1).map(|other| (row.get(0), other)));
    let listed: HashSet<_> = listed.filter(|(_, other)| !other.is_empty()).collect();
    listed.iter().all(|&(owner, other)| owner != other && listed.contains(&(other, owner)))
}

fn has_no_repeats_in_a_row(table: &Table) -> bool {
    table.sample.iter().all(|row| row.iter().collect::<HashSet<_>>().len() == row.len())
}

/// Scores the table as SIF. If every row has three fields it is left to be an edge list, with the
/// relation between its ends.
fn sif(table: &Table, columns: &[ColumnProfile]) -> Option<f64> {
    let widths = widths(table);
    let has_more_targets =
        columns.get(3).is_some_and(|fourth| fourth.kind == columns[2].kind && widths.len() > 1);
    let has_marks =
        columns[1].filled > 0 && columns[1].values.iter().all(|cell| is_relation_mark(cell));
    let has_lone_nodes = widths.contains(&1) || has_marks && table.has_title_of_words();
    let is_shaped =
        table.header.is_none() && !widths.contains(&2) && (has_lone_nodes || has_more_targets);
    // In an adjacency list with lone nodes, the second cell would have a row of its own too.
    let is_never_a_node =
        |place: usize| PairProfile::of(&columns[1], &columns[place]).containment == 0.0;
    let is_mostly_lone = columns.len() > 2
        && columns[1].kind == Text
        && !columns[1].is_mostly_filled()
        && [0, 2].into_iter().all(is_never_a_node);
    (is_shaped && (has_relation_between(columns) || is_mostly_lone)).then_some(CERTAIN + POSSIBLE)
}

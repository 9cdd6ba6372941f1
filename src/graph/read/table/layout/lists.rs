//! The readings of a table other than one edge a row.

use hashbrown::{HashMap, HashSet};

use super::edge_columns::has_relation_between;
use super::kinds::{EdgeColumns, ScoredLayout, TableLayout, UnreadLayout};
use crate::graph::read::summary::ColumnKind::{Integer, Text};
use crate::graph::read::table::Table;
use crate::graph::read::table::column_names::is_nomination_name;
use crate::graph::read::table::fields::{Delimiter, Fields, is_number};
use crate::graph::read::table::profile::{ColumnProfile, PairProfile};
use crate::graph::read::table::vocabulary::{
    EDGES, is_relation_mark, named_pairs, names_a_node_table,
};

// An edge list whose first two columns share their labels has 7 points, and one that names them 14.
const CERTAIN: f64 = 16.0;
const NEARLY_PAIRED: f64 = 11.5;
const LIKELY: f64 = 9.0;
const POSSIBLE: f64 = 5.0;
const NODE_TABLE: f64 = 6.5;

/// The share of a row's later cells that must be nodes, for them to be neighbours.
const MOSTLY: f64 = 0.7;

pub(super) fn propose(table: &Table, columns: &[ColumnProfile]) -> Vec<ScoredLayout> {
    let scores = [
        (TableLayout::AdjacencyList, adjacency_list(table, columns)),
        (TableLayout::Sif, sif(table, columns)),
        (TableLayout::Unread(UnreadLayout::NodeTable), node_table(table, columns)),
        (TableLayout::Unread(UnreadLayout::SplitLabels), split_labels(table, columns)),
        (TableLayout::Unread(UnreadLayout::Transposed), transposed(table)),
        (TableLayout::Unread(UnreadLayout::JoinedEnds), joined_ends(table, columns)),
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

/// Scores the table as a row of sources over a row of targets, perhaps with a third of weights or numbers.
fn transposed(table: &Table) -> Option<f64> {
    const LEAST_EDGES: usize = 5;
    let header = table.header.iter().filter(|_| table.has_header_row);
    let rows = Vec::from_iter(header.chain(&table.sample));
    let are_ends = |pair: &[&Fields]| {
        // A row may start with its name.
        let [sources, targets] =
            [pair[0], pair[1]].map(|row| ColumnProfile::of(row.iter().skip(1)));
        let pairing = PairProfile::of(&sources, &targets);
        sources.kind == targets.kind
            && [&sources, &targets]
                .iter()
                .all(|row| row.filled + 1 == table.width && row.values.len() > 1)
            && sources.values.union(&targets.values).count() > 3
            && pairing.containment >= 0.5
            && pairing.loops <= 0.1
    };
    // Rows of edges, or of a matrix, would have a name and then numbers.
    let is_uniform = |row: &&Fields| {
        let is_named = row.get(0).is_empty() || EDGES.names_a_role(row.get(0));
        row.iter().skip(usize::from(is_named)).all(|cell| is_number(cell) == is_number(row.get(1)))
    };
    // No node lists a neighbour twice, so a narrow table with a name twice in a row is no adjacency list.
    let repeats_a_name = |row: &&Fields| {
        !is_number(row.get(1)) && row.iter().collect::<HashSet<_>>().len() < row.len()
    };
    let least_width = if rows.iter().any(repeats_a_name) { LEAST_EDGES - 1 } else { LEAST_EDGES };
    let is_shaped = rows.len() <= 3
        && table.width + 2 >= least_width + rows.len()
        && rows.iter().all(is_uniform);
    (is_shaped && rows.windows(2).any(are_ends)).then_some(CERTAIN + POSSIBLE)
}

/// Scores the table as one whose edges are named like `Ann (knows) Bo`, with no columns for their ends.
fn joined_ends(table: &Table, columns: &[ColumnProfile]) -> Option<f64> {
    let is_edge_name =
        |cell: &&str| cell.split_once(" (").is_some_and(|(_, rest)| rest.contains(") "));
    let header = table.header.as_ref()?;
    let has_edge_names = |(name, column): (&str, &ColumnProfile)| {
        name.to_lowercase().ends_with("name")
            && column.filled > 0
            && column.values.iter().all(is_edge_name)
    };
    (named_pairs(header).is_empty() && header.iter().zip(columns).any(has_edge_names))
        .then_some(CERTAIN + POSSIBLE)
}

fn node_table(table: &Table, columns: &[ColumnProfile]) -> Option<f64> {
    let is_one_row_a_node =
        columns[0].is_distinct() && PairProfile::of(&columns[0], &columns[1]).containment < 0.5;
    let has_own_labels = columns[1].cells == columns[0].cells;
    (names_a_node_table(table.header.as_ref()?) && (is_one_row_a_node || has_own_labels))
        .then_some(NODE_TABLE)
}

/// Scores the table as labels that were split at their spaces. In `Ann Lee Bo Ray`, some words only
/// ever occur next to each other.
fn split_labels(table: &Table, columns: &[ColumnProfile]) -> Option<f64> {
    let [first, second, third, ..] = columns else { return None };
    if table.delimiter != Delimiter::Spaces
        || table.header.is_some()
        || [first, second, third].iter().any(|column| column.kind != Text)
    {
        return None;
    }
    let bigrams = |row| Fields::iter(row).zip(Fields::iter(row).skip(1));
    let (mut word_counts, mut bigram_counts) =
        (HashMap::<&str, u32>::new(), HashMap::<(&str, &str), u32>::new());
    for row in &table.sample {
        row.iter().for_each(|word| *word_counts.entry(word).or_default() += 1);
        bigrams(row).for_each(|bigram| *bigram_counts.entry(bigram).or_default() += 1);
    }
    let is_one_name = |bigram: (&str, &str)| {
        bigram_counts[&bigram] > 1
            && [bigram.0, bigram.1].iter().all(|word| word_counts[word] == bigram_counts[&bigram])
    };

    let with_a_name = table.sample.iter().filter(|row| bigrams(row).any(is_one_name)).count();
    // Later in a row, an item and its own category look just the same.
    let starts_a_row = table.sample.iter().any(|row| bigrams(row).take(1).any(is_one_name));
    (starts_a_row && 2 * with_a_name >= table.sample.len()).then_some(CERTAIN + POSSIBLE)
}

//! The layouts that are recognised only to be refused, since any reading of them as edges would be wrong.

use hashbrown::{HashMap, HashSet};

use super::kinds::{ScoredLayout, TableLayout, UnreadLayout};
use super::lists::{CERTAIN, POSSIBLE};
use crate::graph::read::summary::ColumnKind::Text;
use crate::graph::read::table::Table;
use crate::graph::read::table::fields::{Delimiter, Fields, is_number};
use crate::graph::read::table::profile::{ColumnProfile, PairProfile};
use crate::graph::read::table::vocabulary::{EDGES, named_pairs, names_a_node_table};

/// Points; an edge list whose first two columns share their labels has 7.
const NODE_TABLE: f64 = 6.5;

pub(super) fn propose(table: &Table, columns: &[ColumnProfile]) -> Vec<ScoredLayout> {
    let scores = [
        (UnreadLayout::NodeTable, node_table(table, columns)),
        (UnreadLayout::SplitLabels, split_labels(table, columns)),
        (UnreadLayout::Transposed, transposed(table)),
        (UnreadLayout::JoinedEnds, joined_ends(table, columns)),
    ];
    let scored = |(layout, score): (_, Option<f64>)| {
        Some(ScoredLayout { layout: TableLayout::Unread(layout), score: score? })
    };
    scores.into_iter().filter_map(scored).collect()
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

//! Signs that an edge list's ends are not nodes, or not one kind of node, or that its first row is no edge.

use hashbrown::HashSet;

use crate::graph::read::build::{Collector, Key, Separation};
use crate::graph::read::table::{
    ColumnProfile, Delimiter, Fields, Kinship, PairProfile, Table, is_number, kinship, named_pairs,
};
use crate::graph::read::values::{is_date, is_timestamp};
use crate::graph::read::{Alternative, ColumnKind, ReadingOptions, Sides, excerpt};

/// Fewer rows than this can be numbered by chance.
const LEAST_NUMBERED_ROWS: usize = 4;
const LEAST_SHUFFLED_ROWS: usize = 100;

/// Looks at the sampled cells of the two ends.
pub(super) fn question_ends(table: &Table, profiles: &[ColumnProfile], graph: &mut Collector) {
    let [Some(source), Some(target)] = table.columns.map(|place| profiles.get(place)) else {
        return;
    };
    let pairing = PairProfile::of(source, target);
    let are_apart = pairing.containment == 0.0;
    let is_named = table
        .header
        .as_ref()
        .is_some_and(|header| named_pairs(header).iter().any(|(ends, _)| *ends == table.columns));
    let may_be_row_ids =
        are_apart && !is_named && table.width > 2 && table.sample.len() >= LEAST_NUMBERED_ROWS;
    let has_timestamps = |column: &ColumnProfile| column.numbers.iter().copied().all(is_timestamp);
    let what_of = |column: &ColumnProfile, other: &ColumnProfile| match column.kind {
        ColumnKind::Date => Some("dates or times"),
        ColumnKind::Integer
            if are_apart && has_timestamps(column) && other.highest() < column.lowest() / 100.0 =>
        {
            Some("times")
        }
        ColumnKind::Decimal if other.kind != ColumnKind::Decimal && are_apart => {
            Some("measurements")
        }
        _ if may_be_row_ids && column.is_counter() && other.kind != ColumnKind::Integer => {
            Some("row ids")
        }
        _ => None,
    };
    let doubts = [what_of(source, target), what_of(target, source)];
    if let Some((place, what)) =
        table.columns.into_iter().zip(doubts).find_map(|(place, what)| Some((place, what?)))
    {
        graph.notes.is_misread = true;
        if !table.columns_are_stated {
            let example = excerpt(profiles[place].cells[0]);
            graph.notes.warn(format!(
                "The ends in column {} look like {what}, such as {example}, and were read as nodes. `columns` \
                 names other ends.",
                place + 1
            ));
        }
    }

    let are_numbered = [source, target].iter().all(|column| column.kind == ColumnKind::Integer);
    if are_numbered && !is_named && graph.options.sides.is_none() {
        question_id_spaces(table, [source, target], &pairing, graph);
    }
}

/// Two kinds of thing that are each numbered from 1 would be merged.
fn question_id_spaces(
    table: &Table,
    [source, target]: [&ColumnProfile; 2],
    pairing: &PairProfile,
    graph: &mut Collector,
) {
    // Shuffled rows soon show each column's highest id, and one kind of thing has one.
    let shows_its_range =
        |column: &ColumnProfile| column.filled >= LEAST_SHUFFLED_ROWS && !column.is_sorted();
    let (low, high) =
        (source.highest().min(target.highest()), source.highest().max(target.highest()));
    let have_own_ranges =
        table.width > 2 && shows_its_range(source) && shows_its_range(target) && low < 0.7 * high;

    let names = table.columns.map(|place| table.name_of(place));
    let is_doubtful = match names {
        [Some(first), Some(second)] => match kinship([first, second]) {
            Kinship::Different => {
                let [first, second] = [first, second].map(excerpt);
                graph.separation = Some(Separation::Guessed(format!(
                    "The columns {first} and {second} seem to be two kinds of thing, and have some ids in common."
                )));
                return;
            }
            Kinship::Alike => false,
            Kinship::Doubtful => true,
            Kinship::Unknown => have_own_ranges || pairing.loops > 0.0,
        },
        _ => have_own_ranges,
    };
    if is_doubtful && pairing.containment > 0.0 {
        let two = ReadingOptions { sides: Some(Sides::Two), ..<_>::default() };
        let [first, second] = table.columns.map(|place| excerpt(&table.heading(place)));
        let sentence = format!(
            "The columns {first} and {second} may be two kinds of thing, but an id that is in both was read as one node."
        );
        graph.notes.doubt(sentence, [two.described("two separate id spaces")]);
    }
}

/// A first row that may give the numbers of nodes and edges: `6 7`, or `6 6 7` as in Matrix Market.
pub(super) struct Counts {
    nodes: u64,
    edges: usize,
}

impl Counts {
    pub fn of(table: &Table, graph: &Collector) -> Option<Self> {
        let is_stated =
            table.header.is_some() || graph.options.header.is_some() || table.columns != [0, 1];
        let [first, rest @ ..] = &table.sample[..] else { return None };
        let numbers: Vec<u64> = first
            .iter()
            .map(|cell| cell.parse().ok())
            .take(first.width())
            .collect::<Option<_>>()?;
        let (nodes, edges) = match numbers[..] {
            [nodes, edges] => (nodes, usize::try_from(edges).ok()?),
            [rows, columns, edges] if rows == columns => (rows, usize::try_from(edges).ok()?),
            _ => return None,
        };
        (!is_stated && rest.len() >= 2 && edges >= rest.len()).then_some(Self { nodes, edges })
    }

    /// Whether both match the other rows, which have been read. If so, it says that.
    pub fn are_confirmed(&self, row: &Fields, line: u64, graph: &mut Collector) -> bool {
        let ends = graph.pairs.as_flattened();
        let is_within = |&key: &Key| u64::from(key) <= self.nodes;
        let is_match = graph.pairs.len() == self.edges
            && (ends.iter().all(is_within)
                || ends.iter().collect::<HashSet<_>>().len() as u64 == self.nodes);
        if is_match {
            graph.used.skip = u32::try_from(line).ok();
            let shown = excerpt(&Vec::from_iter(row.iter()).join(" "));
            let as_edge = ReadingOptions { header: Some(false), ..<_>::default() };
            graph.notes.doubt(
                format!("Line {line}, {shown}, has the counts of the nodes and edges under it, and was not read as an edge."),
                [as_edge.described("an edge after all")],
            );
        }
        is_match
    }
}

/// Says so when the first row was read as an edge although it stands out as a header.
pub(super) fn question_first_row(table: &Table, graph: &mut Collector) {
    let [first, rest @ ..] = &graph.pairs[..] else { return };
    if table.header.is_some() || graph.options.header.is_some() || rest.len() < 2 {
        return;
    }
    let [source, target] = first.map(|key| graph.interner.label(key));
    let has_only_words = table
        .sample
        .first()
        .is_some_and(|row| !row.iter().any(|cell| is_number(cell) || is_date(cell)));
    let is_alone = has_only_words && !rest.iter().flatten().any(|key| first.contains(key));
    // pandas calls its columns 0 and 1, unless it is told their names.
    let is_placeholder = first == &[0, 1]
        && table.delimiter == Delimiter::Char(b',')
        && rest.iter().flatten().all(|&key| key > 1);
    if !is_alone && !is_placeholder {
        return;
    }
    let (line, source, target) = (table.first_line, excerpt(&source), excerpt(&target));
    let sentence = format!(
        "Line {line} was read as an edge from {source} to {target}, though neither is in another."
    );
    // In a graph of many isolated edges, one more is no sign of a header.
    if is_alone && 2 * graph.interner.text_count() > 3 * rest.len() as u64 {
        graph.notes.add(sentence);
    } else {
        graph.notes.doubt(sentence, [Alternative::header()]);
    }
}

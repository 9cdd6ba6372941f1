//! Which two columns of an edge list could be the ends, and what speaks for each pair.
//!
//! The first two columns are preferred. Others are proposed only if the header names them, or if
//! there is a reason to doubt the first two. So sorted lists, stars, trees and bipartite lists
//! raise no question.

use super::kinds::{EdgeColumns, ScoredLayout, TableLayout};
use crate::graph::read::summary::ColumnKind::{Date, Decimal, Integer, Text};
use crate::graph::read::table::Table;
use crate::graph::read::table::fields::Fields;
use crate::graph::read::table::profile::{ColumnProfile, PairProfile};
use crate::graph::read::table::vocabulary::{EDGES, EndNames, is_relation_mark, named_pairs};
use crate::graph::read::values::LEAST_TIMESTAMP;

// Points, for a pair of columns.
const FIRST_TWO: f64 = 3.0;
const SIDE_BY_SIDE: f64 = 1.0;
const SHARED_LABELS: f64 = 4.0;
const DIFFERENT_KINDS: f64 = -1.5;
const TREE: f64 = 3.0;
/// A penalty for each of the two columns whose name or cells are not those of labels.
const UNFIT: f64 = -4.0;
/// A pair gains this if it leaves out a first column of row numbers, times or weights, and loses it
/// if it takes that column for an end.
const EXPLAINED: f64 = 2.0;
const ROW_NAMES: f64 = 5.0;
const LAYERS: f64 = 8.0;

/// With this share of one column's labels in the other, two columns hold the same nodes.
const AMPLE_OVERLAP: f64 = 0.6;
/// The root or the last node of a small tree is in one column only.
const TREE_OVERLAP: f64 = 0.5;
const SLIGHT_OVERLAP: f64 = 0.2;
/// Two columns that are equal in more rows than this have their values in common by chance.
const CHANCE_LOOPS: f64 = 0.1;

const LEAST_TICK: u64 = 5;
/// Fewer values than this can be in order by chance.
const LEAST_SORTED_VALUES: usize = 12;
/// The ends are looked for this far along a table whose header does not name them.
const FURTHEST_START: usize = 8;

/// What a first column holds, if not labels.
#[derive(Clone, Copy, PartialEq)]
enum FirstColumn {
    RowNumbers,
    Times,
    /// Weights, or times.
    Measures,
}

struct Evidence<'a> {
    columns: &'a [ColumnProfile<'a>],
    header: Option<Fields>,
    named: Vec<([usize; 2], EndNames)>,
    first_column: Option<FirstColumn>,
}

pub(super) fn propose(table: &Table, columns: &[ColumnProfile]) -> Vec<ScoredLayout> {
    let mut candidates = Evidence::new(columns, table.header.clone()).candidates();
    // R's `write.table` gives the column of row names no cell in the header.
    let is_short = |header: &&Fields| table.sample.iter().all(|row| row.len() == header.len() + 1);
    let may_have_row_names = columns[0].is_distinct() && columns[columns.len() - 1].filled > 0;
    if let Some(header) = table.header.as_ref().filter(is_short).filter(|_| may_have_row_names) {
        let evidence = Evidence::new(columns, Some(header.with_empty_first_cell()));
        let is_marked =
            table.starts_with_quote || columns[0].is_rising() && !evidence.is_tree([0, 1]);
        candidates.retain(|candidate| {
            matches!(
                candidate.layout,
                TableLayout::Edges(EdgeColumns { ends: [0, _] | [_, 0], .. })
            ) && !table.starts_with_quote
        });
        for ScoredLayout { layout, score } in evidence.candidates() {
            if let TableLayout::Edges(places) = layout
                && !places.ends.contains(&0)
            {
                let layout = TableLayout::Edges(EdgeColumns { has_row_names: true, ..places });
                let score = score + ROW_NAMES * f64::from(is_marked);
                candidates.push(ScoredLayout { layout, score });
            }
        }
    }
    candidates
}

/// Whether the second of three columns says how the other two are related.
pub(super) fn has_relation_between(columns: &[ColumnProfile]) -> bool {
    let [from, relation, to, ..] = columns else { return false };
    let is_apart = |end| PairProfile::of(end, relation).containment == 0.0;
    if relation.kind != Text || !is_apart(from) || !is_apart(to) {
        return false;
    }
    let ends = PairProfile::of(from, to);
    let is_few = 2 * relation.values.len() <= relation.filled;
    let share_labels = ends.containment >= SLIGHT_OVERLAP && ends.loops <= CHANCE_LOOPS;
    let are_alike = from.kind == to.kind && to.kind != Decimal;
    // Numbers overlap by chance, as those of users and their ratings do.
    let is_likely = if to.kind == Text {
        share_labels
    } else {
        is_few && share_labels && ends.likeness >= AMPLE_OVERLAP
    };
    let is_only_reading = is_few
        && to.kind == Text
        && PairProfile::of(from, relation).repeats > ends.repeats + SLIGHT_OVERLAP;
    let is_one_verb = relation.values.len() == 1
        && relation.filled > 2
        && to.kind == Text
        && 2 * to.values.len() > to.filled;
    has_relation_marks(relation) || is_one_verb || are_alike && (is_likely || is_only_reading)
}

/// Whether the rows are `node layer node layer`, as those of a multilayer network are.
pub(crate) fn has_layers(columns: &[ColumnProfile]) -> bool {
    let [from, from_layer, to, to_layer, ..] = columns else { return false };
    let ends = PairProfile::of(from, to);
    from_layer.values.len() < from.values.len()
        && to_layer.values.len() < to.values.len()
        && PairProfile::of(from_layer, to_layer).loops >= 0.5
        && ends.containment >= TREE_OVERLAP
        && ends.loops < 0.5
}

fn is_same_pair([a, b]: [usize; 2], other: [usize; 2]) -> bool {
    other == [a, b] || other == [b, a]
}

fn has_relation_marks(column: &ColumnProfile) -> bool {
    column.values.iter().all(|value| is_relation_mark(value))
}

impl<'a> Evidence<'a> {
    fn new(columns: &'a [ColumnProfile<'a>], header: Option<Fields>) -> Self {
        let mut named = header.as_ref().map(named_pairs).unwrap_or_default();
        named.retain(|(ends, _)| ends.iter().all(|&end| end < columns.len()));
        let mut evidence = Self { columns, header, named, first_column: None };
        evidence.first_column = evidence.first_column();
        evidence
    }

    fn pairing(&self, [a, b]: [usize; 2]) -> PairProfile {
        PairProfile::of(&self.columns[a], &self.columns[b])
    }

    fn first_column(&self) -> Option<FirstColumn> {
        let [first, second, third, ..] = self.columns else { return None };
        let is_apart = self.pairing([0, 1]).containment < SLIGHT_OVERLAP;
        let is_above =
            |other: &ColumnProfile| other.kind == Text || other.highest() < first.lowest() / 10.0;
        let is_timestamp = first.lowest() >= LEAST_TIMESTAMP && is_above(second) && is_above(third);
        let ticks = first.is_sorted() && first.values.len() > 2 && first.tick() >= LEAST_TICK;
        // Ids can be round numbers too, and then those of the second column are.
        let ticks = ticks && (second.tick() < LEAST_TICK || second.values.len() < 3);
        // Time steps can be numbered like the nodes. They then show only in that, read as sources,
        // they would repeat edges.
        let would_repeat = || {
            let (own, next) = (self.pairing([0, 1]), self.pairing([1, 2]));
            first.is_sorted()
                && (own.repeats > CHANCE_LOOPS || own.repeats > 0.0 && own.loops > 0.0)
                && next.loops == 0.0
                && next.likeness >= AMPLE_OVERLAP
        };
        match first.kind {
            Date => Some(FirstColumn::Times),
            Decimal if second.kind != Decimal || is_apart && third.kind == Decimal => {
                Some(FirstColumn::Measures)
            }
            Integer if first.is_counter() && !self.is_tree([0, 1]) => Some(FirstColumn::RowNumbers),
            Integer if is_apart && (is_timestamp || ticks) || would_repeat() => {
                Some(FirstColumn::Times)
            }
            _ => None,
        }
    }

    /// Whether each row has a new node and one on the same side of it, as in a path or a list of parents.
    fn is_tree(&self, [a, b]: [usize; 2]) -> bool {
        let (own, other) = (&self.columns[a], &self.columns[b]);
        let pairs = || own.numbers.iter().zip(&other.numbers);
        let rising = pairs().filter(|(a, b)| a < b).count();
        // One row may go the other way, to close a ring.
        let slack = usize::from(own.numbers.len() > 3);
        let is_ordered = rising <= slack || rising + slack >= own.numbers.len();
        let pairing = self.pairing([a, b]);
        own.is_distinct()
            && other.kind == Integer
            && is_ordered
            && pairing.loops == 0.0
            && pairing.containment >= TREE_OVERLAP
    }

    fn candidates(&self) -> Vec<ScoredLayout> {
        let first_two = self.header.as_ref().map_or([0, 1], |header| EDGES.first_two(header));
        let first_two = if first_two[1] < self.columns.len() { first_two } else { [0, 1] };
        let mut pairs = Vec::from_iter(self.named.iter().map(|&(ends, _)| ends));
        pairs.push(first_two);

        let [hub, leaves] = first_two.map(|place| &self.columns[place]);
        let is_star = hub.values.len() == 1 && leaves.is_distinct();
        let are_apart = self.pairing(first_two).containment < SLIGHT_OVERLAP;
        if self.first_column.is_some() || are_apart && !is_star {
            let later =
                (1..(self.columns.len() - 1).min(FURTHEST_START)).map(|place| [place, place + 1]);
            pairs.extend(later.filter(|&ends| self.could_be_ends(ends)));
        }
        if has_relation_between(self.columns) || has_layers(self.columns) {
            pairs.push([0, 2]);
        }

        let mut candidates: Vec<ScoredLayout> = Vec::new();
        for (place, &ends) in pairs.iter().enumerate() {
            if !pairs[..place].iter().any(|&earlier| is_same_pair(earlier, ends)) {
                let score = self.score(ends, first_two);
                for layout in self.readings(ends).into_iter().map(TableLayout::Edges) {
                    candidates.push(ScoredLayout { layout, score });
                }
            }
        }
        candidates
    }

    fn could_be_ends(&self, ends: [usize; 2]) -> bool {
        let [a, b] = ends.map(|place| &self.columns[place]);
        let pairing = self.pairing(ends);
        let are_alike = a.kind == b.kind && a.values.len().min(b.values.len()) > 1;
        let share_labels = match self.first_column {
            // Items and their ratings can have the same numbers too, and then some rows have one twice.
            None if a.kind != Text => pairing.likeness >= AMPLE_OVERLAP && pairing.loops == 0.0,
            _ => pairing.likeness >= SLIGHT_OVERLAP && pairing.loops <= CHANCE_LOOPS,
        };
        are_alike && share_labels || ends == [1, 2] && self.may_be_second_and_third()
    }

    /// After row numbers or times, the next two can be the ends even if no label recurs. They are
    /// not if the second of them is more like weights.
    fn may_be_second_and_third(&self) -> bool {
        let [first, a, b, ..] = self.columns else { return false };
        let is_in_one_range = a.highest().max(b.highest()) < 4.0 * a.highest().min(b.highest());
        let is_like_labels = b.kind == Integer
            && a.values.len() > 1
            && (b.values.len() >= LEAST_SORTED_VALUES || is_in_one_range && b.values.len() > 1);
        match self.first_column {
            None => false,
            Some(FirstColumn::Measures) => true,
            Some(_) => {
                first.kind == Date
                    || b.kind == Text
                    || is_like_labels
                    || self.pairing([0, 1]).loops > 0.0
            }
        }
    }

    fn score(&self, ends: [usize; 2], first_two: [usize; 2]) -> f64 {
        let [a, b] = ends.map(|place| &self.columns[place]);
        let pairing = self.pairing(ends);
        let naming = self.named.iter().find(|&&(named, _)| is_same_pair(named, ends));
        let is_first_two = is_same_pair(ends, first_two);
        let mut score = naming.map_or(0.0, |(_, naming)| naming.points());

        if is_first_two {
            score += FIRST_TWO;
        } else if ends[0].abs_diff(ends[1]) == 1 {
            score += SIDE_BY_SIDE;
        }
        // In a sorted list the first column has few values, so an expected pair is judged by the
        // more lenient measure.
        let is_expected = is_first_two || naming.is_some();
        let gets_benefit = is_expected
            || self.first_column.is_some() && a.is_sorted() && b.values.len() > a.values.len();
        let overlap = if gets_benefit { pairing.containment } else { pairing.likeness };
        if pairing.loops <= CHANCE_LOOPS
            || naming.is_none() && is_first_two && self.first_column.is_none()
        {
            score += SHARED_LABELS * (overlap / AMPLE_OVERLAP).min(1.0);
        }
        if a.kind != b.kind {
            score += DIFFERENT_KINDS;
        }
        if is_first_two && self.is_tree(ends) {
            score += TREE;
        }
        if self.is_id_and_name(ends, &pairing)
            || !is_first_two && self.is_span_beside_names(ends, &pairing, first_two)
        {
            score += UNFIT;
        }
        let is_measure = |column: &ColumnProfile| {
            column.kind == Date || column.kind == Decimal && overlap < SLIGHT_OVERLAP
        };
        for (place, column) in ends.into_iter().zip([a, b]) {
            let is_named_otherwise =
                self.header.as_ref().is_some_and(|header| EDGES.is_neither(header.get(place)));
            if !column.is_mostly_filled()
                || is_measure(column)
                || is_named_otherwise && naming.is_none()
            {
                score += UNFIT;
            }
        }
        score + self.points_for_the_rest(ends, &pairing, is_expected)
    }

    /// Whether the two columns always go together, as two spellings of one thing do.
    fn is_id_and_name(&self, ends: [usize; 2], pairing: &PairProfile) -> bool {
        let [a, b] = ends.map(|place| &self.columns[place]);
        let pairs = ((1.0 - pairing.repeats) * a.filled as f64).round() as usize;
        pairing.repeats > 0.5
            && pairing.containment == 0.0
            && [a, b].iter().all(|column| column.values.len() == pairs)
    }

    /// Whether the two are more like `from` and `to` years, after two columns of names that recur.
    fn is_span_beside_names(
        &self,
        ends: [usize; 2],
        pairing: &PairProfile,
        first_two: [usize; 2],
    ) -> bool {
        let [from, to] = ends.map(|place| &self.columns[place]);
        let is_span = from.kind == Integer
            && from.numbers.iter().zip(&to.numbers).all(|(from, to)| from <= to);
        let are_names = first_two.iter().all(|&place| self.columns[place].kind == Text);
        is_span && are_names && self.pairing(first_two).likeness > pairing.likeness
    }

    /// Points for how well the columns other than `ends` are accounted for.
    fn points_for_the_rest(
        &self,
        ends: [usize; 2],
        pairing: &PairProfile,
        is_expected: bool,
    ) -> f64 {
        let relation = &self.columns[1];
        match (ends, self.first_column) {
            ([0, 2], _) if has_layers(self.columns) => LAYERS,
            ([0, 2], _) if has_relation_between(self.columns) => {
                let is_few = 2 * relation.values.len() <= relation.filled;
                EXPLAINED
                    * (1.0 + f64::from(is_few) + 2.0 * f64::from(has_relation_marks(relation)))
            }
            // A row's number equals its source by accident, and a real edge is seldom a loop.
            ([0, _] | [_, 0], Some(FirstColumn::RowNumbers)) if pairing.loops > 0.0 => {
                -3.0 * EXPLAINED
            }
            ([0, _] | [_, 0], Some(FirstColumn::RowNumbers)) | (_, None) if is_expected => 0.0,
            ([0, _] | [_, 0], Some(FirstColumn::Times)) if pairing.repeats > CHANCE_LOOPS => UNFIT,
            ([0, _] | [_, 0], Some(_)) => -EXPLAINED,
            (_, Some(FirstColumn::RowNumbers))
                if pairing.repeats > CHANCE_LOOPS && relation.kind != Text =>
            {
                -EXPLAINED
            }
            (_, Some(_)) if ends != [1, 2] => 0.0,
            (_, Some(_)) => EXPLAINED,
            // Names that recur are no accident; and sorted numbers are times if pairs meet again.
            (_, None) if self.columns[ends[0]].kind == Text => 0.0,
            (_, None) if self.columns[0].is_sorted() && self.pairing([0, 1]).repeats > 0.0 => 0.0,
            (_, None) => -FIRST_TWO,
        }
    }

    /// Without a header to name it, a first column that is left out may be read as times or weights.
    fn readings(&self, ends: [usize; 2]) -> Vec<EdgeColumns> {
        let (first, plain) = (&self.columns[0], EdgeColumns::of(ends));
        let (timed, weighted) =
            (EdgeColumns { time: Some(0), ..plain }, EdgeColumns { weight: Some(0), ..plain });
        match self.first_column {
            _ if ends != [1, 2] || self.header.is_some() => vec![plain],
            Some(FirstColumn::Times) => vec![timed],
            Some(FirstColumn::Measures) if !first.is_sorted() => vec![weighted],
            Some(FirstColumn::Measures) if first.values.len() >= LEAST_SORTED_VALUES => vec![timed],
            Some(FirstColumn::Measures) => vec![weighted, timed],
            None if first.is_sorted() && !first.is_distinct() => vec![timed],
            _ => vec![plain],
        }
    }
}

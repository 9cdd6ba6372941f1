//! What the sampled cells of a table's columns are like.

use hashbrown::HashSet;

use super::Table;
use super::fields::Fields;
use super::vocabulary::is_missing;
use crate::graph::read::values::{Number, is_date};
use crate::graph::read::{ColumnKind, ColumnSummary};

/// Columns beyond this many are not looked at.
const MAX_COLUMNS: usize = 256;
/// A column is of a kind if this share of its cells are.
const MOST: f64 = 0.9;

pub(crate) struct ColumnProfile<'a> {
    /// One cell for each sampled row; empty where the row has none.
    pub cells: Vec<&'a str>,
    /// The distinct cells, without those that are missing.
    pub values: HashSet<&'a str>,
    pub filled: usize,
    pub kind: ColumnKind,
    /// Those of the cells that are numbers, in order.
    pub numbers: Vec<f64>,
}

pub(crate) fn number_in(cell: &str) -> Option<f64> {
    Number::parse(cell).map(Number::alone)
}

pub(crate) fn profile(table: &Table) -> Vec<ColumnProfile<'_>> {
    let width = table.sample.iter().map(Fields::len).fold(table.width.max(2), usize::max);
    (0..width.min(MAX_COLUMNS)).map(|place| ColumnProfile::of(table.cells(place))).collect()
}

impl<'a> ColumnProfile<'a> {
    pub fn of(cells: impl Iterator<Item = &'a str>) -> Self {
        let cells = Vec::from_iter(cells);
        let present = || cells.iter().copied().filter(|cell| !cell.is_empty() && !is_missing(cell));
        let filled = present().count();
        let numbers = Vec::from_iter(present().filter_map(number_in));
        let are_most = |count: usize| count as f64 >= MOST * filled as f64;
        let kind = if filled == 0 {
            ColumnKind::Empty
        } else if present().take(3).any(is_date)
            && are_most(present().filter(|cell| is_date(cell)).count())
        {
            ColumnKind::Date
        } else if !are_most(numbers.len()) {
            ColumnKind::Text
        } else if numbers.iter().all(|number| number.fract() == 0.0) {
            ColumnKind::Integer
        } else {
            ColumnKind::Decimal
        };
        Self { values: present().collect(), cells, filled, kind, numbers }
    }

    pub fn summary(&self, name: String) -> ColumnSummary {
        ColumnSummary { name, kind: self.kind, distinct: self.values.len(), role: None }
    }

    pub fn is_distinct(&self) -> bool {
        self.values.len() == self.cells.len()
    }

    pub fn is_mostly_filled(&self) -> bool {
        2 * self.filled > self.cells.len()
    }

    /// Whether it has whole numbers that rise from row to row, as the row numbers of a filtered
    /// table do.
    pub fn is_rising(&self) -> bool {
        self.kind == ColumnKind::Integer
            && self.numbers.len() > 1
            && self.numbers.is_sorted_by(|a, b| a < b)
    }

    pub fn is_counter(&self) -> bool {
        self.is_rising() && self.numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
    }

    /// Whether it never falls, and sometimes rises.
    pub fn is_sorted(&self) -> bool {
        self.values.len() > 1 && !self.numbers.is_empty() && self.numbers.is_sorted()
    }

    pub fn lowest(&self) -> f64 {
        self.numbers.iter().copied().fold(f64::MAX, f64::min)
    }

    pub fn highest(&self) -> f64 {
        self.numbers.iter().copied().fold(f64::MIN, f64::max)
    }

    /// The largest whole number that divides every step, as 20 seconds does in a sensor's log.
    pub fn tick(&self) -> u64 {
        fn divisor(a: u64, b: u64) -> u64 {
            if b == 0 { a } else { divisor(b, a % b) }
        }
        self.numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs() as u64).fold(0, divisor)
    }
}

/// How two columns look as the two ends of edges.
pub(crate) struct PairProfile {
    /// Of the values in the column with fewer, the share that the other column has too.
    pub containment: f64,
    /// The same share, of the values in the column with more.
    pub likeness: f64,
    /// The shares of the rows that join a node to itself, and that repeat an earlier row.
    pub loops: f64,
    pub repeats: f64,
}

impl PairProfile {
    pub fn of(a: &ColumnProfile, b: &ColumnProfile) -> Self {
        let share = |count: usize, total: usize| count as f64 / total.max(1) as f64;
        let shared = a.values.intersection(&b.values).count();
        let pairs = || a.cells.iter().zip(&b.cells).filter(|(a, b)| !a.is_empty() && !b.is_empty());
        let rows = pairs().count();
        Self {
            containment: share(shared, a.values.len().min(b.values.len())),
            likeness: share(shared, a.values.len().max(b.values.len())),
            loops: share(pairs().filter(|(a, b)| a == b).count(), rows),
            repeats: share(rows - pairs().collect::<HashSet<_>>().len(), rows),
        }
    }
}

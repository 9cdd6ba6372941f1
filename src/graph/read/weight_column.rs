//! Where an edge list keeps its weights.

use std::collections::BTreeSet;

use super::error::{Result, excerpt, invalid};
use super::fields::Fields;
use super::notes::Notes;
use super::table::Table;
use super::vocabulary::{is_weight_name, normalised};
use super::weighing::{Notation, Wish};

/// Fewer rows than this can be in order by chance.
const TELLING_ROWS: usize = 12;
/// Seconds since 1970 are above this from 1973 on, as are dates written as 19990531.
const LEAST_TIMESTAMP: f64 = 1e7;
const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;

#[derive(Clone, Copy)]
pub(super) enum WeightPlace<'a> {
    Column(usize),
    /// This key of networkx's `{'weight': 2}`.
    Attribute(&'a str),
}

impl WeightPlace<'_> {
    /// Empty where the row has none.
    #[inline]
    pub fn in_row(self, row: &Fields) -> &str {
        match self {
            Self::Column(column) => row.get(column),
            Self::Attribute(key) => value_of(row.dictionary(), key).unwrap_or(""),
        }
    }
}

/// The number after `key` in a Python dictionary, also if NumPy wrote it as `np.float64(2.5)`.
fn value_of<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let quotes = ['\'', '"'];
    let after_key = dictionary.match_indices(key).find_map(|(start, _)| {
        let rest = dictionary[start + key.len()..].strip_prefix(quotes)?;
        dictionary[..start].ends_with(quotes).then_some(rest.trim_start().strip_prefix(':')?)
    })?;
    let value = after_key.split([',', '}', ')']).next()?;
    Some(value.rsplit('(').next()?.trim().trim_matches(quotes))
}

/// What the first line of a KONECT file says of its third column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Declared {
    Nothing,
    Weighted,
    Unweighted,
}

pub(super) fn find<'a>(
    table: &Table,
    wish: Wish<'a>,
    declared: Declared,
    notes: &mut Notes,
) -> Result<Option<WeightPlace<'a>>> {
    let attribute = |key: &'a str| {
        let has_it = table.sample.iter().any(|row| value_of(row.dictionary(), key).is_some());
        has_it.then_some(WeightPlace::Attribute(key))
    };
    let spare_column = |is_meant: &dyn Fn(&str) -> bool| {
        let mut names = table.header.as_ref()?.iter().enumerate();
        let found = names.find(|(column, name)| !table.columns.contains(column) && is_meant(name));
        found.map(|(column, _)| WeightPlace::Column(column))
    };
    let named = |name: &'a str| {
        spare_column(&|cell| normalised(cell) == normalised(name)).or_else(|| attribute(name))
    };

    Ok(match wish {
        Wish::Count => named("count"),
        Wish::Field(name) => {
            let place = named(name).or_else(|| numbered(table, name));
            Some(place.ok_or_else(|| {
                invalid(format!(
                    "`weight` must be `none`, `count`, or the name or number of a column beside the \
                     two ends, not {}",
                    excerpt(name)
                ))
            })?)
        }
        Wish::Detect | Wish::None if table.header.is_some() => {
            spare_column(&is_weight_name).or_else(|| attribute("weight"))
        }
        Wish::Detect if !table.columns_are_stated => {
            attribute("weight").or_else(|| third_column(table, declared, notes))
        }
        Wish::Detect | Wish::None => attribute("weight"),
    })
}

/// A column by its number from 1. Without a header, `weight` is the third.
fn numbered(table: &Table, name: &str) -> Option<WeightPlace<'static>> {
    let column = match name {
        "weight" if table.header.is_none() => 2,
        _ => name.parse::<usize>().ok()?.checked_sub(1)?,
    };
    (column < table.width && !table.columns.contains(&column))
        .then_some(WeightPlace::Column(column))
}

fn third_column(
    table: &Table,
    declared: Declared,
    notes: &mut Notes,
) -> Option<WeightPlace<'static>> {
    let width = table.sample.iter().map(Fields::width).max()?;
    if declared != Declared::Nothing {
        return (declared == Declared::Weighted && width > 2).then_some(WeightPlace::Column(2));
    }
    let cells = || table.sample.iter().map(|row| row.get(2)).filter(|cell| !cell.is_empty());
    let notation = Notation::of(cells());
    let numbers = Vec::from_iter(cells().filter_map(|cell| notation.parse(cell)));
    if width != 3 || 2 * numbers.len() <= table.sample.len() {
        return None;
    }
    if let Some(kind) = other_meaning(&numbers, &table.sample) {
        notes.warn(format!(
            "The third column looks like {kind}, so it was not read as weights. `weight=3` reads it \
             so, and `columns` gives the columns other roles."
        ));
        return None;
    }
    Some(WeightPlace::Column(2))
}

/// What a third column of whole numbers more likely holds than weights.
fn other_meaning(numbers: &[f64], rows: &[Fields]) -> Option<&'static str> {
    if numbers.iter().any(|number| number.fract() != 0.0) {
        return None;
    }
    let lowest = numbers.iter().copied().fold(f64::MAX, f64::min);
    let highest = numbers.iter().copied().fold(f64::MIN, f64::max);
    let rises = numbers.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let is_timestamp = lowest >= LEAST_TIMESTAMP && highest < 2.0 * lowest;
    let is_year = YEARS.contains(&lowest) && YEARS.contains(&highest) && lowest < highest;
    if is_timestamp || is_year || (numbers.is_sorted() && rises >= TELLING_ROWS) {
        return Some("times");
    }

    // In `t i j`, the last two columns share their labels, and the first does not.
    let [first, second, third] =
        [0, 1, 2].map(|column| BTreeSet::from_iter(rows.iter().map(|row| row.get(column))));
    let is_like_second = |column: &BTreeSet<&str>| {
        2 * column.intersection(&second).count() > column.len().max(second.len())
    };
    let is_apart = 2 * first.intersection(&second).count() < first.len().min(second.len());
    (is_like_second(&third) && is_apart).then_some("nodes")
}

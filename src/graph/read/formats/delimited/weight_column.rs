//! Where an edge list keeps its weights.

use crate::graph::read::build::{DecimalMark, WeightOption};
use crate::graph::read::table::{
    EdgeColumns, Fields, LEAST_TIMESTAMP, Table, column_numbered, is_id_name, is_placeholder,
    is_weight_name, normalised, twin_columns,
};
use crate::graph::read::{Notes, Result, excerpt, invalid};

/// A column that rises fewer times than this can be in order by chance.
const LEAST_RISES: usize = 12;

const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;

#[derive(Clone, Copy)]
pub(super) enum WeightSource<'a> {
    Column(usize),
    /// This key of networkx's `{'weight': 2}`.
    Attribute(&'a str),
}

impl WeightSource<'_> {
    /// Returns the weight's text, which is empty where the row has none.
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
pub(super) enum KonectWeights {
    Nothing,
    Weighted,
    Unweighted,
}

pub(super) fn find<'a>(
    table: &Table,
    option: WeightOption<'a>,
    declared: KonectWeights,
    notes: &mut Notes,
) -> Result<Option<WeightSource<'a>>> {
    let attribute = |key: &'a str| {
        let has_it = table.sample.iter().any(|row| value_of(row.dictionary(), key).is_some());
        has_it.then_some(WeightSource::Attribute(key))
    };
    let spare_column = |is_meant: &dyn Fn(&str) -> bool| {
        let mut names = table.header.as_ref()?.iter().enumerate();
        let found = names.find(|(column, name)| !table.columns.contains(column) && is_meant(name));
        found.map(|(column, _)| WeightSource::Column(column))
    };
    let named = |name: &'a str| {
        spare_column(&|cell| normalised(cell) == normalised(name)).or_else(|| attribute(name))
    };

    Ok(match option {
        WeightOption::Count => named("count"),
        WeightOption::Field(name) => {
            let place = named(name).or_else(|| numbered(table, name));
            Some(place.ok_or_else(|| {
                invalid(format!(
                    "`weight` must be `none`, `count`, or the name or number of a column beside the \
                     two ends, not {}",
                    excerpt(name)
                ))
            })?)
        }
        WeightOption::Detect | WeightOption::None
            if table.header.as_ref().is_some_and(|header| !is_placeholder(header)) =>
        {
            spare_column(&is_weight_name).or_else(|| attribute("weight"))
        }
        WeightOption::Detect if !table.columns_are_stated => {
            attribute("weight").or_else(|| next_column(table, declared, notes))
        }
        WeightOption::Detect | WeightOption::None => attribute("weight"),
    })
}

/// Warns if the sample shows that each of the `spare` columns, given with their names, could be the weights.
pub(super) fn warn_if_passed_over(table: &Table, spare: &[(usize, &str)], notes: &mut Notes) {
    // Two columns such as `pos_x` and `pos_y` are halves of one thing, and neither is a weight.
    let twins = table.header.as_ref().and_then(twin_columns);
    let is_twin = |column| twins.as_ref().is_some_and(|(columns, _)| columns.contains(&column));
    let could_be_weights = |&(column, name): &(usize, &str)| {
        let decimal_mark = DecimalMark::of(table.cells(column));
        let is_usable = |number: &f64| number.is_normal() && *number > 0.0;
        let numbers: Option<Vec<f64>> =
            table.cells(column).map(|cell| decimal_mark.parse(cell).filter(is_usable)).collect();
        !is_id_name(name) && !is_twin(column) && numbers.is_some_and(|numbers| !are_times(&numbers))
    };
    let Some(&(column, name)) = spare.first().filter(|_| spare.iter().all(could_be_weights)) else {
        return;
    };

    // The advice must work as it is in a URL's query.
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_');
    let option = if is_plain { name.to_owned() } else { (column + 1).to_string() };
    notes.warn(format!(
        "The column {} has numbers, but was not read as weights, so the graph is unweighted. \
         `weight={option}` reads it so, and `weight=none` says that there are none.",
        excerpt(name)
    ));
}

/// A column by its number from 1. Without a header, `weight` is the third.
fn numbered(table: &Table, name: &str) -> Option<WeightSource<'static>> {
    let column = match name {
        "weight" if table.header.is_none() => 2,
        _ => column_numbered(name)?,
    };
    (column < table.width && !table.columns.contains(&column))
        .then_some(WeightSource::Column(column))
}

/// The only column after the two ends, if it could hold weights.
fn next_column(
    table: &Table,
    declared: KonectWeights,
    notes: &mut Notes,
) -> Option<WeightSource<'static>> {
    let width = table.sample.iter().map(Fields::width).max()?;
    if declared != KonectWeights::Nothing {
        return (declared == KonectWeights::Weighted && width > 2)
            .then_some(WeightSource::Column(2));
    }
    let column = table.columns[0].max(table.columns[1]) + 1;
    let cells = || table.cells(column).filter(|cell| !cell.is_empty());
    let decimal_mark = DecimalMark::of(cells());
    let numbers = Vec::from_iter(cells().filter_map(|cell| decimal_mark.parse(cell)));
    if width != column + 1 || 2 * numbers.len() <= table.sample.len() {
        return None;
    }
    if are_times(&numbers) {
        let (number, trace) = (
            column + 1,
            EdgeColumns { time: Some(column), ..EdgeColumns::of(table.columns) }.as_option(),
        );
        notes.warn(format!(
            "Column {number} looks like times, so it was not read as weights. `weight={number}` reads it so, and \
             `columns={trace}` reads a contact trace."
        ));
        return None;
    }
    Some(WeightSource::Column(column))
}

fn are_times(numbers: &[f64]) -> bool {
    let lowest = numbers.iter().copied().fold(f64::MAX, f64::min);
    let highest = numbers.iter().copied().fold(f64::MIN, f64::max);
    let rises = numbers.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let is_timestamp = lowest >= LEAST_TIMESTAMP && highest < 2.0 * lowest;
    let is_year = YEARS.contains(&lowest) && YEARS.contains(&highest) && lowest < highest;
    let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
    are_whole && (is_timestamp || is_year || (numbers.is_sorted() && rises >= LEAST_RISES))
}

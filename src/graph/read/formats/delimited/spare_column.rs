//! What a column of an edge list holds that is not one of the two ends, by its name and its sampled cells.

use crate::graph::read::table::{
    ColumnProfile, Table, has_layers, is_amount_name, is_coordinate_name, is_id_name,
    is_placeholder, is_weight_name, suggests_time,
};
use crate::graph::read::values::{LEAST_TIMESTAMP, Time, TimeKind, is_date, is_timestamp};
use crate::graph::read::{ColumnKind, excerpt};

/// A column that rises fewer times than this can be in order by chance.
const LEAST_RISES: usize = 12;
const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;
/// With this share of its values among the ends, a column holds nodes too.
const MOSTLY: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Empty,
    /// Whatever it holds, the caller has said that it is not meant.
    Dismissed,
    Words,
    /// Labels of the graph's nodes, other than the row's own two.
    Nodes,
    /// Numbers with a unit or other words after them, such as `12 km`.
    Measures,
    /// Numbers that name or place something, and measure nothing.
    Ids,
    /// One number throughout.
    Constant,
    Numbers,
    /// Numbers in rising order, or under a name such as `travel_time`.
    NumbersOrTimes,
    Times,
}

pub(super) struct SpareColumn {
    pub place: usize,
    /// Empty unless the header gives it a name of its own.
    pub name: String,
    pub content: Content,
    /// What most of its cells are when they are read as times.
    pub time_kind: Option<TimeKind>,
    /// Whether its dates have a time of day.
    pub has_clock: bool,
    pub is_mostly_filled: bool,
    pub is_binary: bool,
    pub has_digits: bool,
}

impl SpareColumn {
    /// All of them, in a table whose ends have been chosen.
    pub fn all(table: &Table, profiles: &[ColumnProfile]) -> Vec<Self> {
        let places = (0..profiles.len()).filter(|place| !table.columns.contains(place));
        places.map(|place| Self::of(table, profiles, place)).collect()
    }

    fn of(table: &Table, profiles: &[ColumnProfile], place: usize) -> Self {
        let names = table.header.as_ref().filter(|header| !is_placeholder(header));
        let name = names.map_or("", |names| names.get(place));
        let profile = &profiles[place];
        Self {
            place,
            name: name.into(),
            content: content_of(table, profiles, place, name),
            time_kind: time_kind_of(profile),
            has_clock: profile.values.iter().any(|cell| cell.contains(':')),
            is_mostly_filled: profile.is_mostly_filled(),
            is_binary: profile.numbers.iter().all(|&number| number == 0.0 || number == 1.0),
            has_digits: profile
                .values
                .iter()
                .any(|cell| cell.contains(|c: char| c.is_ascii_digit())),
        }
    }

    /// For a message.
    pub fn shown(&self) -> String {
        match self.name.as_str() {
            "" => format!("column {}", self.place + 1),
            name => format!("the column {}", excerpt(name)),
        }
    }

    /// How an option names it: by its name if that is plain, and else by its number.
    pub fn as_option(&self) -> String {
        let is_plain = self.name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && self.name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
            && !["none", "count"].contains(&&*self.name);
        if is_plain { self.name.clone() } else { (self.place + 1).to_string() }
    }
}

fn content_of(table: &Table, profiles: &[ColumnProfile], place: usize, name: &str) -> Content {
    let column = &profiles[place];
    let is_most = |count: usize| 2 * count > column.filled;
    if column.filled == 0 {
        return Content::Empty;
    }
    if !is_most(column.numbers.len()) {
        let has_dates = column.cells.iter().take(20).any(|cell| is_date(cell))
            && is_most(column.cells.iter().filter(|cell| is_date(cell)).count());
        return match has_dates {
            true => Content::Times,
            false if holds_nodes(table, profiles, place) => Content::Nodes,
            false if is_most(column.cells.iter().filter(|cell| is_measure(cell)).count()) => {
                Content::Measures
            }
            false => Content::Words,
        };
    }

    let is_amount = is_weight_name(name) || is_amount_name(name);
    let is_row_number = place < table.columns[0].min(table.columns[1])
        && column.kind == ColumnKind::Integer
        && (column.is_rising() || name.is_empty() && column.is_distinct());
    let is_layer = name.is_empty() && [1, 3].contains(&place) && has_layers(profiles);
    let rises = column.numbers.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let is_in_order =
        column.kind == ColumnKind::Integer && column.is_sorted() && rises >= LEAST_RISES;
    if is_id_name(name) || is_coordinate_name(name) || is_layer {
        Content::Ids
    } else if !is_amount && are_timestamps_or_years(column) {
        Content::Times
    } else if is_row_number && !is_amount && !suggests_time(name) {
        Content::Ids
    } else if column.values.len() == 1 {
        Content::Constant
    } else if suggests_time(name) || name.is_empty() && is_in_order {
        Content::NumbersOrTimes
    } else {
        Content::Numbers
    }
}

fn is_measure(cell: &str) -> bool {
    let words = cell.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    // `7a` is a school class, and `12 High Street` an address.
    let is_unit = |unit: &str| {
        unit.chars().all(char::is_alphabetic) && unit.len() > usize::from(unit == words)
    };
    cell.starts_with(|c: char| c.is_ascii_digit()) && is_unit(words.trim_start())
}

fn are_timestamps_or_years(column: &ColumnProfile) -> bool {
    let (lowest, highest) = (column.lowest(), column.highest());
    let are_whole = column.numbers.iter().all(|number| number.fract() == 0.0);
    let are_years = YEARS.contains(&lowest) && YEARS.contains(&highest) && lowest < highest;
    let are_close = lowest >= LEAST_TIMESTAMP && highest < 2.0 * lowest;
    are_whole && (are_years || are_close) || column.numbers.iter().copied().all(is_timestamp)
}

fn holds_nodes(table: &Table, profiles: &[ColumnProfile], place: usize) -> bool {
    let ends = Vec::from_iter(table.columns.iter().filter_map(|&end| profiles.get(end)));
    let is_another_node = |&(row, cell): &(usize, &&str)| {
        ends.iter().any(|end| end.values.contains(cell))
            && ends.iter().all(|end| end.cells[row] != *cell)
    };
    let column = &profiles[place];
    column.cells.iter().enumerate().filter(is_another_node).count() as f64
        >= MOSTLY * column.filled as f64
}

fn time_kind_of(column: &ColumnProfile) -> Option<TimeKind> {
    /// Enough to outvote a slip, and few enough that words cost little.
    const TRIED: usize = 50;
    let tried = || column.cells.iter().filter(|cell| column.values.contains(*cell)).take(TRIED);
    let kinds = Vec::from_iter(tried().filter_map(|cell| Some(Time::parse(cell)?.kind())));
    let is_most =
        |kind: &TimeKind| 2 * kinds.iter().filter(|&own| own == kind).count() > tried().count();
    [TimeKind::Number, TimeKind::Date, TimeKind::Clock].into_iter().find(is_most)
}

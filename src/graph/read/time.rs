//! The time column of a contact trace.

use std::sync::LazyLock;

use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::error::{Result, ambiguous, excerpt, invalid};
use super::layout::Places;
use super::notes::Notes;
use super::options::DateOrder;
use super::reading::{Alternative, ReadingOptions};
use super::table::Table;
use super::vocabulary::normalised;

/// The header names that make a table a contact trace, the likeliest first.
const COLUMN_NAMES: [&str; 8] =
    ["time", "timestamp", "datetime", "date", "t", "ts", "unixtime", "epoch"];

const TIME_FORMS: [&str; 5] = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"];

/// Beside ISO's, the forms that have only one reading.
static PLAIN_FORMS: LazyLock<Vec<String>> =
    LazyLock::new(|| with_times(&["%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y"]));
static DAY_FIRST: LazyLock<Vec<String>> = LazyLock::new(|| with_times(&["%d/%m/%Y", "%d-%m-%Y"]));
static MONTH_FIRST: LazyLock<Vec<String>> = LazyLock::new(|| with_times(&["%m/%d/%Y", "%m-%d-%Y"]));

fn with_times(dates: &[&str]) -> Vec<String> {
    dates.iter().flat_map(|date| TIME_FORMS.map(|time| format!("{date}{time}"))).collect()
}

/// In seconds since 1970. A date without a zone is in UTC.
fn in_utc(date: DateTime) -> Option<f64> {
    Some(Offset::UTC.to_timestamp(date).ok()?.as_duration().as_secs_f64())
}

fn in_forms(field: &str, forms: &[String]) -> Option<f64> {
    // A year of two digits could be the day.
    let parse = |form| DateTime::strptime(form, field).ok().filter(|date| date.year() >= 1000);
    in_utc(forms.iter().find_map(parse)?)
}

fn plain_date(field: &str) -> Option<f64> {
    let with_zone =
        field.parse::<jiff::Timestamp>().ok().map(|time| time.as_duration().as_secs_f64());
    with_zone.or_else(|| in_utc(field.parse().ok()?)).or_else(|| in_forms(field, &PLAIN_FORMS))
}

/// As day first, and as month first.
fn both_ways(field: &str) -> [Option<f64>; 2] {
    [in_forms(field, &DAY_FIRST), in_forms(field, &MONTH_FIRST)]
}

fn number(field: &str) -> Option<f64> {
    field.parse::<f64>().ok().filter(|number| number.is_finite())
}

pub(super) fn is_date(field: &str) -> bool {
    let could_be =
        field.len() >= 8 && field.contains(|c: char| c.is_ascii_digit()) && number(field).is_none();
    could_be && (plain_date(field).is_some() || both_ways(field) != [None; 2])
}

/// The column that the header calls a time, and whose sampled cells all are one.
pub(super) fn named_column(
    table: &Table,
    is_free: impl Fn(usize) -> bool,
    notes: &mut Notes,
) -> Option<usize> {
    let names = Vec::from_iter(table.header.as_ref()?.iter().map(normalised));
    let named = COLUMN_NAMES.iter().filter_map(|name| names.iter().position(|cell| cell == name));
    for column in named.filter(|&column| is_free(column)) {
        let cells = || table.sample.iter().map(|row| row.get(column));
        let is_time = |cell: &&str| number(cell).is_some() || is_date(cell);
        let Some(unusable) = cells().find(|cell| !is_time(cell)) else { return Some(column) };

        let name = excerpt(table.name_of(column).unwrap_or(""));
        let example = if unusable.is_empty() { "an empty cell".into() } else { excerpt(unusable) };
        let sentence = format!(
            "The times in {name} were not used, since {example} is neither a number nor a date."
        );
        if cells().any(|cell| is_time(&cell)) {
            let ends = Places::of(table.columns).as_option();
            notes.warn(format!(
                "{sentence} Mend the file to read a trace, or pass `columns={ends}`."
            ));
        } else {
            notes.add(sentence);
        }
    }
    None
}

/// Reads times that are all numbers or all dates. The first day over 12 settles whether days or
/// months come first, however late in the file it is.
pub(super) struct Clock {
    are_dates: Option<bool>,
    order: Option<DateOrder>,
    is_order_stated: bool,
    /// Until then: the place and the month-first value of each time that differs by the order, and
    /// the line and text of the first.
    open: Vec<(usize, f64)>,
    first_open: Option<(u64, String)>,
}

impl Clock {
    pub fn new(order: Option<DateOrder>) -> Self {
        Self {
            are_dates: None,
            order,
            is_order_stated: order.is_some(),
            open: Vec::new(),
            first_open: None,
        }
    }

    /// Adds one time to `times`, and may correct those before it.
    pub fn read(&mut self, field: &str, line: u64, times: &mut Vec<f64>) -> Result<()> {
        let number = number(field);
        let time = match number.or_else(|| plain_date(field)) {
            Some(time) => time,
            None => self.ordered_date(field, line, times)?,
        };
        if *self.are_dates.get_or_insert(number.is_none()) != number.is_none() {
            return Err(invalid(format!(
                "the time {} is not of the same kind as those above it",
                excerpt(field)
            )));
        }
        times.push(time);
        Ok(())
    }

    fn ordered_date(&mut self, field: &str, line: u64, times: &mut [f64]) -> Result<f64> {
        let shown = || excerpt(field);
        match (both_ways(field), self.order) {
            ([None, None], _) => Err(ambiguous(format!(
                "the time {} is neither a number nor a date such as 2024-05-31T09:30; rewrite it, or name only \
                 the two ends in `columns` to read a static graph",
                shown()
            ))),
            ([Some(time), _], Some(DateOrder::DayFirst))
            | ([_, Some(time)], Some(DateOrder::MonthFirst)) => Ok(time),
            (_, Some(_)) => Err(invalid(format!(
                "the date {} has its day and month in another order than the rest",
                shown()
            ))),
            ([Some(day_first), Some(month_first)], None) => {
                if day_first != month_first {
                    self.open.push((times.len(), month_first));
                    self.first_open.get_or_insert_with(|| (line, shown()));
                }
                Ok(day_first)
            }
            ([Some(time), None], None) => {
                self.order = Some(DateOrder::DayFirst);
                Ok(time)
            }
            ([None, Some(time)], None) => {
                self.order = Some(DateOrder::MonthFirst);
                self.open.drain(..).for_each(|(place, month_first)| times[place] = month_first);
                Ok(time)
            }
        }
    }

    pub fn finish(self, notes: &mut Notes) -> Result<()> {
        let describe = |order| match order {
            DateOrder::DayFirst => "with the day before the month",
            DateOrder::MonthFirst => "with the month before the day",
        };
        match (self.order, self.first_open) {
            (None, Some((line, date))) => {
                let offer = |order| Alternative {
                    reading: ReadingOptions { dates: Some(order), ..<_>::default() },
                    description: format!("dates {}", describe(order)),
                };
                let cause = format!(
                    "no day is over 12, so the date {date} has two readings; pass `dates=day-first` or `dates=month-first`"
                );
                return Err(ambiguous(cause)
                    .offering([DateOrder::DayFirst, DateOrder::MonthFirst].map(offer))
                    .on(line));
            }
            (Some(order), _) if !self.is_order_stated => {
                notes.add(format!("Dates were read {}.", describe(order)))
            }
            _ => {}
        }
        Ok(())
    }
}

//! The time column of a contact trace.

use crate::graph::read::table::{
    EdgeColumns, Table, both_ways, finite_number, is_date, normalised, plain_date,
};
use crate::graph::read::{DateOrder, Notes, ReadingOptions, Result, ambiguous, excerpt, invalid};

/// The header names that make a table a contact trace, the likeliest first.
const COLUMN_NAMES: [&str; 8] =
    ["time", "timestamp", "datetime", "date", "t", "ts", "unixtime", "epoch"];

/// The column that the header calls a time, and whose sampled cells all are one.
pub(super) fn find(
    table: &Table,
    is_free: impl Fn(usize) -> bool,
    notes: &mut Notes,
) -> Option<usize> {
    let names = Vec::from_iter(table.header.as_ref()?.iter().map(normalised));
    let named = COLUMN_NAMES.iter().filter_map(|name| names.iter().position(|cell| cell == name));
    for column in named.filter(|&column| is_free(column)) {
        let is_time = |cell: &&str| finite_number(cell).is_some() || is_date(cell);
        let Some(unusable) = table.cells(column).find(|cell| !is_time(cell)) else {
            return Some(column);
        };

        let name = excerpt(table.name_of(column).unwrap_or(""));
        let example = if unusable.is_empty() { "an empty cell".into() } else { excerpt(unusable) };
        let sentence = format!(
            "The times in {name} were not used, since {example} is neither a number nor a date."
        );
        if table.cells(column).any(|cell| is_time(&cell)) {
            let ends = EdgeColumns::of(table.columns).as_option();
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
#[derive(Default)]
pub(super) struct TimeParser {
    are_dates: Option<bool>,
    order: Option<DateOrder>,
    is_order_stated: bool,
    /// While the order is unknown: the index and the month-first value of each time that depends on
    /// it, and the line and text of the first such time.
    undecided: Vec<(usize, f64)>,
    first_undecided: Option<(u64, String)>,
}

impl TimeParser {
    pub fn new(order: Option<DateOrder>) -> Self {
        Self { order, is_order_stated: order.is_some(), ..Self::default() }
    }

    /// Adds one time to `times`, and may correct those before it.
    pub fn read(&mut self, field: &str, line: u64, times: &mut Vec<f64>) -> Result<()> {
        let number = finite_number(field);
        let time = match number.or_else(|| plain_date(field)) {
            Some(time) => time,
            None => self.ordered_date(field, line, times)?,
        };
        if *self.are_dates.get_or_insert(number.is_none()) != number.is_none() {
            let time = excerpt(field);
            return Err(invalid(format!(
                "the time {time} is not of the same kind as those above it"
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
                    self.undecided.push((times.len(), month_first));
                    self.first_undecided.get_or_insert_with(|| (line, shown()));
                }
                Ok(day_first)
            }
            ([Some(time), None], None) => {
                self.order = Some(DateOrder::DayFirst);
                Ok(time)
            }
            ([None, Some(time)], None) => {
                self.order = Some(DateOrder::MonthFirst);
                self.undecided
                    .drain(..)
                    .for_each(|(place, month_first)| times[place] = month_first);
                Ok(time)
            }
        }
    }

    pub fn finish(self, notes: &mut Notes) -> Result<()> {
        let describe = |order| match order {
            DateOrder::DayFirst => "with the day before the month",
            DateOrder::MonthFirst => "with the month before the day",
        };
        match (self.order, self.first_undecided) {
            (None, Some((line, date))) => {
                let offer = |order| {
                    let reading = ReadingOptions { dates: Some(order), ..<_>::default() };
                    reading.described(format!("dates {}", describe(order)))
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
